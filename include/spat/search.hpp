#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "spat/gain.hpp"

namespace spat {

enum class Evaluator : std::uint8_t { kRace, kGrid };
enum class Objective : std::uint8_t { kOperatingPoint, kBler };

struct SearchSettings {
  Evaluator evaluator = Evaluator::kRace;
  Objective objective = Objective::kOperatingPoint;
  /// The constrained form: never punctures an information bit. The start must send them all.
  bool keep_information = false;
  int passes = 1;
  double target_bler = 1e-3;
  /// For the gain.
  double tolerance_db = 0.02;
  /// The one SNR of the BLER objective. Otherwise the SNRs of the curves and of the grid
  /// evaluator, which are chosen around the operating points if this is empty.
  std::vector<double> snrs_db;
  /// Limits on one candidate at one SNR; missing for the evaluator's own.
  std::optional<std::uint64_t> max_frames;
  std::optional<std::uint64_t> max_errors;
  std::uint64_t seed = 1;
};

/// Throws InputError if the settings contradict each other or the start.
void validate(const SearchSettings& settings, const Code& start);

/// An accepted step: `to_block` took over the bits that `from_block` sent, and the reverse.
struct Swap {
  int step = 0;
  int from_block = 0;
  int to_block = 0;
};

/// Where a search stood after one step.
struct SearchStep {
  std::uint64_t frames = 0;
  /// Of the present pattern: its operating point in dB, or its BLER. It comes from the noise that
  /// chose the pattern, so it is optimistic, and missing where a step saw too few errors.
  std::optional<double> score;
};

struct Search {
  /// The best pattern so far, with its positions ascending.
  Code code;
  std::vector<Swap> swaps;
  std::vector<SearchStep> steps;
  /// The start and every swap tried.
  std::uint64_t candidates = 0;
  std::uint64_t frames = 0;
  bool interrupted = false;
};

/// SPAT (Wiesmayr et al.): greedy swaps of punctured and sent blocks, from the start's pattern.
/// Throws UnreachableTarget if the objective is an operating point that the start lacks.
Search spat_search(Simulator& simulator, const System& start, const SearchSettings& settings);

/// A search, and its result measured against the 5G pattern on noise that the search never saw.
struct Optimization {
  Search search;
  System baseline;
  System found;
  Gain gain;
  Curve baseline_curve;
  Curve found_curve;
  /// Those of the search, the gain and the curves.
  std::uint64_t frames = 0;
  bool interrupted = false;
};

Optimization optimize(Simulator& simulator, const System& start, const SearchSettings& settings);

/// A rough forecast of Optimization::frames. It simulates nothing.
double forecast_frames(const System& start, const SearchSettings& settings);

}  // namespace spat
