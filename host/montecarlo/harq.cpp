#include "host/montecarlo/harq.hpp"

#include <algorithm>
#include <utility>

#include "spat/error.hpp"

namespace spat {
namespace {

int decodings_of(const Job& job) {
  return std::holds_alternative<SimulatedFrames>(job.input) ? job.system.code().transmissions() : 1;
}

/// `before` is the answer of the transmissions before this one.
Job stage_of(const Job& job, int transmission, const Answer& before) {
  if (decodings_of(job) == 1) {
    return job;
  }
  Job stage{.system = job.system.first_transmissions(transmission + 1), .input = job.input};
  auto& frames = std::get<SimulatedFrames>(stage.input);
  if (frames.tracking != Tracking::kNone) {
    throw InputError("counts after each iteration are for one transmission; leave out the others");
  }
  frames.list_failures = frames.list_failures || transmission + 1 < decodings_of(job);
  if (transmission > 0) {
    frames.only = before.failed_frames;
  }
  return stage;
}

Answer follow(const Job& job, Answer before, Answer after) {
  const auto* frames = std::get_if<SimulatedFrames>(&job.input);
  const bool lists_failures = frames != nullptr && frames->list_failures;
  for (std::size_t chunk = 0; chunk < before.chunks.size(); ++chunk) {
    Counts& counts = after.chunks[chunk];
    counts.iterations += before.chunks[chunk].iterations;
    counts.retransmitted = std::move(before.chunks[chunk].retransmitted);
    counts.retransmitted.push_back(before.chunks[chunk].block_errors);
  }
  after.retransmitted_frames = std::move(before.retransmitted_frames);
  if (lists_failures && !before.chunks.empty()) {
    after.retransmitted_frames.push_back(std::move(before.failed_frames));
  }
  return after;
}

}  // namespace

std::vector<Answer> run_with_harq(Backend& backend, std::span<const Job> jobs,
                                  const StopFlag* stop) {
  if (std::ranges::all_of(jobs, [](const Job& job) { return decodings_of(job) == 1; })) {
    return backend.run(jobs, stop);
  }
  std::vector<Answer> answers(jobs.size());
  for (int transmission = 0;; ++transmission) {
    std::vector<Job> stages;
    std::vector<std::size_t> owners;
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      if (transmission < decodings_of(jobs[job])) {
        stages.push_back(stage_of(jobs[job], transmission, answers[job]));
        owners.push_back(job);
      }
    }
    if (stages.empty()) {
      return answers;
    }
    std::vector<Answer> found = backend.run(stages, stop);
    for (std::size_t stage = 0; stage < stages.size(); ++stage) {
      Answer& answer = answers[owners[stage]];
      answer = follow(jobs[owners[stage]], std::move(answer), std::move(found[stage]));
    }
  }
}

}  // namespace spat
