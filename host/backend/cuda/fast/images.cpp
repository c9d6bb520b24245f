#include "host/backend/cuda/fast/images.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "host/backend/cuda/fast/toolkit.hpp"
#include "host/text/output_file.hpp"

namespace spat::cuda::fast {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostFiles = 1000;

std::string digest_of(const std::string& bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

/// As the XDG Base Directory Specification has it.
std::optional<fs::path> cache_folder() {
  for (const auto& [variable, rest] : {std::pair{"XDG_CACHE_HOME", ""}, {"HOME", ".cache"}}) {
    if (const char* const value = std::getenv(variable); value != nullptr && value[0] == '/') {
      return fs::path(value) / rest / "spat/kernels";
    }
  }
  return std::nullopt;
}

void remove_oldest(const fs::path& folder) {
  std::multimap<fs::file_time_type, fs::path> files;
  for (const fs::directory_entry& file : fs::directory_iterator(folder)) {
    files.emplace(file.last_write_time(), file.path());
  }
  for (; files.size() > kMostFiles; files.erase(files.begin())) {
    fs::remove(files.begin()->second);
  }
}

/// A file starts with the digest of the rest, since the driver trusts what it is given.
bool store(const fs::path& folder, const std::string& name, const std::string& image) {
  try {
    fs::create_directories(folder);
    replace_file(folder / name, digest_of(image) + image);
    remove_oldest(folder);
    return true;
  } catch (const std::system_error&) {
    return false;
  }
}

bool is_done(const std::shared_future<std::string>& request) {
  return request.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

}  // namespace

Images::Key::Key(std::string text, int number) : source(std::move(text)), architecture(number) {
  static const std::string kCompiler = digest_of(compiler_identity());
  digest = digest_of(fmt::format("{} {} {}", kCompiler, architecture, source));
}

std::optional<std::string> Images::stored(const Key& key) {
  const std::optional<fs::path> folder = cache_folder();
  const std::string bytes = folder ? file_content(*folder / key.digest).value_or("") : "";
  std::string image = bytes.substr(std::min(key.digest.size(), bytes.size()));
  return bytes.starts_with(digest_of(image)) ? std::optional(std::move(image)) : std::nullopt;
}

bool Images::request(const Key& key) {
  if (!requests_.contains(key.digest) && (!latest_.valid() || is_done(latest_))) {
    requests_[key.digest] = latest_ =
        std::async(std::launch::async, [this, key, folder = cache_folder()] {
          std::string image = compile(key.source, key.architecture, stop_);
          if (folder) {
            // Where it cannot be written, the next run compiles again.
            store(*folder, key.digest, image);
          }
          return image;
        });
  }
  return requests_.contains(key.digest);
}

std::optional<std::string> Images::result(const Key& key) const {
  const std::shared_future<std::string>& request = requests_.at(key.digest);
  return is_done(request) ? std::optional(request.get()) : std::nullopt;
}

}  // namespace spat::cuda::fast
