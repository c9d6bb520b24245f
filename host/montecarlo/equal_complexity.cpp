#include "spat/equal_complexity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "spat/error.hpp"

namespace spat {
namespace {

double matching_iterations(const System& baseline, const System& rival) {
  // One division, so that a whole number stays whole.
  return static_cast<double>(baseline.decoder.iterations) * baseline.edges() /
         std::max(rival.edges(), 1);
}

/// Its sigma holds however the two are correlated.
Estimate between(const Estimate& first, const Estimate& second, double share) {
  return {.value = std::lerp(first.value, second.value, share),
          .sigma = (1 - share) * first.sigma + share * second.sigma};
}

/// The rival's gain over the baseline, at as few counts of its iterations as will do.
class GainByIterations {
 public:
  GainByIterations(Simulator& simulator, const System& baseline, const System& rival,
                   const OperatingPointSettings& settings, NoiseSource noise)
      : simulator_(simulator),
        baseline_(baseline),
        rival_(rival),
        settings_(settings),
        noise_(noise) {}

  [[nodiscard]] bool is_interrupted() const { return interrupted_; }

  Gain at(double iterations) {
    const auto fewer = static_cast<int>(std::floor(iterations));
    const auto more = static_cast<int>(std::ceil(iterations));
    measure_counts(fewer, more);
    const Gain& first = gains_.at(fewer);
    const Gain& second = gains_.at(more);
    Gain gain{.baseline = first.baseline, .interrupted = interrupted_};
    if (first.rival && second.rival && first.gain_db && second.gain_db) {
      const double share = iterations - fewer;
      gain.rival = {.snr_db = between(first.rival->snr_db, second.rival->snr_db, share),
                    .slope = std::lerp(first.rival->slope, second.rival->slope, share),
                    .mean_iterations = (1 - share) * first.rival->mean_iterations +
                                       share * second.rival->mean_iterations};
      gain.gain_db = between(*first.gain_db, *second.gain_db, share);
    }
    return gain;
  }

  /// The iterations from which the gain, moved by so many of its margins, is no loss. NaN if `most`
  /// are too few.
  double break_even(double margins, int most) {
    while (!interrupted_) {
      const auto above = std::ranges::find_if(
          gains_, [&](const auto& entry) { return level(entry.first, margins) >= 0; });
      const int more = above != gains_.end() ? above->first : -1;
      const int fewer = above != gains_.begin() ? std::prev(above)->first : -1;
      if (more == 0 || (more < 0 && fewer >= most)) {
        return more == 0 ? 0 : NAN;
      }
      if (fewer >= 0 && more >= 0 && more - fewer <= widest_gap(more)) {
        const double loss = -level(fewer, margins);
        return std::isinf(loss) ? more
                                : std::lerp(fewer, more, loss / (loss + level(more, margins)));
      }
      measure_between(fewer, more, margins, most);
    }
    return NAN;
  }

  [[nodiscard]] std::vector<TableEntry> points() const {
    std::vector<TableEntry> entries;
    for (const auto& [iterations, gain] : gains_) {
      if (gain.rival) {
        entries.push_back({.iterations = iterations,
                           .target_bler = settings_.target_bler,
                           .crossing = gain.rival});
      }
    }
    return entries;
  }

 private:
  /// Across it, the gain is a line to under 1 % of the iterations.
  static int widest_gap(int iterations) { return std::max(iterations / 8, 1); }

  [[nodiscard]] double level(int iterations, double margins) const {
    const std::optional<Estimate>& gain_db = gains_.at(iterations).gain_db;
    return gain_db ? gain_db->value + margins * gain_db->margin() : -HUGE_VAL;
  }

