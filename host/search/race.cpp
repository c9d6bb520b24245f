#include "host/search/race.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace spat {
namespace {

// A wrong swap between near equals costs next to nothing, and a missed one is missed for good.
constexpr double kWinSigmas = 0.5;

// Early looks are many, and a true lead does not show in them yet, so chance alone would drop the
// best rival; but they cost little, so they can ask for more. Late looks are the reverse.
double drop_sigmas(double share_of_race) {
  return std::min(2.0 - 0.3 * std::log2(std::clamp(share_of_race, 1e-3, 1.0)), 3.7);
}

class Race {
 public:
  Race(Simulator& simulator, std::span<const System> rivals, const RaceSettings& settings,
       RaceRecord& holder)
      : simulator_(simulator),
        rivals_(rivals),
        settings_(settings),
        holder_(holder),
        challengers_(rivals.size() - 1) {
    for (std::size_t rival = 0; rival < rivals.size(); ++rival) {
      running_.push_back(rival);
    }
  }

  RaceResult run(const std::function<void()>& after_batch) {
    while (running_.size() > 1 && share_done() < 1) {
      // The last round stops where the limit is expected, not at the next doubling.
      const double growth = std::min(1.05 / std::max(share_done(), 0.1), 2.0);
      const auto wanted = static_cast<std::uint64_t>(static_cast<double>(frames_) * growth);
      frames_ =
          std::min((wanted / kFrameAlignment + 1) * kFrameAlignment, settings_.limit.max_frames);
      while (run_batch()) {
        if (after_batch) {
          after_batch();
        }
      }
      drop_losers();
    }
    const bool holds = running_.front() == 0 && !trails(0, leader(), kWinSigmas);
    const std::size_t winner = holds ? 0 : leader();
    return {.winner = winner, .counts = counts(winner)};
  }

 private:
  [[nodiscard]] std::span<const std::uint64_t> failures(std::size_t rival) const {
    const std::vector<std::uint64_t>& all =
        (rival == 0 ? holder_ : challengers_[rival - 1]).failed_frames;
    return {all.begin(), std::ranges::lower_bound(all, frames_)};
  }
  [[nodiscard]] Counts counts(std::size_t rival) const {
    return {.frames = frames_, .block_errors = failures(rival).size()};
  }
  [[nodiscard]] std::size_t leader() const {
    return std::ranges::min(running_, {},
                            [&](std::size_t rival) { return failures(rival).size(); });
  }
  [[nodiscard]] double share_done() const { return settings_.limit.fraction(counts(leader())); }

  /// McNemar's test: only frames on which the two differ are evidence. `handicap` is added to the
  /// rival's errors, as a share of the other's.
  [[nodiscard]] bool trails(std::size_t rival, std::size_t other, double sigmas,
                            double handicap = 0) const {
    const double deficit = static_cast<double>(failures(rival).size()) -
                           (1 - handicap) * static_cast<double>(failures(other).size());
    const auto discordant =
        static_cast<double>(discordant_frames(failures(rival), failures(other)));
    return deficit > sigmas * std::sqrt(discordant + 1);
  }

  /// Takes the rival as far toward `frames_` as the archive knows it.
  void recall(std::size_t rival, RaceRecord& record) {
    if (!record.ledger) {
      record.ledger = simulator_.ledger({.system = rivals_[rival],
                                         .snr_db = settings_.snr_db,
                                         .noise = settings_.noise,
                                         .list_failures = true});
    }
    if (record.ledger->checkpoints.empty()) {
      return;
    }
    const Checkpoint& known = record.ledger->checkpoints.back();
    const std::uint64_t frames = known.counts.frames >= frames_
                                     ? frames_
                                     : known.counts.frames / kFrameAlignment * kFrameAlignment;
    if (frames > record.frames) {
      simulator_.credit_reused(frames - record.frames);
      record.frames = frames;
      record.failed_frames.assign(known.failed_frames.begin(),
                                  std::ranges::lower_bound(known.failed_frames, frames));
    }
  }

  /// Brings the rivals nearer to `frames_`. Returns false if they are all there.
  bool run_batch() {
    const std::uint64_t most = simulator_.batch_frames(rivals_.front(), running_.size());
    std::vector<Job> jobs;
    std::vector<RaceRecord*> records;
    for (const std::size_t rival : running_) {
      RaceRecord& record = rival == 0 ? holder_ : challengers_[rival - 1];
      recall(rival, record);
      if (record.frames < frames_) {
        records.push_back(&record);
        jobs.push_back({.system = rivals_[rival],
                        .input = SimulatedFrames{.snr_db = settings_.snr_db,
                                                 .noise = settings_.noise,
                                                 .first = record.frames,
                                                 .count = std::min(frames_ - record.frames, most),
                                                 .list_failures = true}});
      }
    }
    if (jobs.empty()) {
      return false;
    }
    const std::vector<Answer> answers = simulator_.run(jobs);
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      const std::uint64_t frames = answers[job].total().frames;
      RaceRecord& record = *records[job];
      record.frames += frames;
      std::ranges::copy(answers[job].failed_frames, std::back_inserter(record.failed_frames));
      if (record.ledger) {
        record.ledger->keep(
            {.counts = {.frames = record.frames}, .failed_frames = record.failed_frames}, false);
      }
      simulator_.credit(frames);
    }
    return true;
  }

  void drop_losers() {
    const std::size_t best = leader();
    const double sigmas = drop_sigmas(share_done());
    const bool holder_runs = running_.front() == 0;
    std::erase_if(running_, [&](std::size_t rival) {
      // A challenger also goes once it is clear that it cannot lead the holder by enough.
      const bool futile = holder_runs && rival != 0 && rival != best &&
                          trails(rival, 0, sigmas, settings_.indifference);
      return futile || trails(rival, best, sigmas);
    });
  }

  Simulator& simulator_;
  std::span<const System> rivals_;
  const RaceSettings& settings_;
  RaceRecord& holder_;
  std::vector<RaceRecord> challengers_;
  std::vector<std::size_t> running_;
  /// Rivals are compared on the frames below this.
  std::uint64_t frames_ = 0;
};

}  // namespace

std::uint64_t discordant_frames(std::span<const std::uint64_t> first,
                                std::span<const std::uint64_t> second) {
  std::vector<std::uint64_t> frames;
  std::ranges::set_symmetric_difference(first, second, std::back_inserter(frames));
  return frames.size();
}

RaceResult race(Simulator& simulator, std::span<const System> rivals, const RaceSettings& settings,
                RaceRecord& holder, const std::function<void()>& after_batch) {
  return Race(simulator, rivals, settings, holder).run(after_batch);
}

}  // namespace spat
