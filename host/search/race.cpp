#include "host/search/race.hpp"

#include <algorithm>
#include <cmath>

namespace spat {
namespace {

// A rival is tested about a dozen times, so at 2.5 sigma one that equals the leader is dropped in
// a few races of a hundred, and one that is better hardly ever.
constexpr double kDropSigmas = 2.5;
// A wrong swap between near equals costs next to nothing, and a missed one is missed for good.
constexpr double kWinSigmas = 1.5;

struct Runner {
  std::size_t index = 0;
  Counts counts;
  std::vector<std::uint64_t> failed_frames;
};

/// McNemar's statistic: only frames on which the two differ are evidence.
struct Deficit {
  Deficit(const Runner& runner, const Runner& other)
      : errors(static_cast<double>(runner.counts.block_errors) -
               static_cast<double>(other.counts.block_errors)),
        sigma(std::sqrt(static_cast<double>(
            discordant_frames(runner.failed_frames, other.failed_frames) + 1))) {}

  double errors;
  double sigma;
};

const Runner& leader_of(const std::vector<Runner>& runners) {
  return *std::ranges::min_element(runners, {},
                                   [](const Runner& runner) { return runner.counts.block_errors; });
}

void run_until(Simulator& simulator, std::span<const System> rivals, const RaceSettings& settings,
               std::uint64_t goal, std::vector<Runner>& runners,
               const std::function<void()>& after_batch) {
  for (std::uint64_t done = runners.front().counts.frames; done < goal;) {
    const std::uint64_t count =
        std::min(goal - done, simulator.batch_frames(rivals.front(), runners.size()));
    std::vector<Job> jobs;
    jobs.reserve(runners.size());
    for (const Runner& runner : runners) {
      jobs.push_back({.system = rivals[runner.index],
                      .input = SimulatedFrames{.snr_db = settings.snr_db,
                                               .noise = settings.noise,
                                               .first = done,
                                               .count = count,
                                               .list_failures = true}});
    }
    const std::vector<Answer> answers = simulator.run(jobs);
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      runners[job].counts += answers[job].total();
      std::ranges::copy(answers[job].failed_frames, std::back_inserter(runners[job].failed_frames));
      simulator.credit(count);
    }
    done += count;
    if (after_batch) {
      after_batch();
    }
  }
}

void drop_losers(std::vector<Runner>& runners, double indifference) {
  const Runner leader = leader_of(runners);
  const Runner first = runners.front();
  std::erase_if(runners, [&](const Runner& runner) {
    if (const Deficit behind(runner, leader); behind.errors > kDropSigmas * behind.sigma) {
      return true;
    }
    if (first.index != 0 || runner.index == 0 || runner.index == leader.index) {
      return false;
    }
    // A challenger also goes once it is clear that it cannot lead the holder by enough.
    const Deficit behind(runner, first);
    return behind.errors + indifference * static_cast<double>(first.counts.block_errors) >
           kDropSigmas * behind.sigma;
  });
}

}  // namespace

std::uint64_t discordant_frames(std::span<const std::uint64_t> first,
                                std::span<const std::uint64_t> second) {
  std::vector<std::uint64_t> frames;
  std::ranges::set_symmetric_difference(first, second, std::back_inserter(frames));
  return frames.size();
}

RaceResult race(Simulator& simulator, std::span<const System> rivals, const RaceSettings& settings,
                const std::function<void()>& after_batch) {
  std::vector<Runner> runners(rivals.size());
  for (std::size_t index = 0; index < rivals.size(); ++index) {
    runners[index].index = index;
  }
  std::uint64_t goal = kFrameAlignment;
  while (runners.size() > 1 && !settings.limit.is_met(leader_of(runners).counts)) {
    run_until(simulator, rivals, settings, std::min(goal, settings.limit.max_frames), runners,
              after_batch);
    drop_losers(runners, settings.indifference);
    // The last round stops where the limit is expected, not at the next doubling.
    const double to_limit =
        1.05 / std::max(settings.limit.fraction(leader_of(runners).counts), 0.1);
    const double next = static_cast<double>(goal) * std::min(to_limit, 2.0);
    goal = (static_cast<std::uint64_t>(next) + kFrameAlignment - 1) / kFrameAlignment *
           kFrameAlignment;
  }

  const Runner* winner = &leader_of(runners);
  if (const Runner& holder = runners.front(); holder.index == 0) {
    if (const Deficit behind(holder, *winner); behind.errors < kWinSigmas * behind.sigma) {
      winner = &holder;
    }
  }
  return {.winner = winner->index, .counts = winner->counts};
}

}  // namespace spat
