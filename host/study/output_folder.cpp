#include "host/study/output_folder.hpp"

#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <memory>
#include <set>
#include <system_error>
#include <utility>

#include "host/text/digest.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

namespace fs = std::filesystem;

fs::path numbered(const fs::path& name, int number) {
  return number == 1 ? name
                     : fs::path(fmt::format("{}-{}{}", name.stem().string(), number,
                                            name.extension().string()));
}

bool is_free(const fs::path& path) { return !fs::exists(fs::symlink_status(path)); }

/// A folder whose list says, in lines of "digest name", which of its files are as we wrote them.
class RenewedFolder {
 public:
  explicit RenewedFolder(fs::path path) : path_(std::move(path)) {
    const std::string list = file_content(path_ / kList).value_or("");
    for (const std::string_view line : split(list, "\n")) {
      listed_.emplace(line);
    }
  }

  [[nodiscard]] bool has_room_for(std::span<const OutputFile> files) const {
    return std::ranges::all_of(files, [&](const OutputFile& file) {
      return is_free(path_ / file.name) || is_ours(file.name);
    });
  }

  void write(std::span<const OutputFile> files) {
    fs::create_directory(path_);
    std::set<std::string> fresh;
    std::set<std::string> names;
    for (const OutputFile& file : files) {
      fresh.insert(line_of(file.name, file.text));
      names.insert(file.name);
    }
    // Old and new are both listed while they change, in case the process is killed.
    listed_.insert(fresh.begin(), fresh.end());
    write_list(listed_);
    for (const OutputFile& file : files) {
      replace_file(path_ / file.name, file.text);
    }
    for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
      if (const std::string name = entry.path().filename();
          !names.contains(name) && is_ours(name)) {
        fs::remove(entry);
      }
    }
    write_list(fresh);
  }

 private:
  static constexpr std::string_view kList = ".spat-files";

  static std::string line_of(const std::string& name, const std::string& text) {
    return fmt::format("{} {}", digest(text), name);
  }
  [[nodiscard]] bool is_ours(const std::string& name) const {
    const std::optional<std::string> text = file_content(path_ / name);
    return text && listed_.contains(line_of(name, *text));
  }
  void write_list(const std::set<std::string>& lines) const {
    replace_file(path_ / kList, fmt::format("{}\n", fmt::join(lines, "\n")));
  }

  fs::path path_;
  std::set<std::string> listed_;
};

/// The list of what unfinished work has saved in a folder: a digest of settings and content a line.
class Drafts {
 public:
  Drafts(const fs::path& folder, std::string settings)
      : path_(folder / ".spat-drafts"),
        settings_(std::move(settings)),
        list_(file_content(path_).value_or("")) {}

  [[nodiscard]] bool has(const fs::path& path) const {
    const std::optional<std::string> text = list_.empty() ? std::nullopt : file_content(path);
    return text && list_.find(line_of(*text)) != std::string::npos;
  }

  void add(std::span<const OutputFile> files) {
    for (const OutputFile& file : files) {
      list_ += line_of(file.text);
    }
    replace_file(path_, list_);
  }

 private:
  [[nodiscard]] std::string line_of(const std::string& text) const {
    return digest(settings_ + text) + "\n";
  }

  fs::path path_;
  std::string settings_;
  std::string list_;
};

}  // namespace

OutputFolder::OutputFolder(fs::path path) : path_(std::move(path)) {
  try {
    fs::create_directories(path_);
    const fs::path probe = path_ / fmt::format(".spat-probe-{}", getpid());
    if (create_file(probe, "probe")) {
      fs::remove(probe);
    }
  } catch (const std::system_error& error) {
    throw InputError(
        fmt::format("cannot write in '{}' ({}); give --out a folder that you may write, with room",
                    path_.string(), error.code().message()));
  }
}

std::vector<fs::path> OutputFolder::save(std::span<const OutputFile> files,
                                         const Origin& origin) const {
  Drafts drafts(path_, origin.settings);
  if (!origin.finished) {
    drafts.add(files);
  }
  for (int number = 1;; ++number) {
    const auto path_of = [&](const OutputFile& file) {
      return path_ / numbered(file.name, number);
    };
    const auto is_there = [&](const OutputFile& file) {
      std::error_code error;
      return fs::file_size(path_of(file), error) == file.text.size() &&
             file_content(path_of(file)) == file.text;
    };
    const auto fits = [&](const OutputFile& file) {
      return is_free(path_of(file)) || is_there(file) || drafts.has(path_of(file));
    };
    // Another process may take a name at any moment, most often for the same content.
    const auto saved = [&](const OutputFile& file) {
      if (drafts.has(path_of(file))) {
        replace_file(path_of(file), file.text);
      }
      return is_there(file) || create_file(path_of(file), file.text) || is_there(file);
    };
    if (std::ranges::all_of(files, fits) && std::ranges::all_of(files, saved)) {
      std::vector<fs::path> paths(files.size());
      std::ranges::transform(files, paths.begin(), path_of);
      return paths;
    }
  }
}

fs::path OutputFolder::renew(const std::string& name, std::span<const OutputFile> files) const {
  // Processes take turns, where the file system has locks.
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> lock(std::fopen(path_.c_str(), "re"),
                                                             std::fclose);
  if (lock) {
    flock(fileno(lock.get()), LOCK_EX);
  }
  for (int number = 1;; ++number) {
    const fs::path path = path_ / numbered(name, number);
    if (RenewedFolder folder(path);
        (is_free(path) || fs::is_directory(path)) && folder.has_room_for(files)) {
      folder.write(files);
      return path;
    }
  }
}

}  // namespace spat
