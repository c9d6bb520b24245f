#include "host/report/html/plotter.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <system_error>
#include <thread>

#include "host/text/output_file.hpp"
#include "host/text/words.hpp"
#include "spat/stop.hpp"

namespace spat {
namespace {

namespace fs = std::filesystem;

class TemporaryFolder {
 public:
  TemporaryFolder() : path_(fs::temp_directory_path() / "spat-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "cannot make " + path_);
    }
  }
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] fs::path path() const { return path_; }

 private:
  std::string path_;
};

/// Returns its status. If the work is stopped, it ends the process and throws Interrupted.
int await(pid_t process) {
  int status = 0;
  try {
    while (waitpid(process, &status, WNOHANG) == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      StopScope::throw_if_stopped();
    }
  } catch (const Interrupted&) {
    kill(process, SIGKILL);
    waitpid(process, &status, 0);
    throw;
  }
  // Ctrl-C on a terminal reaches gnuplot too.
  StopScope::throw_if_stopped();
  return status;
}

/// Returns what went wrong, or nothing. No shell takes part, and no start-up file of the user's.
std::string run_in(const fs::path& folder) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "log", O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  std::array<std::string, 3> words{"gnuplot", "-d", "script"};
  const std::array<char*, 4> arguments{words[0].data(), words[1].data(), words[2].data(), nullptr};
  pid_t process = 0;
  const int error = posix_spawnp(&process, "gnuplot", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    return "gnuplot is missing; install it (sudo apt install gnuplot-nox)";
  }
  const int status = await(process);
  if (status == 0) {
    return {};
  }
  const std::string log = file_content(folder / "log").value_or("");
  const auto lines = split(log, "\n");
  return fmt::format("gnuplot failed ({}); it must be 5.4 or later, with the pdfcairo terminal",
                     lines.empty() ? "without a word" : plain_line(trim(lines.back())));
}

}  // namespace

Plots run_gnuplot(const std::string& script) {
  Plots plots;
  try {
    const TemporaryFolder folder;
    replace_file(folder.path() / "script", script);
    plots.fault = run_in(folder.path());
    for (const fs::directory_entry& entry : fs::directory_iterator(folder.path())) {
      std::string text = file_content(entry).value_or("");
      if (trim(text).ends_with("</svg>") || trim(text).ends_with("%%EOF")) {
        plots.files.emplace(entry.path().filename(), std::move(text));
      }
    }
  } catch (const std::system_error& error) {
    plots.fault = fmt::format("{}; set TMPDIR to a folder with room", error.what());
  }
  return plots;
}

}  // namespace spat
