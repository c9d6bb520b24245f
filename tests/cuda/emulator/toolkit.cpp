// Stands in for NVRTC and the driver: the host's compiler makes a shared library of a fast kernel,
// with the sanitizer that this program has.

#include "host/backend/cuda/fast/toolkit.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <filesystem>

#include "host/backend/cuda/check.hpp"
#include "host/backend/cuda/fast/shared_library.hpp"
#include "host/backend/cuda/fast/spec.hpp"
#include "host/text/output_file.hpp"
#include "tests/cuda/emulator/machine.hpp"

namespace spat::cuda::fast {
namespace {

/// No two have the same name, by which dlopen() knows a library.
class ScratchFile {
 public:
  explicit ScratchFile(const std::string& bytes) { replace_file(path_, bytes); }
  ~ScratchFile() { unlink(name()); }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  [[nodiscard]] const char* name() const { return path_.c_str(); }

 private:
  static inline std::atomic<int> count = 0;
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / fmt::format("spat-kernel-{}-{}", getpid(), count++);
};

class EmulatedModule final : public Module {
 public:
  EmulatedModule(const std::string& image, std::size_t most_shared_bytes)
      : kernel_(
            function_in<void(Launch)>(dlopen(ScratchFile(image).name(), RTLD_LAZY), kKernelName)) {
    check(cudaFuncSetAttribute(address(), cudaFuncAttributeMaxDynamicSharedMemorySize,
                               static_cast<int>(most_shared_bytes)),
          "allowing a kernel its shared memory");
  }

  void launch(Grid grid, cudaStream_t stream, const Launch& arguments) const override {
    check(emulator::queue_kernel(address(),
                                 {.blocks = grid.blocks,
                                  .threads = grid.threads,
                                  .shared_bytes = grid.shared_bytes,
                                  .is_fast = true},
                                 stream, [kernel = kernel_, arguments] { kernel(arguments); }),
          "starting the decoder");
  }

 private:
  [[nodiscard]] const void* address() const { return reinterpret_cast<const void*>(kernel_); }

  void (*kernel_)(Launch);
};

}  // namespace

// The program is linked anew whenever a kernel's header changes.
std::string compiler_identity() {
  return fmt::format("{} {}", SPAT_EMULATOR_COMPILER,
                     std::filesystem::last_write_time("/proc/self/exe").time_since_epoch().count());
}

std::string compile(const std::string& source, int /*architecture*/, const StopFlag& /*stop*/) {
  std::string text = source;
  if (emulator::machine().before_compiling) {
    emulator::machine().before_compiling(text);
  }
  const ScratchFile input(text);
  const ScratchFile output("");
  const std::string command = fmt::format("{} -D__CUDACC_RTC__ -shared -fPIC -x c++ '{}' -o '{}'",
                                          SPAT_EMULATOR_COMPILER, input.name(), output.name());
  if (std::system(command.c_str()) != 0) {  // NOLINT(bugprone-command-processor)
    throw DeviceError("this failed: " + command);
  }
  return file_content(output.name()).value_or("");
}

std::unique_ptr<Module> load_module(const std::string& image, std::size_t most_shared_bytes) {
  return std::make_unique<EmulatedModule>(image, most_shared_bytes);
}

}  // namespace spat::cuda::fast
