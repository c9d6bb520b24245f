#include <fmt/format.h>
#include <nvrtc.h>

#include <array>
#include <vector>

#include "host/backend/cuda/fast/shared_library.hpp"
#include "host/backend/cuda/fast/toolkit.hpp"
#include "kernel_headers.hpp"

namespace spat::cuda::fast {
namespace {

// As in cmake/cuda.cmake. Fused products only where the source has them keep both kinds of kernel
// equal to the last bit.
constexpr std::array kOptions{"--std=c++20", "--use_fast_math", "--fmad=false",
                              "--device-as-default-execution-space"};

void* open_nvrtc() {
  const std::string name = fmt::format("libnvrtc.so.{}", CUDART_VERSION / 1000);
  for (const std::string& path : {name, fmt::format("{}/{}", kToolkitLibraries, name)}) {
    if (void* const library = dlopen(path.c_str(), RTLD_NOW)) {
      return library;
    }
  }
  throw DeviceError(fmt::format(
      "{} is missing; install the CUDA toolkit's NVRTC, or name its folder in LD_LIBRARY_PATH",
      name));
}

}  // namespace

std::string compiler_identity() {
  std::string identity = fmt::format("{} {}", CUDART_VERSION, fmt::join(kOptions, " "));
  for (const char* const text : kHeaderTexts) {
    identity += text;
  }
  return identity;
}

std::string compile(const std::string& source, int architecture, const StopFlag& stop) {
  static void* const kNvrtc = open_nvrtc();
  const auto check = [](nvrtcResult status, const std::string& log = {}) {
    if (status != NVRTC_SUCCESS) {
      throw DeviceError(fmt::format("NVRTC failed with {} {}",
                                    SPAT_FUNCTION_IN(kNvrtc, nvrtcGetErrorString)(status), log));
    }
  };
  nvrtcProgram program = nullptr;
  check(SPAT_FUNCTION_IN(kNvrtc, nvrtcCreateProgram)(&program, source.c_str(), "generated.cu",
                                                     kHeaderNames.size(), kHeaderTexts.data(),
                                                     kHeaderNames.data()));
  const std::unique_ptr<nvrtcProgram, decltype(&nvrtcDestroyProgram)> owner(
      &program, SPAT_FUNCTION_IN(kNvrtc, nvrtcDestroyProgram));
#if CUDART_VERSION >= 12080
  const StopFlag* flag = &stop;
  check(SPAT_FUNCTION_IN(kNvrtc, nvrtcSetFlowCallback)(
      program,
      [](void* payload, void* /*reserved*/) {
        return **static_cast<const StopFlag**>(payload) ? 1 : 0;
      },
      static_cast<void*>(&flag)));
#endif

  const std::string target = fmt::format("--gpu-architecture=sm_{}", architecture);
  std::vector<const char*> options(kOptions.begin(), kOptions.end());
  options.push_back(target.c_str());
  const nvrtcResult status = SPAT_FUNCTION_IN(kNvrtc, nvrtcCompileProgram)(
      program, static_cast<int>(options.size()), options.data());
  throw_if_set(&stop);
  const auto output = [&](auto* size_of, auto* read) {
    std::size_t size = 0;
    check(size_of(program, &size));
    std::string bytes(size, 0);
    check(read(program, bytes.data()));
    return bytes;
  };
  std::string log = output(SPAT_FUNCTION_IN(kNvrtc, nvrtcGetProgramLogSize),
                           SPAT_FUNCTION_IN(kNvrtc, nvrtcGetProgramLog));
  log.pop_back();  // Its closing null.
  check(status, log);
  return output(SPAT_FUNCTION_IN(kNvrtc, nvrtcGetCUBINSize),
                SPAT_FUNCTION_IN(kNvrtc, nvrtcGetCUBIN));
}

}  // namespace spat::cuda::fast
