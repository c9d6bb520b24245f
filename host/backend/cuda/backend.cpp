#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <deque>
#include <thread>

#include "host/backend/cuda/stream.hpp"
#include "host/backend/parameters.hpp"
#include "spat/cuda.hpp"
#include "spat/error.hpp"

namespace spat {
namespace cuda {
namespace {

// While one launch runs, the host prepares the next.
constexpr int kStreamsPerDevice = 2;

class CudaBackend final : public Backend {
 public:
  explicit CudaBackend(std::span<const Gpu> gpus) : gpus_(gpus.begin(), gpus.end()) {
    for (const Gpu& gpu : gpus) {
      devices_.emplace_back(gpu.index);
    }
    for (int stream = 0; stream < kStreamsPerDevice; ++stream) {
      for (Device& device : devices_) {
        streams_.emplace_back(device);
      }
    }
  }

  [[nodiscard]] std::string name() const override { return "cuda"; }

  [[nodiscard]] std::string description() const override {
    std::vector<std::string> names(gpus_.size());
    std::ranges::transform(gpus_, names.begin(), &Gpu::name);
    return fmt::to_string(fmt::join(names, " + "));
  }

  [[nodiscard]] Capacity capacity() const override {
    Capacity sum{.chunks = 0};
    for (const Device& device : devices_) {
      // A chunk of a short code has a frame for every seat of about eight multiprocessors.
      sum.chunks += device.properties().multiProcessorCount / 8 + 1;
      sum.edge_updates_per_second += device.edge_updates_per_second();
    }
    return sum;
  }

  [[nodiscard]] bool offers(Precision /*precision*/) const override { return true; }

  std::vector<Answer> run(std::span<const Job> jobs, const StopFlag* stop) override {
    WorkQueue queue(jobs, devices_.size());
    std::vector<Answer> answers(jobs.size());
    std::ranges::transform(jobs, answers.begin(), blank_answer);
    try {
      drain(queue, jobs, answers, stop);
    } catch (...) {
      for (Stream& stream : streams_) {
        stream.abandon();
      }
      throw;
    }
    // Launches end in any order.
    for (Answer& answer : answers) {
      std::ranges::sort(answer.failed_frames);
    }
    return answers;
  }

 private:
  // Whichever stream is free takes the next launch, so a faster GPU does more.
  void drain(WorkQueue& queue, std::span<const Job> jobs, std::span<Answer> answers,
             const StopFlag* stop) {
    using Clock = std::chrono::steady_clock;
    Clock::time_point last_event = Clock::now();
    for (bool busy = true; busy;) {
      throw_if_set(stop);
      busy = false;
      for (Stream& stream : streams_) {
        if (stream.is_busy() && stream.try_collect(jobs, answers)) {
          last_event = Clock::now();
        }
        if (!stream.is_busy()) {
          if (Load load = queue.take(stream.device()); !load.slices.empty()) {
            stream.start(std::move(load), jobs);
          }
        }
        busy = busy || stream.is_busy();
      }
      // A race's early rounds take microseconds; only a long launch is worth sleeping for.
      if (busy && Clock::now() - last_event > std::chrono::milliseconds(1)) {
        std::this_thread::sleep_for(std::chrono::microseconds(50));
      }
    }
  }

  std::vector<Gpu> gpus_;
  std::deque<Device> devices_;
  std::deque<Stream> streams_;
};

}  // namespace
}  // namespace cuda

std::unique_ptr<Backend> make_cuda_backend(std::span<const Gpu> gpus) {
  if (gpus.empty()) {
    throw InputError("the CUDA back end needs a GPU; name one");
  }
  return std::make_unique<cuda::CudaBackend>(gpus);
}

}  // namespace spat
