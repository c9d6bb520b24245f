#include "tests/cuda/emulator/machine.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>
#include <set>
#include <span>
#include <string_view>
#include <utility>

#include "tests/cuda/emulator/threads.hpp"

struct CUstream_st {  // NOLINT(readability-identifier-naming): the runtime's name
  int device = 0;
  std::vector<std::function<void()>> work;
  int queries_until_ready = 0;
};

namespace spat::emulator {
namespace {

constexpr std::size_t kSharedWithoutAsking = std::size_t{48} << 10U;

struct Runtime {
  int device = 0;
  std::set<cudaStream_t> streams;
  std::map<const unsigned char*, std::size_t> pinned;
  std::map<std::pair<int, const void*>, std::size_t> shared_allowed;
};

Runtime& runtime() {
  static Runtime state;
  return state;
}

/// Counts a call, and runs it unless it is the one staged to fail.
template <class Body>
cudaError_t call(const Body& body) {
  return ++machine().calls == machine().failing_call ? cudaErrorUnknown : body();
}

bool is_pinned(const void* memory, std::size_t bytes) {
  const auto* first = static_cast<const unsigned char*>(memory);
  return std::ranges::any_of(runtime().pinned, [&](const auto& range) {
    return first >= range.first && first + bytes <= range.first + range.second;
  });
}

cudaError_t queue(cudaStream_t stream, std::function<void()> work) {
  if (!runtime().streams.contains(stream) || stream->device != runtime().device) {
    return cudaErrorInvalidResourceHandle;
  }
  stream->work.push_back(std::move(work));
  // The second device is slower, so launches end out of order.
  stream->queries_until_ready = 1 + 2 * stream->device;
  const auto busy =
      std::ranges::count_if(runtime().streams, [](cudaStream_t one) { return !one->work.empty(); });
  machine().most_busy_streams = std::max(machine().most_busy_streams, static_cast<int>(busy));
  return cudaSuccess;
}

cudaDeviceProp device_with(std::string_view name, std::size_t shared_kilobytes) {
  cudaDeviceProp device{};
  std::ranges::copy(name, std::begin(device.name));
  std::ranges::copy(name.substr(0, sizeof(device.uuid)), std::begin(device.uuid.bytes));
  device.major = 9;
  device.multiProcessorCount = 3;
  device.maxThreadsPerMultiProcessor = 2048;
  device.maxBlocksPerMultiProcessor = 32;
  device.regsPerMultiprocessor = 65536;
  device.reservedSharedMemPerBlock = 1024;
  device.sharedMemPerMultiprocessor = shared_kilobytes << 10U;
  device.sharedMemPerBlockOptin = device.sharedMemPerMultiprocessor - 1024;
  return device;
}

}  // namespace

cudaDeviceProp roomy_device() { return device_with("Roomy emulated GPU", 228); }
cudaDeviceProp cramped_device() { return device_with("Cramped emulated GPU", 28); }

Machine& machine() {
  static Machine state;
  return state;
}

cudaError_t queue_kernel(const void* kernel, Launch launch, cudaStream_t stream,
                         std::function<void()> thread) {
  return call([&] {
    launch.device = runtime().device;
    const auto asked = runtime().shared_allowed.find({launch.device, kernel});
    if (launch.blocks == 0 || launch.threads == 0 || launch.threads > 1024 ||
        launch.shared_bytes >
            (asked != runtime().shared_allowed.end() ? asked->second : kSharedWithoutAsking)) {
      return cudaErrorInvalidConfiguration;
    }
    machine().launches.push_back(launch);
    return queue(stream, [launch, body = std::move(thread)] {
      run_grid(launch.blocks, launch.threads, launch.shared_bytes, body);
    });
  });
}

}  // namespace spat::emulator

using spat::emulator::call;
using spat::emulator::machine;
using spat::emulator::queue;
using spat::emulator::runtime;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

