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
#include <utility>

namespace spat {
namespace {

namespace fs = std::filesystem;

fs::path draft_for(const fs::path& destination) {
  std::error_code error;
  return fs::is_other(destination, error)
             ? fs::path()
             : destination.parent_path() /
                   fmt::format(".spat-draft-{}-{}", getpid(), std::random_device()());
}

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

DraftFile::DraftFile(const fs::path& destination)
    : destination_(destination),
      draft_(draft_for(destination)),
      file_(draft_.empty() ? std::fopen(destination.c_str(), "wb")
                           : std::fopen(draft_.c_str(), "wbx")) {
  check(file_ != nullptr);
}

DraftFile::~DraftFile() {
  if (file_ != nullptr) {
    static_cast<void>(std::fclose(file_));
  }
  unlink(draft_.c_str());
}

void DraftFile::check(bool succeeded) const {
  if (!succeeded) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot write " + destination_.string());
  }
}

void DraftFile::append(std::string_view bytes) {
  check(std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
}

void DraftFile::overwrite_start(std::string_view bytes) {
  check(std::fseek(file_, 0, SEEK_SET) == 0);
  append(bytes);
}

void DraftFile::close() { check(std::fclose(std::exchange(file_, nullptr)) == 0); }

bool DraftFile::create() {
  close();
  const char* const from = draft_.c_str();
  const char* const to = destination_.c_str();
  // Neither replaces a file. NFS has only the second, and FAT only the first.
  const bool created = renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0 ||
                       (errno != EEXIST && link(from, to) == 0);
  check(created || errno == EEXIST);
  return created;
}

void DraftFile::replace() {
  close();
  check(draft_.empty() || std::rename(draft_.c_str(), destination_.c_str()) == 0);
}

bool create_file(const fs::path& path, const std::string& text) {
  if (std::error_code error; fs::is_other(path, error)) {
    return false;
  }
  DraftFile file(path);
  file.append(text);
  return file.create();
}

void replace_file(const fs::path& path, const std::string& text) {
  DraftFile file(path);
  file.append(text);
  file.replace();
}

}  // namespace spat