  /// Where the level is 0, from this count and its neighbour. A gain is about linear in the
  /// reciprocal of the iterations.
  [[nodiscard]] std::optional<double> guess_from(int iterations, double margins) const {
    auto second = gains_.upper_bound(iterations);
    second = second != gains_.end() ? second : std::prev(second);
    const int more = second->first;
    const int fewer = second != gains_.begin() ? std::prev(second)->first : more;
    const double low = level(fewer, margins);
    const double high = level(more, margins);
    if (std::isinf(low) || high <= low) {
      // A single count says nothing of the slope, and its neighbours are the likeliest.
      return gains_.size() == 1 ? std::optional(iterations + (low < 0 ? 1.0 : -2.0)) : std::nullopt;
    }
    const double reciprocal = std::lerp(1.0 / (fewer + 1), 1.0 / (more + 1), low / (low - high));
    return reciprocal > 0 ? 1 / reciprocal - 1 : HUGE_VAL;
  }

  /// Where the level is likely to pass 0. Either count is -1 if none is known on that side.
  void measure_between(int fewer, int more, double margins, int most) {
    const int least = fewer >= 0 ? fewer + 1 : more / 2;
    const int largest = more >= 0 ? more - 1 : std::min(2 * fewer + 1, most);
    const double guess = guess_from(fewer >= 0 ? fewer : more, margins)
                             .value_or(more >= 0 ? (least + largest) / 2 : largest);
    const auto first = static_cast<int>(std::clamp<double>(guess, least - 1, largest));
    measure_counts(std::max(first, least), std::clamp(first + widest_gap(first), least, largest));
  }

  void measure_counts(int fewer, int more) {
    std::vector<System> systems(fewer == more ? 1 : 2, rival_);
    systems.front().decoder.iterations = fewer;
    systems.back().decoder.iterations = more;
    const std::string task = fmt::format("comparing with {}{} iterations", fewer,
                                         fewer == more ? "" : fmt::format(" and {}", more));
    OperatingPointSettings settings = settings_;
    settings.task = settings.task.empty() ? settings.task : task;
    // On the same noise each time, the baseline's frames come from the archive.
    NoiseSource noise = noise_;
    const std::vector<Gain> of_baseline =
        measure_gains(simulator_, systems, baseline_, settings, noise);
    for (std::size_t index = 0; index < systems.size(); ++index) {
      Gain gain = of_baseline[index];
      std::swap(gain.baseline, gain.rival);
      if (gain.gain_db) {
        gain.gain_db->value = 0 - gain.gain_db->value;
      }
      interrupted_ = gain.interrupted;
      gains_[systems[index].decoder.iterations] = gain;
    }
  }

  Simulator& simulator_;
  const System& baseline_;
  const System& rival_;
  const OperatingPointSettings& settings_;
  NoiseSource noise_;
  std::map<int, Gain> gains_;
  bool interrupted_ = false;
};

}  // namespace

void validate_equal_complexity(const System& baseline, const System& rival) {
  if (baseline.complexity() == 0) {
    throw InputError(
        "at equal complexity the baseline must iterate; give it --iterations 1 or more");
  }
  if (const double iterations = matching_iterations(baseline, rival);
      iterations > limits::kIterations) {
    throw InputError(fmt::format(
        "equal complexity takes {:.0f} iterations, and the limit is {}; give the baseline fewer",
        iterations, limits::kIterations));
  }
}

EqualComplexity measure_at_equal_complexity(Simulator& simulator, const System& baseline,
                                            const System& rival,
                                            const OperatingPointSettings& settings,
                                            NoiseSource noise, bool with_ratio) {
  validate_equal_complexity(baseline, rival);
  GainByIterations gains(simulator, baseline, rival, settings, noise);
  EqualComplexity result{.iterations = matching_iterations(baseline, rival)};
  result.gain = gains.at(result.iterations);
  if (with_ratio && result.gain.gain_db) {
    const int most = std::min(static_cast<int>(std::ceil(kMostComplexityRatio * result.iterations)),
                              limits::kIterations);
    // Each search may add counts that refine the one before, so the second round has the figures.
    for (int round = 0; round < 2 && !gains.is_interrupted(); ++round) {
      result.ratio = {.value = gains.break_even(0, most) / result.iterations,
                      .low = gains.break_even(1, most) / result.iterations,
                      .high = gains.break_even(-1, most) / result.iterations};
    }
  }
  result.gain.interrupted = gains.is_interrupted();
  result.rival_points = gains.points();
  return result;
}

}  // namespace spat
