// Makes the back-end tests run on each GPU, real or emulated. Their many small cases take the
// general kernels, to which fast_kernels_test.cpp holds the fast ones.

#include "spat/cuda.hpp"
#include "tests/support/checks.hpp"

namespace spat::test {

std::vector<std::string> usable_targets() {
  try {
    std::vector<std::string> names;
    for (const Gpu& gpu : find_gpus()) {
      names.push_back("gpu" + std::to_string(gpu.index));
    }
    return names;
  } catch (const DeviceError&) {
    return {"gpu0"};
  }
}

std::unique_ptr<Backend> make_target(const std::string& name) {
  const std::vector<Gpu> gpus = find_gpus();
  return make_cuda_backend(std::span(gpus).subspan(std::stoi(name.substr(3)), 1),
                           GpuKernels::kGeneral);
}

}  // namespace spat::test
