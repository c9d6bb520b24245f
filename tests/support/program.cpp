#include "tests/support/program.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <thread>

namespace spat::test {

ProgramTest::ProgramTest() {
  std::string name = testing::TempDir() + "spat-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw std::runtime_error("cannot make " + name);
  }
  folder = name;
}

ProgramTest::~ProgramTest() {
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
}

void ProgramTest::write(const std::string& name, const std::string& text) const {
  std::filesystem::create_directories((folder / name).parent_path());
  std::ofstream(folder / name, std::ios::binary) << text;
}

std::string ProgramTest::read(const std::string& name) const {
  std::ostringstream text;
  text << std::ifstream(folder / name, std::ios::binary).rdbuf();
  return text.str();
}

pid_t ProgramTest::start(const std::string& command, const std::string& input) const {
  write(".in", input);
  write(".err", "");
  std::string shell_name = "sh";
  std::string flag = "-c";
  std::string script = fmt::format(
      "cd '{0}'; export PATH='{1}:{1}/tests':\"$PATH\" LC_ALL=C; exec <.in >.out 2>.err; {2}",
      folder.string(), SPAT_PROGRAM_DIR, command);
  const std::array<char*, 4> words{shell_name.data(), flag.data(), script.data(), nullptr};
  pid_t process = 0;
  if (posix_spawnp(&process, "sh", nullptr, nullptr, words.data(), environ) != 0) {
    throw std::runtime_error("cannot start sh");
  }
  return process;
}

Outcome ProgramTest::finish(pid_t process) const {
  int status = 0;
  waitpid(process, &status, 0);
  return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : -1,
          .out = read(".out"),
          .err = read(".err")};
}

Outcome ProgramTest::shell(const std::string& command, const std::string& input) const {
  return finish(start(command, input));
}

nlohmann::json ProgramTest::json_of(const std::string& command) const {
  const Outcome outcome = shell(command + " --json");
  EXPECT_EQ(outcome.status, 0) << command << "\n" << outcome.err;
  return outcome.json();
}

void ProgramTest::expect_refusal(const std::string& command,
                                 std::initializer_list<std::string> words,
                                 const std::string& input) const {
  const Outcome outcome = shell(command, input);
  EXPECT_EQ(outcome.status, 2) << command << "\n" << outcome.err;
  for (const std::string& word : words) {
    EXPECT_THAT(outcome.err, testing::HasSubstr(word)) << command;
  }
}

Outcome ProgramTest::interrupt(const std::string& command, const std::string& cue) const {
  const pid_t process = start("exec " + command, "");
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (read(".err").find(cue) == std::string::npos &&
         std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  kill(process, SIGINT);
  return finish(process);
}

}  // namespace spat::test
