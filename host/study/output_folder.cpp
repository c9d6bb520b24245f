#include "host/study/output_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <system_error>
#include <utility>

#include "spat/error.hpp"

namespace spat {
namespace {

namespace fs = std::filesystem;

/// Creates the file with this text. Returns false if the name is taken.
bool create_file(const fs::path& path, const std::string& text) {
  // With "x", only one of two processes gets the name.
  std::FILE* file = std::fopen(path.c_str(), "wbx");
  if (file == nullptr && errno == EEXIST) {
    return false;
  }
  int error = errno;
  if (file != nullptr) {
    const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
    if (std::fclose(file) == 0 && written) {
      return true;
    }
    error = errno;
    std::error_code ignored;
    fs::remove(path, ignored);
  }
  throw std::system_error(error, std::generic_category(), "cannot write " + path.string());
}

bool holds(const fs::path& path, const std::string& text) {
  if (std::error_code error; fs::file_size(path, error) != text.size()) {
    return false;
  }
  std::string found(text.size(), '\0');
  std::ifstream(path, std::ios::binary).read(found.data(), std::ssize(found));
  return found == text;
}

fs::path numbered(const fs::path& name, int number) {
  return number == 1 ? name
                     : fs::path(fmt::format("{}-{}{}", name.stem().string(), number,
                                            name.extension().string()));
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
        fmt::format("cannot write in '{}' ({}); give --out a folder that you may write",
                    path_.string(), error.code().message()));
  }
}

std::vector<fs::path> OutputFolder::save(std::span<const OutputFile> files) const {
  for (int number = 1;; ++number) {
    std::vector<fs::path> paths;
    std::vector<fs::path> created;
    for (const OutputFile& file : files) {
      const fs::path path = path_ / numbered(file.name, number);
      if (create_file(path, file.text)) {
        created.push_back(path);
      } else if (!holds(path, file.text)) {
        break;
      }
      paths.push_back(path);
    }
    if (paths.size() == files.size()) {
      return paths;
    }
    for (const fs::path& path : created) {
      fs::remove(path);
    }
  }
}

}  // namespace spat
