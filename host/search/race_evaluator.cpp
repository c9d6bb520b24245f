#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/montecarlo/forecast.hpp"
#include "host/montecarlo/waterfall.hpp"
#include "host/search/race.hpp"
#include "host/search/step_evaluator.hpp"

namespace spat {
namespace {

/// A step screens its rivals at a high BLER, where errors are cheap. Curves cross, so that race
/// only picks the few that meet the incumbent in a final race at the target.
struct Stage {
  /// A race runs until one sigma between two unrelated rivals is worth this much SNR.
  double resolution_db;
  double indifference_db;
};
constexpr Stage kScreening{.resolution_db = 0.014, .indifference_db = 0};
constexpr Stage kFinal{.resolution_db = 0.009, .indifference_db = 0.008};
constexpr std::size_t kFinalists = 3;
/// A finalist trailed the incumbent by less than this in the screening.
constexpr double kQualifyingDb = 0.002;
constexpr double kScreeningOverTarget = 15;
constexpr double kHighestScreeningBler = 0.1;

constexpr double kLeastErrors = 60;
constexpr double kMostErrors = 4000;
constexpr double kFirstErrors = 4;

// Races on one noise share the incumbent's frames, which saves a third of the work. They also share
// its sampling error, so the noise changes now and then, and after every swap.
constexpr int kRacesOnOneNoise = 13;

// The BLER objective knows no slope, and resolves 3 % of the BLER.
constexpr StopRule kBlerLimit{.max_frames = 2'000'000, .max_errors = 2000};
constexpr double kBlerIndifference = 0.015;

constexpr std::uint64_t kErrorsToShow = 10;

double screening_bler(double target_bler) {
  return std::max(target_bler, std::min(kScreeningOverTarget * target_bler, kHighestScreeningBler));
}

/// The constrained form's best swaps show only near the target; screening costs it 0.01 dB on
/// (64,128).
bool screens(const SearchSettings& settings) {
  return settings.objective == Objective::kOperatingPoint && !settings.keep_information &&
         screening_bler(settings.target_bler) > 3 * settings.target_bler;
}

bool tilts(const SearchSettings& settings, const System& system) {
  return !settings.plain_races && serves_importance(system);
}

double errors_per_frame(const SearchSettings& settings, const System& system, double bler) {
  return tilts(settings, system) ? TiltedChannel::errors_per_frame(bler) : bler;
}

StopRule with_users_limits(StopRule limit, const SearchSettings& settings) {
  return {.max_frames = settings.max_frames.value_or(limit.max_frames),
          .max_errors = settings.max_errors.value_or(limit.max_errors)};
}

StopRule race_limit(const SearchSettings& settings, const Stage& stage, const TestPoint& point,
                    double errors_per_frame) {
  const double errors =
      std::clamp(errors_to_resolve({&point, 1}, stage.resolution_db), kLeastErrors, kMostErrors);
  return with_users_limits(
      {.max_frames = static_cast<std::uint64_t>(1.5 * errors / errors_per_frame),
       .max_errors = static_cast<std::uint64_t>(errors)},
      settings);
}

class RaceEvaluator final : public StepEvaluator {
 public:
  RaceEvaluator(Simulator& simulator, const System& start, const SearchSettings& settings)
      : simulator_(simulator),
        settings_(settings),
        by_bler_(settings.objective == Objective::kBler),
        noise_(settings.seed, Purpose::kSearch) {
    if (!by_bler_) {
      relocate(start, kLocating);
      start_score_ = curve_.snr_at(settings.target_bler);
    }
  }

  std::size_t pick(std::span<const System> systems,
                   const std::function<void()>& after_batch) override {
    if (races_++ % kRacesOnOneNoise == 0) {
      screening_ = {.settings = race_at(systems.front(), kScreening, screening_curve_,
                                        screening_bler(settings_.target_bler))};
      final_ = {.settings = by_bler_
                                ? bler_race()
                                : race_at(systems.front(), kFinal, curve_, settings_.target_bler)};
    }
    std::vector<RaceResult> entrants(systems.size());
    for (std::size_t rival = 0; rival < systems.size(); ++rival) {
      entrants[rival].rival = rival;
    }
    if (screens(settings_)) {
      entrants = finalists(run(screening_, systems, entrants, after_batch));
    }
    if (entrants.size() == 1) {
      return 0;
    }
    const std::vector<RaceResult> results = run(final_, systems, entrants, after_batch);
    if (const auto start = std::ranges::find(results, 0U, &RaceResult::rival);
        by_bler_ && counts_.frames == 0 && start != results.end()) {
      start_score_ = start->counts.front().bler();
    }
    const RaceResult& best = results.front();
    const RaceResult& winner = entrants[best.rival];
    counts_ = best.counts.front();
    if (winner.rival != 0) {
      races_ = 0;
      follow(systems[winner.rival], winner);
    }
    return winner.rival;
  }

