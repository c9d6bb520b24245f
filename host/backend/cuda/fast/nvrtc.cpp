#include "host/backend/cuda/fast/nvrtc.hpp"

#include <fmt/format.h>
#include <nvrtc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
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

void* find_nvrtc() {
  if (const char* const named = std::getenv("SPAT_NVRTC"); named != nullptr && *named != '\0') {
    if (void* const library = dlopen(named, RTLD_NOW)) {
      return library;
    }
    throw DeviceError(fmt::format("SPAT_NVRTC must name NVRTC's library file: {}", dlerror()));
  }
  const std::string name = fmt::format("libnvrtc.so.{}", CUDART_VERSION / 1000);
  for (const std::filesystem::path folder : {"", kToolkitLibraries, "/usr/local/cuda/lib64"}) {
    if (void* const library = dlopen((folder / name).c_str(), RTLD_NOW)) {
      return library;
    }
  }
  throw DeviceError(fmt::format(
      "{} is missing; install the CUDA toolkit's NVRTC, or give its path in SPAT_NVRTC", name));
}

struct Nvrtc {
  Nvrtc() {
    auto* const read_version = SPAT_FUNCTION_IN(handle, nvrtcVersion);
    int major = 0;
    int minor = 0;
    read_version(&major, &minor);
    version = 1000 * major + 10 * minor;
    // NVRTC opens its builtins by name alone, which fails off the loader's path unless they are
    // open already. If they are not beside it, it reports that itself.
    if (Dl_info origin{}; dladdr(reinterpret_cast<void*>(read_version), &origin) != 0) {
      const std::string builtins = fmt::format("libnvrtc-builtins.so.{}.{}", major, minor);
      dlopen(std::filesystem::path(origin.dli_fname).replace_filename(builtins).c_str(), RTLD_NOW);
    }
  }

  void* handle = find_nvrtc();
  int version = 0;
};

const Nvrtc& nvrtc() {
  static const Nvrtc kNvrtc;
  return kNvrtc;
}

/// Lets `stop` cancel the compiler, which NVRTC allows from 12.8 on.
void cancel_on(nvrtcProgram program, const StopFlag*& stop) {
  using SetFlowCallback = nvrtcResult(nvrtcProgram, int (*)(void*, void*), void*);
  if (void* const function = dlsym(nvrtc().handle, "nvrtcSetFlowCallback")) {
    reinterpret_cast<SetFlowCallback*>(function)(
        program,
        [](void* payload, void* /*reserved*/) {
          return **static_cast<const StopFlag**>(payload) ? 1 : 0;
        },
        static_cast<void*>(&stop));
  }
}

}  // namespace

int nvrtc_version() { return nvrtc().version; }

std::vector<std::string> nvrtc_options(int version, int architecture) {
  std::vector<std::string> options(kOptions.begin(), kOptions.end());
  options.push_back(fmt::format("--gpu-architecture=sm_{}", architecture));
  if (version >= 12090) {
    // Images keeps the kernels, so NVRTC's own cache would only store each a second time.
    options.emplace_back("--no-cache");
  }
  return options;
}

std::string compiler_identity() {
  std::string identity = fmt::format("{} {}", CUDART_VERSION, fmt::join(kOptions, " "));
  for (const char* const text : kHeaderTexts) {
    identity += text;
  }
  return identity;
}

std::string compile(const std::string& source, int architecture, const StopFlag& stop) {
  void* const library = nvrtc().handle;
  const auto check = [&](nvrtcResult status, const std::string& log = {}) {
    if (status != NVRTC_SUCCESS) {
      throw DeviceError(fmt::format("NVRTC failed with {} {}",
                                    SPAT_FUNCTION_IN(library, nvrtcGetErrorString)(status), log));
    }
  };
  nvrtcProgram program = nullptr;
  check(SPAT_FUNCTION_IN(library, nvrtcCreateProgram)(&program, source.c_str(), "generated.cu",
                                                      kHeaderNames.size(), kHeaderTexts.data(),
                                                      kHeaderNames.data()));
  const std::unique_ptr<nvrtcProgram, decltype(&nvrtcDestroyProgram)> owner(
      &program, SPAT_FUNCTION_IN(library, nvrtcDestroyProgram));
  const StopFlag* flag = &stop;
  cancel_on(program, flag);

  const std::vector<std::string> texts = nvrtc_options(nvrtc().version, architecture);
  std::vector<const char*> options(texts.size());
  std::ranges::transform(texts, options.begin(), &std::string::c_str);
  const nvrtcResult status = SPAT_FUNCTION_IN(library, nvrtcCompileProgram)(
      program, static_cast<int>(options.size()), options.data());
  // A kernel that got done in spite of `stop` still serves the next run.
  if (status != NVRTC_SUCCESS) {
    throw_if_set(&stop);
  }
  const auto output = [&](auto* size_of, auto* read) {
    std::size_t size = 0;
    check(size_of(program, &size));
    std::string bytes(size, 0);
    check(read(program, bytes.data()));
    return bytes;
  };
  std::string log = output(SPAT_FUNCTION_IN(library, nvrtcGetProgramLogSize),
                           SPAT_FUNCTION_IN(library, nvrtcGetProgramLog));
  log.pop_back();  // Its closing null.
  check(status, log);
  return output(SPAT_FUNCTION_IN(library, nvrtcGetCUBINSize),
                SPAT_FUNCTION_IN(library, nvrtcGetCUBIN));
}

}  // namespace spat::cuda::fast