cudaError_t cudaGetLastError() { return cudaSuccess; }

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorUnknown ? "a staged fault" : "a misuse of the emulated runtime";
}

cudaError_t cudaDriverGetVersion(int* version) {
  *version = machine().driver_version;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  return call([&] {
    if (machine().driver_version < CUDART_VERSION) {
      return cudaErrorInsufficientDriver;
    }
    *count = static_cast<int>(machine().devices.size());
    return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
  });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return call([&] {
    *properties = machine().devices.at(device);
    return device == machine().lost_device ? cudaErrorUnknown : cudaSuccess;
  });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  return call([&] {
    *value = machine().has_watchdog ? 1 : 0;
    return attribute == cudaDevAttrKernelExecTimeout ? cudaSuccess : cudaErrorInvalidValue;
  });
}

cudaError_t cudaSetDevice(int device) {
  return call([&] {
    runtime().device = device;
    return device < std::ssize(machine().devices) ? cudaSuccess : cudaErrorInvalidDevice;
  });
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return call([&] {
    *free = *total = machine().free_bytes;
    return cudaSuccess;
  });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* /*kernel*/) {
  return call([&] {
    attributes->numRegs = 96;
    return machine().has_kernel_image ? cudaSuccess : cudaErrorNoKernelImageForDevice;
  });
}

cudaError_t cudaFuncSetAttribute(const void* kernel, cudaFuncAttribute attribute, int value) {
  return call([&] {
    if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize ||
        std::cmp_greater(value, machine().devices.at(runtime().device).sharedMemPerBlockOptin)) {
      return cudaErrorInvalidValue;
    }
    runtime().shared_allowed[{runtime().device, kernel}] = value;
    return cudaSuccess;
  });
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  return call([&] {
    if (runtime().device == machine().full_device) {
      return cudaErrorUnknown;
    }
    *memory = std::malloc(bytes);
    return cudaSuccess;
  });
}

cudaError_t cudaDeviceSynchronize() {
  for (cudaStream_t stream : runtime().streams) {
    if (stream->device == runtime().device) {
      cudaStreamSynchronize(stream);
    }
  }
  return cudaSuccess;
}

cudaError_t cudaFree(void* memory) {
  std::free(memory);
  return cudaSuccess;
}

cudaError_t cudaMallocHost(void** memory, std::size_t bytes) {
  return call([&] {
    *memory = std::malloc(bytes);
    std::memset(*memory, 0xFF, bytes);
    runtime().pinned[static_cast<unsigned char*>(*memory)] = bytes;
    return cudaSuccess;
  });
}

cudaError_t cudaFreeHost(void* memory) {
  runtime().pinned.erase(static_cast<unsigned char*>(memory));
  std::free(memory);
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call([&] {
    *stream = *runtime().streams.insert(new CUstream_st{.device = runtime().device}).first;
    return cudaSuccess;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  runtime().streams.erase(stream);
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamQuery(cudaStream_t stream) {
  return call([&] {
    return stream->queries_until_ready-- > 0 ? cudaErrorNotReady : cudaStreamSynchronize(stream);
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  for (const auto& work : std::exchange(stream->work, {})) {
    work();
  }
  return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
  return call([&] { return queue(stream, [=] { std::memset(to, value, bytes); }); });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return call([&] {
    // A real copy would serve pageable memory too, but would make the host wait.
    const bool down = kind == cudaMemcpyDeviceToHost;
    if (!spat::emulator::is_pinned(down ? to : from, bytes) ||
        spat::emulator::is_pinned(down ? from : to, 1)) {
      return cudaErrorInvalidValue;
    }
    machine().largest_copy = std::max(machine().largest_copy, bytes);
    if (down && runtime().device == machine().broken_device) {
      return queue(stream, [=] { std::memset(to, 0, bytes); });
    }
    return queue(stream, [=] { std::memcpy(to, from, bytes); });
  });
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
