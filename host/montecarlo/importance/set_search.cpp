// Where the Sampler finds its sets: in impulses, and in the failures of each round.

#include <algorithm>

#include "host/montecarlo/importance/sampler.hpp"
#include "host/montecarlo/importance/set_finder.hpp"

namespace spat::importance {
namespace {

/// A set shows in the first iterations, and later ones only cost time.
System briefly(System system) {
  system.decoder.iterations = std::min(system.decoder.iterations, 24);
  return system;
}

/// The heaviest failures, which the mixture serves worst. `sum` is that of all weights so far.
std::vector<SimulatedFrames> worst_served(const Round& round, double sum) {
  std::vector<const Failure*> heaviest;
  for (const Failure& failure : round.failures) {
    // A light failure at a known set would only give a near copy of that set.
    if (failure.floor_share < 0.9 || failure.own_weight > 2e-4 * sum) {
      heaviest.push_back(&failure);
    }
  }
  std::ranges::stable_sort(heaviest, std::greater(), &Failure::own_weight);
  heaviest.resize(std::min<std::size_t>({heaviest.size(), 128 + round.frames / 128, 600}));
  std::vector<SimulatedFrames> frames(heaviest.size());
  std::ranges::transform(heaviest, frames.begin(), &Failure::frame);
  return frames;
}

}  // namespace

void Sampler::learn_from(const Round& round, double sum_of_weights) {
  learn_sets_from(worst_served(round, sum_of_weights));
  learn_noise_from(round);
}

void Sampler::learn_noise_from(const Round& round) {
  // The highest priorities are a sample in proportion to the weights, in which none counts twice.
  std::vector<std::pair<double, const Failure*>> priorities;
  for (const Failure& failure : round.failures) {
    if (failure.is_unexplained()) {
      priorities.emplace_back(failure.weight / lot_of(failure.frame, 1), &failure);
    }
  }
  std::ranges::stable_sort(priorities, std::greater(), [](const auto& one) { return one.first; });
  std::vector<NoiseProfile> profiles(noise_sets_.wanted_of(priorities.size()));
  const Mixture mixture{.background = background_};
  in_parts(simulator_, profiles.size(), [&](std::size_t, std::size_t first, std::size_t end) {
    Weigher weigher(geometry_, *tilts_, mixture);
    for (std::size_t index = first; index < end; ++index) {
      weigher.draw(priorities[index].second->frame);
      weigher.prepare_sets();
      profiles[index] = profile_of(geometry_, weigher);
    }
  });
  noise_sets_.learn(*tilts_, std::move(profiles));
}

void Sampler::learn_sets_from(std::span<const SimulatedFrames> frames) {
  std::vector<FailureTrace> traces(frames.size());
  const Mixture mixture{.background = background_};
  in_parts(simulator_, frames.size(), [&](std::size_t part, std::size_t first, std::size_t end) {
    std::unique_ptr<cpu::Inspector>& inspector = inspectors_.at(part);
    if (!inspector) {
      inspector = std::make_unique<cpu::Inspector>(briefly(geometry_.system()));
    }
    const auto own = frames.subspan(first, end - first);
    std::ranges::move(trace_failures(geometry_, *inspector, own, simulator_.stop()),
                      &traces[first]);
    Weigher weigher(geometry_, *tilts_, mixture);
    for (std::size_t index = first; index < end; ++index) {
      fit_strengths(weigher, frames[index], traces[index].members);
    }
  });
  for (const FailureTrace& trace : traces) {
    if (!trace.members.empty()) {
      known_.add(*tilts_, trace.members, rounds_run_);
    }
  }
}

void Sampler::try_impulses(std::uint64_t frames) {
  constexpr std::uint64_t kFramesEach = 8;
  std::vector<Impulse> impulses(std::min<std::uint64_t>(frames / kFramesEach, 768));
  if (impulses.empty()) {
    return;
  }
  const std::uint64_t seed = runner_.next_noise().seed;
  in_parts(simulator_, impulses.size(), [&](std::size_t, std::size_t first, std::size_t end) {
    for (std::size_t index = first; index < end; ++index) {
      impulses[index] = random_impulse(geometry_, *tilts_, seed + index);
    }
  });
  std::vector<RotatedSet> sets(impulses.size());
  std::ranges::transform(impulses, sets.begin(), &Impulse::set);
  const Stratum stratum{
      .bias = set_bias(geometry_, *tilts_, background_, sets, std::vector(sets.size(), 1.0)),
      .frames = frames};
  impulses_tried_ += impulses.size();
  std::vector<SimulatedFrames> failures = runner_.run(tilts_->snr_db(), {&stratum, 1});
  // The less it took, the likelier the set.
  const BiasTables tables = stratum.bias->tables();
  std::vector<std::pair<double, std::size_t>> order;
  order.reserve(failures.size());
  for (const SimulatedFrames& frame : failures) {
    const FramePushes pushes(tables, frame.noise.seed, frame.noise.stream, frame.first);
    order.emplace_back(impulses[pushes.set()].size, order.size());
  }
  std::ranges::sort(order);
  std::vector<SimulatedFrames> weakest(std::min<std::size_t>(order.size(), frames / 64));
  for (std::size_t index = 0; index < weakest.size(); ++index) {
    weakest[index] = failures[order[index].second];
  }
  learn_sets_from(weakest);
}

}  // namespace spat::importance
