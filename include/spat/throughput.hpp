#pragma once

#include "spat/simulator.hpp"

namespace spat {

/// The speed of the whole chain, from information bits to counts, by the wall clock.
struct Throughput {
  Counts counts;
  double seconds = 0;
  double frames_per_second = 0;
  double information_bits_per_second = 0;
  /// Edges of the pruned graph, times the iterations that the frames took.
  double edge_updates_per_second = 0;
  GpuWork gpu_work;
};

/// Warms the back end up, then runs a sweep's batches for at least `seconds`.
Throughput measure_throughput(Simulator& simulator, const System& system, double snr_db,
                              Noise noise, double seconds);

}  // namespace spat
