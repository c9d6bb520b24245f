#pragma once

#include <cstdlib>
#include <filesystem>

#include "tests/support/program.hpp"

namespace spat::test {

/// A test with its own cache of fast kernels, which starts empty.
class WithKernelCache : public ProgramTest {
 protected:
  WithKernelCache() { setenv("XDG_CACHE_HOME", folder.c_str(), 1); }
  ~WithKernelCache() override { unsetenv("XDG_CACHE_HOME"); }

  [[nodiscard]] std::vector<std::filesystem::path> cached_kernels() const {
    std::error_code missing;
    return {std::filesystem::directory_iterator(folder / "spat/kernels", missing), {}};
  }
};

}  // namespace spat::test
