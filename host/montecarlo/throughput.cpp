#include "spat/throughput.hpp"

#include <algorithm>
#include <chrono>

namespace spat {

Throughput measure_throughput(Simulator& simulator, const System& system, double snr_db,
                              Noise noise, double seconds) {
  using Clock = std::chrono::steady_clock;
  SimulatedFrames frames{.snr_db = snr_db, .noise = noise, .count = system.chunk_frames()};
  const auto run_batch = [&](Throughput& total) {
    const Job job{.system = system, .input = frames};
    const Clock::time_point start = Clock::now();
    total.counts += simulator.run({&job, 1}).front().total();
    total.seconds += std::chrono::duration<double>(Clock::now() - start).count();
    frames.first += frames.count;
  };

  // Kernels load, buffers grow and clocks rise here, while the batch doubles to its full size.
  const std::uint64_t full = simulator.batch_frames(system, 1);
  Throughput warm_up;
  for (run_batch(warm_up); frames.count < full && warm_up.seconds < seconds; run_batch(warm_up)) {
    frames.count = std::min(2 * frames.count, full);
  }

  Throughput result;
  const GpuWork before = simulator.backend().gpu_work();
  while (result.seconds < seconds || result.counts.frames == 0) {
    run_batch(result);
  }
  result.gpu_work = simulator.backend().gpu_work() - before;
  result.frames_per_second = static_cast<double>(result.counts.frames) / result.seconds;
  result.information_bits_per_second = result.frames_per_second * system.k();
  result.edge_updates_per_second =
      result.frames_per_second * result.counts.mean_iterations() * system.edges();
  return result;
}

}  // namespace spat
