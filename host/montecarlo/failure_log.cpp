#include "host/montecarlo/failure_log.hpp"

#include <algorithm>
#include <iterator>

namespace spat {

std::span<const std::uint64_t> FailureLog::below(std::uint64_t frames) const {
  return {failed_frames_.begin(), std::ranges::lower_bound(failed_frames_, frames)};
}

void FailureLog::recall(Simulator& simulator, std::uint64_t goal) {
  if (!ledger_) {
    ledger_ = simulator.stored_series(series_);
  }
  if (ledger_->checkpoints.empty()) {
    return;
  }
  const Checkpoint& known = ledger_->checkpoints.back();
  const std::uint64_t frames =
      known.counts.frames >= goal ? goal : known.counts.frames / kFrameAlignment * kFrameAlignment;
  if (frames > frames_) {
    simulator.credit_reused(frames - frames_);
    frames_ = frames;
    failed_frames_.assign(known.failed_frames.begin(),
                          std::ranges::lower_bound(known.failed_frames, frames));
  }
}

void FailureLog::add(const Answer& answer) {
  frames_ += answer.total().frames;
  std::ranges::copy(answer.failed_frames, std::back_inserter(failed_frames_));
  if (ledger_) {
    ledger_->keep({.counts = {.frames = frames_}, .failed_frames = failed_frames_}, false);
  }
}

void FailureLog::extend(Simulator& simulator, std::span<const Goal> goals,
                        const std::function<bool()>& goes_on) {
  for (const auto [log, frames] : goals) {
    log->recall(simulator, frames);
  }
  std::vector<Goal> open(goals.begin(), goals.end());
  const auto is_met = [](Goal goal) { return goal.log->frames_ >= goal.frames; };
  for (std::erase_if(open, is_met); !open.empty(); std::erase_if(open, is_met)) {
    std::vector<Job> jobs;
    for (const auto [log, frames] : open) {
      const Series& series = log->series_;
      const std::uint64_t most = simulator.batch_frames(series.system, open.size());
      jobs.push_back({.system = series.system,
                      .input = SimulatedFrames{.snr_db = series.snr_db,
                                               .noise = series.noise,
                                               .first = log->frames_,
                                               .count = std::min(frames - log->frames_, most),
                                               .list_failures = true,
                                               .bias = series.bias}});
    }
    const std::vector<Answer> answers = simulator.run(jobs);
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      open[job].log->add(answers[job]);
      simulator.credit(answers[job].total().frames);
    }
    if (!goes_on()) {
      return;
    }
  }
}

std::uint64_t discordant_frames(std::span<const std::uint64_t> first,
                                std::span<const std::uint64_t> second) {
  std::vector<std::uint64_t> frames;
  std::ranges::set_symmetric_difference(first, second, std::back_inserter(frames));
  return frames.size();
}

}  // namespace spat
