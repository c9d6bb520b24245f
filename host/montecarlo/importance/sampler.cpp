#include "host/montecarlo/importance/sampler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/montecarlo/importance/curves.hpp"
#include "spat/curve.hpp"

namespace spat {

bool serves_importance(const System& system) {
  return system.link.channel == Channel::kAwgn && system.code().transmissions() == 1 &&
         system.code_blocks() == 1;
}

std::uint64_t ImportanceRule::frames_for(const System& system) const {
  return max_frames != 0 ? max_frames
                         : static_cast<std::uint64_t>(std::clamp(1e10 / system.edges(), 3e6, 3e7));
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
constexpr std::uint64_t kLeastFramesToWalk = 100'000;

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
      known_(geometry_),
      noise_sets_(geometry_) {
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
      fmt::format("{}: {} after {} frames, {} sets",
                  simulator_.monitor().snr_text(geometry_.system(), tilts_->snr_db()),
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

std::shared_ptr<const Bias> Sampler::bias_of_sets(const Tilts& tilts,
                                                  const Mixture& mixture) const {
  std::vector<RotatedSet> sets(known_.sets().begin(), known_.sets().end());
  for (RotatedSet& set : sets) {
    for (Member& member : set.members) {
      member.strength *= reach_;
    }
  }
  std::ranges::copy(noise_sets_.sets(), std::back_inserter(sets));
  std::vector<double> shares;
  const auto add_shares = [&](const std::vector<double>& own, double part) {
    const double sum = std::reduce(own.begin(), own.end());
    std::ranges::transform(own, std::back_inserter(shares),
                           [&](double share) { return part * share / sum; });
  };
  add_shares(known_.shares(), 1 - mixture.noise_part);
  add_shares(noise_sets_.shares(), mixture.noise_part);
  return set_bias(geometry_, tilts, mixture.background, sets, shares);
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
    mixture.sets = bias_of_sets(tilts, mixture);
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

std::span<const Round> Sampler::counted_rounds() const {
  return std::span(rounds_).subspan(rounds_.size() > 1 ? 1 : 0);
}

double Sampler::wanted_frames() const {
  return std::min<double>(kFirstRound * std::pow(1.3, rounds_.size()), kLargestRound);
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
  const double worth = rounds_run_ < 3 ? 0.4 : allocation_.known_sets;
  const double of_known = known_.sets().empty() ? 0 : worth;
  const double of_noise = noise_sets_.sets().empty() ? 0 : allocation_.noise_sets;
  Mixture mixture{.tilt_shares = allocation_.tilts,
                  .set_share = std::min(of_known + of_noise, 0.7),
                  .noise_part = of_noise == 0 ? 0 : of_noise / (of_known + of_noise),
                  .background = background_};
  auto [round, lessons] = sample(*tilts_, mixture, aligned(size),
                                 {.least_weight = findings_ ? findings_->light_weight / 4 : 0,
                                  .recent_round = rounds_run_ - (rounds_.empty() ? 0 : 1)});
  round.emphasis = std::pow(std::max(size, wanted), 0.75);
  rounds_.push_back(std::move(round));
  ++rounds_run_;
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
  findings_->is_searched = frames_used() >= ImportanceRule().frames_for(geometry_.system()) / 5;
  learn_from(last, findings_->bler.value * static_cast<double>(findings_->frames));
  return true;
}

void Sampler::move_to(double snr_db, ImportanceRule rule, std::string_view task) {
  rule.max_frames = rule.frames_for(geometry_.system());
  rule_ = rule;
  task_ = task;
  wanted_db_ = snr_db;
  if (tilts_ && tilts_->snr_db() == snr_db) {
    frames_before_ = simulator_.frames() - frames_at_pause_;
    return;
  }
  frames_before_ = simulator_.frames();
  Point plain{.system = geometry_.system(), .snr_db = snr_db, .noise = runner_.next_noise()};
  measure(simulator_, {&plain, 1},
          {.max_frames = std::min<std::uint64_t>(rule.max_frames / 4, 256), .max_errors = 0});
  mean_iterations_ = plain.counts.frames == 0 ? NAN : plain.counts.mean_iterations();
  if (plain.counts.block_errors == 0 && rule.max_frames >= kLeastFramesToWalk) {
    walk_up_to(snr_db);
  }
  start_at(snr_db);
}

void Sampler::start_at(double snr_db) {
  rounds_.clear();
  findings_.reset();
  tilts_ = std::make_unique<Tilts>(geometry_, snr_db);
  even_shares_ = climb(*tilts_);
  allocation_ = {.tilts = even_shares_};
}

void Sampler::walk_up_to(double snr_db) {
  // A step aims to raise the BLER's probit by this much, which is about a decade near 1e-5.
  constexpr double kProbitStep = 0.45;
  constexpr double kLargestStepDb = 1;
  double step_db = 0.3;
  // The sets of a much higher SNR lack the failures that matter here.
  if (!findings_ || snr_db < tilts_->snr_db() - kLargestStepDb / 2) {
    start_at(snr_db);
    const double first_db = frequent_errors_db();
    if (first_db + step_db > snr_db) {
      return;
    }
    start_at(first_db);
    run_round();
  }
  while (findings_ && findings_->bler.value > least_searched_bler(geometry_.system()) / 100 &&
         tilts_->snr_db() + 1.3 * step_db < snr_db && frames_used() < rule_.max_frames / 3) {
    const double before = probit_of(findings_->bler.value);
    start_at(std::round(1000 * (tilts_->snr_db() + step_db)) / 1000);
    run_round();
    run_round();
    const double rise = findings_ ? probit_of(findings_->bler.value) - before : 0;
    step_db = std::min(step_db * std::clamp(kProbitStep / std::max(rise, 0.01), 0.5, 2.0),
                       kLargestStepDb);
  }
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
            findings_->verdict().is_reliable() && findings_->is_settled());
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
  // An interruption on the way up leaves only the findings of another SNR.
  const bool has_arrived = tilts_ && tilts_->snr_db() == wanted_db_;
  const Findings findings = has_arrived ? findings_.value_or(Findings({})) : Findings({});
  WeightedBler result = findings.verdict();
  if (rounds_.size() < kLeastRounds || !check_) {
    result.doubt = "too few frames were decoded to search for a floor and to check the sampler";
  } else if (result.is_reliable() && result.bler < least_searched_bler(geometry_.system())) {
    result.doubt = fmt::format("the search for sets does not reach under BLER {:g} here",
                               least_searched_bler(geometry_.system()));
  } else if (!check_->passed()) {
    result.doubt =
        fmt::format("in its check the sampler gives {:.2e}, against {} errors in {} frames",
                    check_->weighted.value, check_->block_errors, check_->frames);
  }
  if (!result.is_reliable()) {
    result.bler = findings.lower_bound;
    result.floor_share = NAN;
    result.interval = {.low = result.bler, .high = NAN};
  }
  result.frames = frames_used();
  result.mean_iterations = mean_iterations_;
  result.check = check_;
  return result;
}

}  // namespace importance
}  // namespace spat
