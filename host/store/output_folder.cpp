#include "host/store/output_folder.hpp"

#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <functional>
#include <memory>
#include <ranges>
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

// A line that a version does not know only leaves its file alone.
constexpr const char* kManifestFormat = "format 1";

/// A hidden list that tells the files which are as we wrote them from the user's.
class Manifest {
 public:
  using LineOf = std::function<std::string(const OutputFile&)>;

  Manifest(fs::path path, LineOf line_of) : path_(std::move(path)), line_of_(std::move(line_of)) {
    const std::string list = file_content(path_).value_or("");
    for (const std::string_view line : split(list, "\n")) {
      lines_.emplace(line);
    }
    lines_.erase(kManifestFormat);
  }

  [[nodiscard]] bool has(const fs::path& path) const {
    const std::optional<std::string> text = lines_.empty() ? std::nullopt : file_content(path);
    return text && lines_.contains(line_of_({.name = path.filename(), .text = *text}));
  }

  void add(std::span<const OutputFile> files) {
    for (const OutputFile& file : files) {
      lines_.insert(line_of_(file));
    }
    replace_file(path_, fmt::format("{}\n{}\n", kManifestFormat, fmt::join(lines_, "\n")));
  }

  void replace(std::span<const OutputFile> files) {
    lines_.clear();
    add(files);
  }

 private:
  fs::path path_;
  LineOf line_of_;
  std::set<std::string> lines_;
};

/// Puts the files in place of the folder's listed ones. Returns false if another is in the way.
bool replace_files(const fs::path& folder, std::span<const OutputFile> files) {
  Manifest ours(folder / ".spat-files", [](const OutputFile& file) {
    return fmt::format("{} {}", digest(file.text), file.name);
  });
  if (!std::ranges::all_of(files, [&](const OutputFile& file) {
        return is_free(folder / file.name) || ours.has(folder / file.name);
      })) {
    return false;
  }
  fs::create_directory(folder);
  // Old and new are both listed while they change, in case the process is killed.
  ours.add(files);
  std::set<std::string> names;
  for (const OutputFile& file : files) {
    replace_file(folder / file.name, file.text);
    names.insert(file.name);
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (!names.contains(entry.path().filename()) && ours.has(entry)) {
      fs::remove(entry);
    }
  }
  ours.replace(files);
  return true;
}

using FolderLock = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Processes take turns, where the file system has locks.
FolderLock take_turn(const fs::path& folder) {
  FolderLock lock(std::fopen(folder.c_str(), "re"), std::fclose);
  if (lock) {
    flock(fileno(lock.get()), LOCK_EX);
  }
  return lock;
}

fs::path new_folder_for_earlier_files(const fs::path& folder) {
  for (int number = 1;; ++number) {
    if (fs::path path = folder / fmt::format("earlier-{}", number); is_free(path)) {
      fs::create_directory(path);
      return path;
    }
  }
}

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
                                         const Provenance& provenance) const {
  Manifest drafts(path_ / ".spat-drafts",
                  [&](const OutputFile& file) { return digest(provenance.settings + file.text); });
  if (!provenance.finished) {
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

std::optional<fs::path> OutputFolder::save_as_latest(std::span<const OutputFile> files,
                                                     std::span<const std::string> related) const {
  const FolderLock lock = take_turn(path_);
  if (std::ranges::all_of(files, [&](const OutputFile& file) {
        return file_content(path_ / file.name).value_or("") == file.text;
      })) {
    return std::nullopt;
  }
  std::optional<fs::path> earlier;
  const auto move_away = [&](const std::string& name) {
    if (!is_free(path_ / name)) {
      const fs::path& folder =
          earlier ? *earlier : earlier.emplace(new_folder_for_earlier_files(path_));
      fs::rename(path_ / name, folder / name);
    }
  };
  std::ranges::for_each(files, move_away, &OutputFile::name);
  std::ranges::for_each(related, move_away);
  for (const OutputFile& file : std::views::reverse(files)) {
    if (!file.text.empty()) {
      replace_file(path_ / file.name, file.text);
    }
  }
  return earlier;
}

fs::path OutputFolder::replace_folder(const std::string& name,
                                      std::span<const OutputFile> files) const {
  const FolderLock lock = take_turn(path_);
  for (int number = 1;; ++number) {
    const fs::path path = path_ / numbered(name, number);
    if ((is_free(path) || fs::is_directory(path)) && replace_files(path, files)) {
      return path;
    }
  }
}

}  // namespace spat
