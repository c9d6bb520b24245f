#include "host/montecarlo/importance/sampler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/montecarlo/importance/parallel.hpp"
#include "host/montecarlo/importance/set_finder.hpp"
#include "spat/curve.hpp"

namespace spat {

bool serves_importance(const System& system) {
  return system.link.channel == Channel::kAwgn && system.code().transmissions() == 1 &&
         system.code_blocks() == 1;
}

void validate(const ImportanceRule& rule, const System& system) {
  require_biasable(system);
  if (std::isnan(rule.relative_error) || rule.relative_error <= 0 || rule.relative_error > 1) {
    throw InputError("the relative error must lie above 0, and up to 1");
  }
}

namespace importance {
namespace {

constexpr std::uint64_t kFirstRound = 8192;
constexpr std::uint64_t kLargestRound = 1U << 22U;
constexpr std::uint64_t kLeastRound = 1024;
constexpr double kMostImpulseFrames = 16384;
constexpr std::size_t kLeastRounds = 4;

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

/// An impulse has a limited size. Under QAM it also moves only one copy of a bit.
double least_searched_bler(const System& system) {
  const bool has_repeats =
      system.link.bits_per_symbol > 1 && std::ranges::max(system.graph->copies) > 1;
  return has_repeats ? 1e-7 : 1e-20;
}

}  // namespace

Sampler::Sampler(Simulator& simulator, const System& system, Noise noise)
    : simulator_(simulator),
      geometry_(system),
      runner_(simulator, geometry_.system(), noise),
      known_(geometry_) {
  runner_.on_batch = [this] { report(); };
}

void Sampler::report() const {
  const bool has_figure = findings_ && findings_->bler.value > 0;
  const double by_error =
      has_figure ? std::pow(rule_.relative_error / findings_->relative_error(), 2) : 0;
  const double by_frames =
      static_cast<double>(frames_used()) / static_cast<double>(rule_.max_frames);
  simulator_.monitor().progress(
      task_, std::max(std::min(by_error, 0.9), by_frames),
      fmt::format("{:.2f} dB: {} after {} frames, {} sets", tilts_->snr_db(),
                  has_figure ? fmt::format("BLER about {:.1e}", findings_->bler.value) : "tuning",
                  frames_used(), known_.sets().size()));
}

ByTilt<double> Sampler::climb(const Tilts& tilts) {
  constexpr std::uint64_t kFrames = 128;
  ByTilt<double> shares{};
  int tilt = 0;
  for (bool is_enough = false; tilt < kTilts && !is_enough && frames_left() >= kFrames; ++tilt) {
    const Stratum stratum{.bias = tilt_bias(tilts, tilt), .frames = kFrames};
    is_enough = runner_.run(tilts.snr_db(), {&stratum, 1}).size() > kFrames / 3;
  }
  std::fill_n(shares.begin(), std::max(tilt, 1), 1.0 / std::max(tilt, 1));
  return shares;
}

std::pair<Round, Lessons> Sampler::sample(const Tilts& tilts, Mixture& mixture,
                                          std::uint64_t frames, WeighingSettings settings) {
  std::vector<Stratum> strata;
  Round round;
  const auto add = [&](std::shared_ptr<const Bias> bias, double& share) {
    const std::uint64_t own = aligned(share * static_cast<double>(frames));
    share = static_cast<double>(own);
    round.frames += own;
    if (own != 0) {
      strata.push_back({.bias = std::move(bias), .frames = own});
    }
  };
  for (int tilt = 0; tilt < kTilts; ++tilt) {
    add(tilt_bias(tilts, tilt), mixture.tilt_shares[tilt] *= 1 - mixture.set_share);
  }
  if (mixture.set_share != 0) {
    mixture.sets =
        set_bias(geometry_, tilts, mixture.background, known_.sets(), known_.shares(), reach_);
    add(mixture.sets, mixture.set_share);
  }
  // The weights need the shares as they came out.
  for (double& share : mixture.tilt_shares) {
    share /= static_cast<double>(round.frames);
  }
  mixture.set_share /= static_cast<double>(round.frames);
  settings.frames = round.frames;
  const std::vector<SimulatedFrames> failed = runner_.run(tilts.snr_db(), strata);
  auto [failures, lessons] = weigh(simulator_, geometry_, tilts, mixture, known_, failed, settings);
  round.failures = std::move(failures);
  if (mixture.set_share != 0) {
    round.pushed = strata.back().frames;
    round.pushed_failures = std::ranges::count(failed, mixture.sets, &SimulatedFrames::bias);
  }
  return {std::move(round), std::move(lessons)};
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

void Sampler::drop_early_rounds() {
  // They were poorly tuned, and would only add variance. A floor takes longer to tune for.
  const auto add = [](std::uint64_t sum, const Round& round) { return sum + round.frames; };
  const auto frames_of = [&](std::size_t count) {
    return std::accumulate(rounds_.begin(), rounds_.begin() + static_cast<std::ptrdiff_t>(count),
                           std::uint64_t{0}, add);
  };
  const std::uint64_t most =
      frames_of(rounds_.size()) / (findings_ && findings_->has_floor() ? 4 : 10);
  while (first_counted_ + 1 < rounds_.size() &&
         (first_counted_ == 0 || frames_of(first_counted_ + 1) <= most)) {
    rounds_[first_counted_++].failures = {};
  }
}

std::span<const Round> Sampler::counted_rounds() const {
  return std::span(rounds_).subspan(first_counted_);
}

double Sampler::wanted_frames() const {
  const double growing =
      std::min<double>(kFirstRound * std::pow(1.3, rounds_.size()), kLargestRound);
  if (!findings_ || findings_->bler.value == 0 || findings_->has_floor()) {
    return growing;
  }
  // In the waterfall, the relative error alone decides.
  const double missing = std::pow(findings_->relative_error() / rule_.relative_error, 2) - 1;
  return std::clamp<double>(1.2 * missing * static_cast<double>(findings_->frames), kFirstRound,
                            growing);
}

bool Sampler::run_round() {
  const double wanted = wanted_frames();
  const std::uint64_t for_check = check_ ? 0 : std::min(kCheckFrames, rule_.max_frames / 3);
  const auto left = static_cast<double>(frames_left() - std::min(for_check, frames_left()));
  // A last round takes all that its impulses leave.
  const double size =
      1.7 * wanted < left ? wanted : std::max(left / 1.3, left - kMostImpulseFrames);
  if (size < (rounds_.empty() ? kLeastRound : wanted / 4)) {
    return false;
  }
  if (!rounds_.empty()) {
    try_impulses(aligned(std::min(size / (impulses_tried_ < 1024 ? 4 : 12), kMostImpulseFrames)));
  }
  // The sets need frames before they can show their worth.
  const double set_share = rounds_run_ < 3 ? 0.5 : allocation_.sets;
  Mixture mixture{.tilt_shares = allocation_.tilts,
                  .set_share = known_.sets().empty() ? 0 : set_share,
                  .background = background_};
  auto [round, lessons] = sample(*tilts_, mixture, aligned(size),
                                 {.least_weight = findings_ ? findings_->light_weight / 4 : 0,
                                  .recent_round = rounds_run_ - (rounds_.empty() ? 0 : 1)});
  rounds_.push_back(std::move(round));
  ++rounds_run_;
  drop_early_rounds();
  findings_.emplace(counted_rounds());

  const Round& last = rounds_.back();
  for (double& mass : lessons.masses) {
    mass = mass == 0
               ? 0
               : std::min(mass / static_cast<double>(last.frames) / findings_->bler.value, 1.0);
  }
  known_.learn(lessons.masses, lessons.evidence);
  if (!lessons.evidence.empty()) {
    const auto best =
        std::ranges::max_element(lessons.background_fit) - lessons.background_fit.begin();
    background_ += static_cast<int>(std::clamp<std::ptrdiff_t>(best - background_, -1, 1));
  }
  if (last.pushed != 0) {
    // Failures are the frames that take longest. Once there are enough, the pushes stop short, and
    // so come nearer to the sets that are not known.
    const double enough = 1500 + 0.05 * static_cast<double>(last.pushed);
    const double excess = static_cast<double>(last.pushed_failures + 1) / enough;
    reach_ = std::clamp(reach_ * static_cast<float>(std::pow(excess, -0.08)), 0.6F, 1.0F);
  }
  allocation_ = allocate(counted_rounds(), even_shares_);
  findings_->scattered_share = known_.scattered_share();
  learn_sets_from(
      worst_served(last, findings_->bler.value * static_cast<double>(findings_->frames)));
  return true;
}

void Sampler::move_to(double snr_db, ImportanceRule rule, std::string_view task) {
  rule_ = rule;
  task_ = task;
  if (tilts_ && tilts_->snr_db() == snr_db) {
    frames_before_ = simulator_.frames() - frames_at_pause_;
    return;
  }
  frames_before_ = simulator_.frames();
  rounds_.clear();
  first_counted_ = 0;
  findings_.reset();
  tilts_ = std::make_unique<Tilts>(geometry_, snr_db);
  Point plain{.system = geometry_.system(), .snr_db = snr_db, .noise = runner_.next_noise()};
  measure(simulator_, {&plain, 1},
          {.max_frames = std::min<std::uint64_t>(rule.max_frames / 4, 256), .max_errors = 0});
  mean_iterations_ = plain.counts.frames == 0 ? NAN : plain.counts.mean_iterations();
  even_shares_ = climb(*tilts_);
  allocation_ = {.tilts = even_shares_};
}

WeightedBler Sampler::sketch(double snr_db, std::size_t rounds, ImportanceRule rule,
                             std::string_view task) {
  move_to(snr_db, rule, task);
  // The first round of all has no sets.
  while ((rounds_.size() < rounds || rounds_run_ < 2) && run_round() &&
         !plain_counts_are_cheaper()) {
  }
  frames_at_pause_ = frames_used();
  return findings_.value_or(Findings({})).verdict();
}

WeightedBler Sampler::estimate(double snr_db, ImportanceRule rule, std::string_view task) {
  move_to(snr_db, rule, task);
  if (rounds_.empty()) {
    run_round();
  }
  if (plain_counts_are_cheaper()) {
    WeightedBler plain = count_plainly();
    frames_at_pause_ = frames_used();
    return plain;
  }
  const auto is_done = [&] {
    if (rounds_.size() < kLeastRounds || rounds_run_ < 6) {
      return false;
    }
    return findings_->bler.value == 0 ||
           (findings_->relative_error() <= rule.relative_error &&
            findings_->verdict().is_reliable() && findings_->is_settled(frames_left()));
  };
  while (!is_done() && run_round()) {
  }
  if (!check_) {
    check_against_plain_counts();
  }
  frames_at_pause_ = frames_used();
  return latest();
}

WeightedBler Sampler::latest() const {
  WeightedBler result = findings_.value_or(Findings({})).verdict();
  if (rounds_.size() < kLeastRounds || !check_) {
    result.doubt = "too few frames were decoded to search for a floor and to check the sampler";
  } else if (result.is_reliable() && result.bler < least_searched_bler(geometry_.system())) {
    result.doubt = fmt::format("the search for sets does not reach under BLER {:g} here",
                               least_searched_bler(geometry_.system()));
  } else if (!check_->passed()) {
    result.doubt =
        fmt::format("at {:.2f} dB the sampler gives {:.2e}, against {} errors in {} frames",
                    check_->snr_db, check_->weighted.value, check_->block_errors, check_->frames);
  }
  if (!result.is_reliable()) {
    result.bler = findings_ ? findings_->lower_bound : 0;
    result.interval = {.low = result.bler, .high = NAN};
  }
  result.frames = frames_used();
  result.mean_iterations = mean_iterations_;
  result.check = check_;
  return result;
}

}  // namespace importance
}  // namespace spat
