#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/montecarlo/forecast.hpp"
#include "host/montecarlo/waterfall.hpp"
#include "host/search/judge.hpp"
#include "host/search/race.hpp"

namespace spat {
namespace {

/// A step has a heat at a high BLER, where errors are cheap. Curves cross, so it only picks the few
/// challengers that meet the holder in a final at the target.
struct Stage {
  /// A race runs until one sigma between two unrelated rivals is worth this much SNR.
  double resolution_db;
  double indifference_db;
};
constexpr Stage kHeat{.resolution_db = 0.014, .indifference_db = 0};
constexpr Stage kFinal{.resolution_db = 0.009, .indifference_db = 0.008};
constexpr std::size_t kFinalists = 3;
/// A finalist trailed the holder by less than this in the heat.
constexpr double kQualifyingDb = 0.002;
constexpr double kHeatOverTarget = 15;
constexpr double kHighestHeatBler = 0.1;

constexpr double kLeastErrors = 60;
constexpr double kMostErrors = 4000;
constexpr double kFirstErrors = 4;

// Races on one noise share the holder's frames, which saves a third of the work. They also share
// its luck, so the noise changes now and then, and after every swap.
constexpr int kRacesOnOneNoise = 13;

// The BLER objective knows no slope, and resolves 3 % of the BLER.
constexpr StopRule kBlerLimit{.max_frames = 2'000'000, .max_errors = 2000};
constexpr double kBlerIndifference = 0.015;

constexpr std::uint64_t kErrorsToShow = 10;

double heat_bler(double target_bler) {
  return std::max(target_bler, std::min(kHeatOverTarget * target_bler, kHighestHeatBler));
}

/// The constrained form's best swaps show only near the target; heats cost it 0.01 dB on (64,128).
bool has_heat(const SearchSettings& settings) {
  return settings.objective == Objective::kOperatingPoint && !settings.keep_information &&
         heat_bler(settings.target_bler) > 3 * settings.target_bler;
}

StopRule with_users_limits(StopRule limit, const SearchSettings& settings) {
  return {.max_frames = settings.max_frames.value_or(limit.max_frames),
          .max_errors = settings.max_errors.value_or(limit.max_errors)};
}

StopRule race_limit(const SearchSettings& settings, const Stage& stage, const Leg& leg,
                    double bler) {
  const double errors =
      std::clamp(errors_to_resolve({&leg, 1}, stage.resolution_db), kLeastErrors, kMostErrors);
  return with_users_limits({.max_frames = static_cast<std::uint64_t>(1.5 * errors / bler),
                            .max_errors = static_cast<std::uint64_t>(errors)},
                           settings);
}

class RaceJudge final : public Judge {
 public:
  RaceJudge(Simulator& simulator, const System& start, const SearchSettings& settings)
      : simulator_(simulator),
        settings_(settings),
        by_bler_(settings.objective == Objective::kBler),
        noise_(settings.seed, Purpose::kSearch) {
    if (!by_bler_) {
      relocate(start);
    }
  }

  std::size_t pick(std::span<const System> systems,
                   const std::function<void()>& after_batch) override {
    if (races_++ % kRacesOnOneNoise == 0) {
      heat_ = {.settings = race_at(kHeat, heat_curve_, heat_bler(settings_.target_bler))};
      final_ = {.settings =
                    by_bler_ ? bler_race() : race_at(kFinal, curve_, settings_.target_bler)};
    }
    std::vector<Standing> field(systems.size());
    for (std::size_t rival = 0; rival < systems.size(); ++rival) {
      field[rival].rival = rival;
    }
    if (has_heat(settings_)) {
      field = finalists(run(heat_, systems, field, after_batch));
    }
    if (field.size() == 1) {
      return 0;
    }
    const Standing best = run(final_, systems, field, after_batch).front();
    const Standing& winner = field[best.rival];
    counts_ = best.counts.front();
    if (winner.rival != 0) {
      races_ = 0;
      follow(systems[winner.rival], winner);
    }
    return winner.rival;
  }

