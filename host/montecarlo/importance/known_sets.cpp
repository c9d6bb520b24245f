#include "host/montecarlo/importance/known_sets.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace spat::importance {

std::vector<double> KnownSets::shares() const {
  // Flatter than the masses, since a set also stands in for its unknown neighbours.
  std::vector<double> shares(sets_.size());
  double tried = 0;
  double untried = 0;
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const State& state = states_[set];
    shares[set] = std::pow(state.mass, 0.7);
    (state.trials == 0 ? untried : tried) += shares[set];
  }
  constexpr double kTrialShare = 0.3;
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    shares[set] *= states_[set].trials == 0 ? kTrialShare / untried : (1 - kTrialShare) / tried;
  }
  return shares;
}

double KnownSets::scattered_share() const {
  constexpr double kLittle = 0.002;
  double sum = 0;
  for (const State& state : states_) {
    sum += state.trials > 0 && state.mass < kLittle ? state.mass : 0;
  }
  return std::min(sum, 1.0);
}

void KnownSets::add(const Tilts& tilts, std::span<const Member> members, int round) {
  std::vector<int> positions(members.size());
  std::ranges::transform(members, positions.begin(), &Member::position);
  const std::uint64_t key = geometry_.class_of(positions);
  if (!keys_.insert(key).second) {
    return;
  }
  std::vector<RotatedSet> runs;
  std::vector<double> logs;
  for (const Rotations run : geometry_.rotations_of(members)) {
    double log = std::log(run.count);
    for (const auto [position, strength] :
         runs.emplace_back(rotated_set(geometry_, members, run)).members) {
      log += std::min(strength * strength, 1.0F) * geometry_.copies(position) *
             tilts.log_error(geometry_.places()[position].bit);
    }
    logs.push_back(log);
  }
  for (std::size_t run = 0; run < runs.size(); ++run) {
    // Until its trial, a run's mass is a guess against the others of its set.
    if (const double guess = std::exp(logs[run] - std::ranges::max(logs)); guess > 0.1) {
      sets_.push_back(std::move(runs[run]));
      states_.push_back({.key = key, .round = round, .mass = guess});
    }
  }
}

void KnownSets::refit(std::size_t set, std::span<const SetEvidence* const> evidence) {
  std::vector<Member>& members = sets_[set].members;
  std::vector<double> means(members.size());
  double sum = 0;
  double squares = 0;
  for (const SetEvidence* failure : evidence) {
    sum += failure->weight;
    squares += failure->weight * failure->weight;
    for (std::size_t member = 0; member < members.size(); ++member) {
      // A little short of the failures' mean, a push reaches more of the sets nearby.
      const float seen = 0.92F * failure->strengths[member];
      means[member] += failure->weight * (std::isnan(seen) ? members[member].strength : seen);
    }
  }
  double along = 0;
  double length = 0;
  for (std::size_t member = 0; member < members.size(); ++member) {
    means[member] /= sum;
    const double strength = geometry_.takes_push(members, member) ? members[member].strength : 0;
    along += means[member] * strength;
    length += strength * strength;
  }
  // A few failures show the push's length. Its direction takes many more.
  const double count = sum * sum / squares;
  double& support = states_[set].support;
  const double scale =
      length == 0 ? 1 : std::lerp(1, along / length, count / (count + support + 1));
  for (std::size_t member = 0; member < members.size(); ++member) {
    float& strength = members[member].strength;
    strength = static_cast<float>(
        std::lerp(scale * strength, means[member], count / (count + support + 8)));
  }
  support = 0.7 * (support + count);
}

void KnownSets::learn(std::span<const double> masses, std::span<const SetEvidence> evidence) {
  std::vector<std::vector<const SetEvidence*>> by_set(masses.size());
  for (const SetEvidence& failure : evidence) {
    by_set[failure.set].push_back(&failure);
  }
  for (std::size_t set = 0; set < masses.size(); ++set) {
    State& state = states_[set];
    state.mass = std::lerp(state.mass, masses[set], std::max(1.0 / ++state.trials, 0.3));
    if (!by_set[set].empty()) {
      refit(set, by_set[set]);
    }
  }
  prune();
}

void KnownSets::prune() {
  // The pushes to weigh for each failure, over all rotations.
  constexpr double kMostWork = 1.5e6;
  constexpr double kNegligible = 1e-3;
  std::vector<std::size_t> order(sets_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](auto set) { return states_[set].mass; });
  double left = 0;
  for (const State& state : states_) {
    left += state.mass;
  }
  std::vector<RotatedSet> sets;
  std::vector<State> states;
  keys_.clear();
  double work = 0;
  for (const std::size_t set : order) {
    work +=
        static_cast<double>((sets_[set].members.size() + 8) * std::max(sets_[set].rotations, 16));
    if (work > kMostWork || left < kNegligible || states_[set].mass == 0) {
      break;
    }
    left -= states_[set].mass;
    sets.push_back(std::move(sets_[set]));
    states.push_back(states_[set]);
    keys_.insert(states_[set].key);
  }
  sets_ = std::move(sets);
  states_ = std::move(states);
}

}  // namespace spat::importance
