#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

/// A pretend machine behind the CUDA runtime's functions. Streams run late, when the host asks for
/// them, so a host that does not wait gets wrong answers.
namespace spat::emulator {

struct Launch {
  unsigned blocks = 0;
  unsigned threads = 0;
  std::size_t shared_bytes = 0;
  int device = 0;
  bool is_fast = false;
};

/// A few multiprocessors of compute capability 9.0.
cudaDeviceProp roomy_device();
/// So little shared memory that most codes take the global path.
cudaDeviceProp cramped_device();

struct Machine {
  std::vector<cudaDeviceProp> devices{roomy_device(), cramped_device()};
  std::size_t free_bytes = std::size_t{1} << 30U;

  // Faults to stage.
  int driver_version = CUDART_VERSION;
  bool has_kernel_image = true;
  /// Downloads from this device come back as zeros.
  int broken_device = -1;
  /// This one's properties cannot be read.
  int lost_device = -1;
  /// This one has no memory to give.
  int full_device = -1;
  bool has_watchdog = false;
  /// Sees the source of each fast kernel, in the compiler's thread. It may change it, wait or
  /// throw.
  std::function<void(std::string&)> before_compiling;
  /// The runtime's call with this number fails, counting from 1.
  int failing_call = 0;

  // What happened.
  int calls = 0;
  std::vector<Launch> launches;
  std::size_t largest_copy = 0;
  int most_busy_streams = 0;
};

Machine& machine();

/// Refuses a launch that the current device would refuse.
cudaError_t queue_kernel(const void* kernel, Launch launch, cudaStream_t stream,
                         std::function<void()> thread);

}  // namespace spat::emulator
