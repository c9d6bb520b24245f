#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/montecarlo/forecast.hpp"
#include "host/search/judge.hpp"
#include "host/search/race.hpp"

namespace spat {
namespace {

// A race runs until one sigma between two unrelated rivals is worth this much SNR.
constexpr double kResolutionDb = 0.009;
constexpr double kIndifferenceDb = 0.006;
constexpr double kLeastErrors = 80;
constexpr double kMostErrors = 4000;

// Races on one noise share the holder's frames, which saves a third of the work. They also share
// its luck, so the noise changes now and then, and after every swap.
constexpr int kRacesOnOneNoise = 13;

// The BLER objective knows no slope, and resolves 3 % of the BLER.
constexpr StopRule kBlerLimit{.max_frames = 2'000'000, .max_errors = 2000};
constexpr double kBlerIndifference = 0.015;

constexpr std::uint64_t kErrorsToShow = 10;

StopRule race_limit(const SearchSettings& settings, double slope) {
  StopRule limit = kBlerLimit;
  if (settings.objective == Objective::kOperatingPoint) {
    const double errors =
        std::clamp(2 / std::pow(kResolutionDb * slope, 2), kLeastErrors, kMostErrors);
    limit = {.max_frames = static_cast<std::uint64_t>(1.5 * errors / settings.target_bler),
             .max_errors = static_cast<std::uint64_t>(errors)};
  }
  return {.max_frames = settings.max_frames.value_or(limit.max_frames),
          .max_errors = settings.max_errors.value_or(limit.max_errors)};
}

class RaceJudge final : public Judge {
 public:
  RaceJudge(Simulator& simulator, const System& start, const SearchSettings& settings)
      : simulator_(simulator), settings_(settings), noise_(settings.seed, Purpose::kSearch) {
    if (settings.objective == Objective::kBler) {
      snr_db_ = settings.snrs_db.front();
    } else {
      locate(start);
    }
  }

  std::size_t pick(std::span<const System> rivals,
                   const std::function<void()>& after_batch) override {
    if (swapped_ && settings_.objective == Objective::kOperatingPoint) {
      follow(rivals.front());
    }
    if (swapped_ || races_ % kRacesOnOneNoise == 0) {
      race_ = race_settings();
      holder_ = {};
      races_ = 0;
    }
    ++races_;
    const RaceResult result = race(simulator_, rivals, race_, holder_, after_batch);
    swapped_ = result.winner != 0;
    counts_ = result.counts;
    return result.winner;
  }

  [[nodiscard]] std::string standing() const override {
    return counts_.block_errors < kErrorsToShow
               ? fmt::format("racing at {:.2f} dB", snr_db_)
               : fmt::format("BLER {:.1e} at {:.2f} dB", counts_.bler(), snr_db_);
  }

  [[nodiscard]] std::optional<double> score() const override {
    if (counts_.block_errors < kErrorsToShow) {
      return std::nullopt;
    }
    return settings_.objective == Objective::kBler
               ? counts_.bler()
               : snr_db_ + std::log(counts_.bler() / settings_.target_bler) / slope_;
  }

 private:
  RaceSettings race_settings() {
    const bool by_bler = settings_.objective == Objective::kBler;
    return {.snr_db = snr_db_,
            .noise = noise_.next(),
            .limit = race_limit(settings_, slope_),
            .indifference = by_bler ? kBlerIndifference : kIndifferenceDb * slope_};
  }

  void locate(const System& system) {
    const Crossing crossing =
        rough_operating_point(simulator_, system, settings_.target_bler, noise_);
    snr_db_ = crossing.snr_db.value;
    slope_ = crossing.slope;
  }

  // Moves the race to the new pattern's operating point, along the known slope if that is near.
  void follow(const System& winner) {
    constexpr double kErrors = 30;
    if (static_cast<double>(counts_.block_errors) < kErrors) {
      Point point{.system = winner, .snr_db = snr_db_, .noise = noise_.next(), .counts = {}};
      measure(simulator_, {&point, 1},
              {.max_frames = static_cast<std::uint64_t>(2 * kErrors / settings_.target_bler),
               .max_errors = static_cast<std::uint64_t>(kErrors)});
      counts_ = point.counts;
    }
    if (const double ratio = counts_.bler() / settings_.target_bler; ratio > 0.1 && ratio < 10) {
      snr_db_ += std::log(ratio) / slope_;
    } else {
      locate(winner);
    }
    counts_ = {};
  }

  Simulator& simulator_;
  const SearchSettings& settings_;
  NoiseSource noise_;
  double snr_db_ = 0;
  double slope_ = 0;
  Counts counts_;
  RaceSettings race_;
  RaceRecord holder_;
  int races_ = 0;
  bool swapped_ = false;
};

}  // namespace

double forecast_race_frames(const System& start, const SearchSettings& settings) {
  const StopRule limit = race_limit(settings, forecast_slope(start, settings.target_bler));
  auto frames = static_cast<double>(limit.max_frames);
  if (limit.max_errors != 0) {
    frames = std::min(frames, static_cast<double>(limit.max_errors) / settings.target_bler);
  }
  // Most rivals drop out once the leader has a few dozen errors.
  return std::min(0.6 * frames, 25 / settings.target_bler + 0.03 * frames);
}

std::unique_ptr<Judge> make_race_judge(Simulator& simulator, const System& start,
                                       const SearchSettings& settings) {
  return std::make_unique<RaceJudge>(simulator, start, settings);
}

}  // namespace spat