  [[nodiscard]] std::string status() const override {
    if (!by_bler_) {
      return fmt::format("near SNR {:.2f} dB", curve_.snr_at(settings_.target_bler));
    }
    const double snr_db = settings_.snrs_db.front();
    return score() ? fmt::format("BLER {:.1e} at SNR {:.2f} dB", counts_.bler(), snr_db)
                   : fmt::format("racing at SNR {:.2f} dB", snr_db);
  }

  [[nodiscard]] std::optional<double> score() const override {
    if (!by_bler_) {
      return curve_.snr_at(settings_.target_bler);
    }
    return counts_.block_errors >= kErrorsToShow ? std::optional(counts_.bler()) : std::nullopt;
  }

  [[nodiscard]] std::optional<double> start_score() const override { return start_score_; }

 private:
  struct StageState {
    RaceSettings settings;
    RaceRecord incumbent;
  };

  std::vector<RaceResult> run(StageState& stage, std::span<const System> systems,
                              std::span<const RaceResult> entrants,
                              const std::function<void()>& after_batch) {
    std::vector<Rival> rivals;
    for (const RaceResult& entry : entrants) {
      rivals.push_back({systems[entry.rival]});
    }
    return race(simulator_, rivals, stage.settings, stage.incumbent, after_batch);
  }

  /// The incumbent comes first.
  static std::vector<RaceResult> finalists(std::vector<RaceResult> screening) {
    std::erase_if(screening, [](const RaceResult& one) {
      return one.rival == 0 || one.deficit_db.value > kQualifyingDb;
    });
    screening.resize(std::min(screening.size(), kFinalists));
    screening.insert(screening.begin(), RaceResult());
    return screening;
  }

  RaceSettings bler_race() {
    return {.points = {{.snr_db = settings_.snrs_db.front(), .noise = noise_.next()}},
            .limit = with_users_limits(kBlerLimit, settings_),
            .indifference_db = kBlerIndifference};
  }

  RaceSettings race_at(const System& system, const Stage& stage, const Waterfall& curve,
                       double bler) {
    const double snr_db = curve.snr_at(bler);
    const TestPoint point{
        .snr_db = snr_db,
        .noise = noise_.next(),
        .slope = curve.slope_at(bler),
        .tilted = tilts(settings_, system) ? TiltedChannel::at(system, snr_db, bler) : nullptr};
    const double yield = errors_per_frame(settings_, system, bler);
    return {.points = {point},
            .limit = race_limit(settings_, stage, point, yield),
            .indifference_db = stage.indifference_db,
            .first_frames = kFirstErrors / yield};
  }

  /// Moves both races to the new pattern's curve.
  void follow(const System& winner, const RaceResult& in_screening) {
    if (by_bler_) {
      return;
    }
    if (counts_.block_errors < 3 * kErrorsToShow) {
      relocate(winner);
      return;
    }
    curve_.move_to(final_.settings.points.front().snr_db, counts_);
    screening_curve_.middle_db += in_screening.deficit_db.value;
  }

  void relocate(const System& system, std::string_view task = "") {
    curve_ = locate(simulator_, system, settings_.target_bler, noise_, kErrorsToLocate, task);
    screening_curve_ =
        locate(simulator_, system, screening_bler(settings_.target_bler), noise_, 200, task);
  }

  Simulator& simulator_;
  const SearchSettings& settings_;
  bool by_bler_;
  NoiseSource noise_;
  /// The present pattern's, around the target and around the screening's BLER.
  Waterfall curve_;
  Waterfall screening_curve_;
  /// The last final's winner's.
  Counts counts_;
  std::optional<double> start_score_;
  StageState screening_;
  StageState final_;
  int races_ = 0;
};

}  // namespace

double forecast_race_frames(const System& start, const SearchSettings& settings) {
  const bool by_bler = settings.objective == Objective::kBler;
  const double bler =
      screens(settings) ? screening_bler(settings.target_bler) : settings.target_bler;
  const double yield = by_bler ? bler : errors_per_frame(settings, start, bler);
  const StopRule limit = by_bler ? with_users_limits(kBlerLimit, settings)
                                 : race_limit(settings, screens(settings) ? kScreening : kFinal,
                                              {.slope = forecast_slope(start, bler)}, yield);
  auto frames = static_cast<double>(limit.max_frames);
  if (limit.max_errors != 0) {
    frames = std::min(frames, static_cast<double>(limit.max_errors) / yield);
  }
  // Most rivals drop out once the leader has a few dozen errors. Finals add about half.
  return 1.5 * std::min(0.6 * frames, 50 / yield + 0.15 * frames);
}

std::unique_ptr<StepEvaluator> make_race_evaluator(Simulator& simulator, const System& start,
                                                   const SearchSettings& settings) {
  return std::make_unique<RaceEvaluator>(simulator, start, settings);
}

}  // namespace spat