  [[nodiscard]] std::string standing() const override {
    if (!by_bler_) {
      return fmt::format("near {:.2f} dB", curve_.snr_at(settings_.target_bler));
    }
    const double snr_db = settings_.snrs_db.front();
    return score() ? fmt::format("BLER {:.1e} at {:.2f} dB", counts_.bler(), snr_db)
                   : fmt::format("racing at {:.2f} dB", snr_db);
  }

  [[nodiscard]] std::optional<double> score() const override {
    if (!by_bler_) {
      return curve_.snr_at(settings_.target_bler);
    }
    return counts_.block_errors >= kErrorsToShow ? std::optional(counts_.bler()) : std::nullopt;
  }

 private:
  struct Track {
    RaceSettings settings;
    RaceRecord holder;
  };

  std::vector<Standing> run(Track& track, std::span<const System> systems,
                            std::span<const Standing> field,
                            const std::function<void()>& after_batch) {
    std::vector<Rival> rivals;
    for (const Standing& entry : field) {
      rivals.push_back({systems[entry.rival]});
    }
    return race(simulator_, rivals, track.settings, track.holder, after_batch);
  }

  /// The holder comes first.
  static std::vector<Standing> finalists(std::vector<Standing> heat) {
    std::erase_if(heat, [](const Standing& one) {
      return one.rival == 0 || one.deficit_db.value > kQualifyingDb;
    });
    heat.resize(std::min(heat.size(), kFinalists));
    heat.insert(heat.begin(), Standing());
    return heat;
  }

  RaceSettings bler_race() {
    return {.legs = {{.snr_db = settings_.snrs_db.front(), .noise = noise_.next()}},
            .limit = with_users_limits(kBlerLimit, settings_),
            .indifference_db = kBlerIndifference};
  }

  RaceSettings race_at(const Stage& stage, const Waterfall& curve, double bler) {
    const Leg leg{
        .snr_db = curve.snr_at(bler), .noise = noise_.next(), .slope = curve.slope_at(bler)};
    return {.legs = {leg},
            .limit = race_limit(settings_, stage, leg, bler),
            .indifference_db = stage.indifference_db,
            .first_frames = kFirstErrors / bler};
  }

  /// Moves both races to the new pattern's curve.
  void follow(const System& winner, const Standing& in_heat) {
    if (by_bler_) {
      return;
    }
    if (counts_.block_errors < 3 * kErrorsToShow) {
      relocate(winner);
      return;
    }
    curve_.move_to(final_.settings.legs.front().snr_db, counts_);
    heat_curve_.middle_db += in_heat.deficit_db.value;
  }

  void relocate(const System& system) {
    curve_ = locate(simulator_, system, settings_.target_bler, noise_);
    heat_curve_ = locate(simulator_, system, heat_bler(settings_.target_bler), noise_, 200);
  }

  Simulator& simulator_;
  const SearchSettings& settings_;
  bool by_bler_;
  NoiseSource noise_;
  /// The present pattern's, around the target and around the heat's BLER.
  Waterfall curve_;
  Waterfall heat_curve_;
  /// The last final's winner's.
  Counts counts_;
  Track heat_;
  Track final_;
  int races_ = 0;
};

}  // namespace

double forecast_race_frames(const System& start, const SearchSettings& settings) {
  const bool by_bler = settings.objective == Objective::kBler;
  const double bler = has_heat(settings) ? heat_bler(settings.target_bler) : settings.target_bler;
  const StopRule limit = by_bler ? with_users_limits(kBlerLimit, settings)
                                 : race_limit(settings, has_heat(settings) ? kHeat : kFinal,
                                              {.slope = forecast_slope(start, bler)}, bler);
  auto frames = static_cast<double>(limit.max_frames);
  if (limit.max_errors != 0) {
    frames = std::min(frames, static_cast<double>(limit.max_errors) / bler);
  }
  // Most rivals drop out once the leader has a few dozen errors. Finals add about half.
  return 1.5 * std::min(0.6 * frames, 50 / bler + 0.15 * frames);
}

std::unique_ptr<Judge> make_race_judge(Simulator& simulator, const System& start,
                                       const SearchSettings& settings) {
  return std::make_unique<RaceJudge>(simulator, start, settings);
}

}  // namespace spat
