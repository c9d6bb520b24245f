#include "host/backend/cpu/results.hpp"

#include <algorithm>
#include <utility>

namespace spat::cpu {
namespace {

/// Adds the frames before the first that is wrong or deferred, and returns their number.
std::size_t add_right_frames(std::span<const FrameOutcome> outcomes, Tally& total) {
  std::uint64_t iterations = 0;
  std::size_t count = 0;
  for (; count < outcomes.size() && outcomes[count].bit_errors == 0 && !outcomes[count].deferred;
       ++count) {
    iterations += outcomes[count].iterations;
  }
  total.iterations += iterations;
  return count;
}

}  // namespace

Results::Results(const Job& job, Answer& answer)
    : frames_(std::get<SimulatedFrames>(job.input)),
      chunk_frames_(job.system.chunk_frames()),
      tracked_(tracked_iterations(job)),
      answer_(answer) {
  for (std::size_t chunk = 0; chunk < answer.chunks.size(); ++chunk) {
    const std::uint64_t count = std::min(chunk_frames_, frames_.count - chunk * chunk_frames_);
    answer.chunks[chunk].frames = count;
    for (int index = 0; index < tracked_; ++index) {
      answer.by_iteration[chunk * tracked_ + index].frames = count;
    }
  }
}

void Results::add(const Task& task, const Simulated& simulated) {
  const auto number_of = [&](std::size_t frame) {
    return task.picked.empty() ? frames_.first + task.first + frame : task.picked[frame];
  };
  std::vector<std::uint64_t> failures;
  std::vector<std::uint64_t> deferred;
  for (std::size_t frame = 0; frame < task.frames;) {
    const std::size_t chunk = (number_of(frame) - frames_.first) / chunk_frames_;
    const std::uint64_t end = frames_.first + (chunk + 1) * chunk_frames_;
    Tally total{};
    std::vector<Tally> by_iteration(tracked_);
    const std::size_t last = task.picked.empty()
                                 ? std::min(task.frames, end - number_of(0))
                                 : std::ranges::lower_bound(task.picked, end) - task.picked.begin();
    const auto pass_right_frames = [&](std::size_t from) {
      const auto left = simulated.outcomes.subspan(from, last - from);
      return from + (tracked_ == 0 ? add_right_frames(left, total) : 0);
    };
    for (frame = pass_right_frames(frame); frame < last; frame = pass_right_frames(frame + 1)) {
      const FrameOutcome outcome = simulated.outcomes[frame];
      if (outcome.deferred) {
        deferred.push_back(number_of(frame));
        continue;
      }
      total.add(outcome);
      if (frames_.list_failures && outcome.bit_errors != 0) {
        failures.push_back(number_of(frame));
      }
      for (int index = 0; index < tracked_; ++index) {
        by_iteration[index].add_after(index + 1, outcome,
                                      simulated.tracks.outcomes + frame * tracked_);
      }
    }
    const std::scoped_lock lock(mutex_);
    answer_.chunks[chunk] += counts_of(total, 0);
    for (int index = 0; index < tracked_; ++index) {
      answer_.by_iteration[chunk * tracked_ + index] += counts_of(by_iteration[index], 0);
    }
  }
  const std::scoped_lock lock(mutex_);
  std::ranges::copy(failures, std::back_inserter(answer_.failed_frames));
  std::ranges::copy(deferred, std::back_inserter(deferred_));
}

std::vector<std::uint64_t> Results::take_deferred() {
  std::ranges::sort(deferred_);
  return std::exchange(deferred_, {});
}

}  // namespace spat::cpu
