#include "spat/simulator.hpp"

#include <algorithm>

#include "host/montecarlo/transport_jobs.hpp"

namespace spat {

std::vector<Answer> Simulator::run(std::span<const Job> jobs) {
  std::vector<Answer> answers = run_as_code_blocks(*backend_, jobs, stop_);
  for (const std::string& warning : backend_->take_warnings()) {
    monitor().warn(warning);
  }
  return answers;
}

std::uint64_t Simulator::batch_frames(const System& system, std::size_t jobs) const {
  // Long enough that threads idling at the end of a batch cost about 1 %.
  constexpr double kSeconds = 0.2;
  const Capacity capacity = backend_->capacity();
  // A back end's chunks are of code blocks.
  jobs *= system.code_blocks();
  const double chunk_work =
      static_cast<double>(system.chunk_frames()) * system.work_per_frame() / system.code_blocks();
  const auto chunks =
      static_cast<std::uint64_t>(kSeconds * capacity.edge_updates_per_second / chunk_work);
  const std::uint64_t waves = std::max<std::uint64_t>(chunks / capacity.chunks, 4);
  return (waves * capacity.chunks + jobs - 1) / jobs * system.chunk_frames();
}

}  // namespace spat
