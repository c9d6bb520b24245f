#include "host/text/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <random>
#include <sstream>
#include <system_error>

namespace spat {
namespace {

namespace fs = std::filesystem;

/// A file beside its destination, which goes unless it is renamed.
class Draft {
 public:
  explicit Draft(const fs::path& destination)
      : destination_(destination),
        path_(destination.parent_path() /
              fmt::format(".spat-draft-{}-{}", getpid(), std::random_device()())) {}
  ~Draft() { unlink(path_.c_str()); }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  [[nodiscard]] const char* write(const std::string& text) const {
    std::FILE* file = std::fopen(path_.c_str(), "wbx");
    check(file != nullptr);
    const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
    check(std::fclose(file) == 0 && written);
    return path_.c_str();
  }

  void check(bool succeeded) const {
    if (!succeeded) {
      throw std::system_error(errno, std::generic_category(),
                              "cannot write " + destination_.string());
    }
  }

 private:
  fs::path destination_;
  fs::path path_;
};

}  // namespace

std::optional<std::string> file_content(const fs::path& path) {
  std::error_code error;
  std::ifstream file;
  if (fs::is_regular_file(path, error)) {
    file.open(path, std::ios::binary);
  }
  if (!file.is_open()) {
    return std::nullopt;
  }
  std::ostringstream text;
  text << file.rdbuf();
  return std::move(text).str();
}

bool create_file(const fs::path& path, const std::string& text) {
  const Draft draft(path);
  const char* const from = draft.write(text);
  // Neither replaces a file. NFS has only the second, and FAT only the first.
  const bool created = renameat2(AT_FDCWD, from, AT_FDCWD, path.c_str(), RENAME_NOREPLACE) == 0 ||
                       (errno != EEXIST && link(from, path.c_str()) == 0);
  draft.check(created || errno == EEXIST);
  return created;
}

void replace_file(const fs::path& path, const std::string& text) {
  const Draft draft(path);
  draft.check(std::rename(draft.write(text), path.c_str()) == 0);
}

}  // namespace spat
