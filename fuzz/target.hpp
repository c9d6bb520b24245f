#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "spat/error.hpp"

/// What the fuzz targets share. A reader may throw InputError; anything else is a fault.
namespace spat::fuzz {

/// Each target defines this.
void read(std::string_view text);

inline void require(bool holds) {
  if (!holds) {
    std::abort();
  }
}

/// Runs `body`, and says whether it took its input.
template <class Body>
bool accepts(const Body& body) {
  try {
    body();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// The text as a file in memory.
class File {
 public:
  explicit File(std::string_view text) : descriptor_(memfd_create("input", 0)) {
    require(pwrite(descriptor_, text.data(), text.size(), 0) == std::ssize(text));
  }
  ~File() { close(descriptor_); }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::string path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

 private:
  int descriptor_;
};

}  // namespace spat::fuzz

// NOLINTNEXTLINE(misc-definitions-in-headers,readability-identifier-naming): libFuzzer's entry
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  spat::fuzz::accepts([&] { spat::fuzz::read({reinterpret_cast<const char*>(bytes), size}); });
  return 0;
}
