#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "spat/gain.hpp"
#include "spat/names.hpp"

namespace spat {

enum class Method : std::uint8_t { kSpat, kBest };
inline constexpr auto kMethods = std::to_array<Name<Method>>(
    {{.value = Method::kSpat, .name = "spat"}, {.value = Method::kBest, .name = "best"}});
constexpr const auto& names_of(Method /*method*/) { return kMethods; }

enum class Evaluator : std::uint8_t { kRace, kGrid };
inline constexpr auto kEvaluators = std::to_array<Name<Evaluator>>(
    {{.value = Evaluator::kRace, .name = "race"}, {.value = Evaluator::kGrid, .name = "grid"}});
constexpr const auto& names_of(Evaluator /*evaluator*/) { return kEvaluators; }

enum class Objective : std::uint8_t { kOperatingPoint, kBler };
inline constexpr auto kObjectives = std::to_array<Name<Objective>>(
    {{.value = Objective::kOperatingPoint, .name = "operating-point"},
     {.value = Objective::kBler, .name = "bler"}});
constexpr const auto& names_of(Objective /*objective*/) { return kObjectives; }

/// What Method::kBest may change.
struct Vary {
  /// Which whole blocks are sent.
  bool blocks = false;
  /// How many bits of each block are sent, repeats included.
  bool bits = false;
  /// The layer order.
  bool layers = false;
  /// Which systematic blocks hold the information bits.
  bool fillers = false;
  bool lifting = false;
  /// The offset or the scale.
  bool rule = false;
  /// The order in which the blocks are sent, which under QAM gives each its bit levels.
  bool order = false;
  /// The offsets or scales, by iteration and layer.
  bool weights = false;
  /// These two are for the design of a graph.
  bool entries = false;
  bool shifts = false;

  friend bool operator==(const Vary&, const Vary&) = default;
};

inline constexpr auto kVaryNames =
    std::to_array<std::pair<std::string_view, bool Vary::*>>({{"blocks", &Vary::blocks},
                                                              {"bits", &Vary::bits},
                                                              {"layers", &Vary::layers},
                                                              {"fillers", &Vary::fillers},
                                                              {"lifting", &Vary::lifting},
                                                              {"rule", &Vary::rule},
                                                              {"order", &Vary::order},
                                                              {"weights", &Vary::weights},
                                                              {"entries", &Vary::entries},
                                                              {"shifts", &Vary::shifts}});

/// "blocks,bits".
std::string describe(Vary vary);

/// For the search alone; the gain is measured afterwards.
struct Budget {
  double seconds = 60;
  /// If not 0, this takes the place of the seconds, and the search repeats exactly.
  std::uint64_t frames = 0;
};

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
  /// The evaluator, the passes and the limits on a candidate are SPAT's. `vary` and `budget` are
  /// for Method::kBest.
  Method method = Method::kSpat;
  /// Missing for blocks, bits, layers and order.
  std::optional<Vary> vary;
  Budget budget;
  /// Of the decoding graph; 0 is no limit.
  int max_edges = 0;
  /// If not 0, a pattern sends only what a circular buffer of this size holds, or comes before it.
  int buffer_bits = 0;
  /// The result is measured again at this BLER, and Method::kBest returns nothing that clearly
  /// loses there. 0 is no guard, and missing is a hundredth of the target.
  std::optional<double> guard_bler;
  /// Whether races run on the channel as it is. Otherwise they tilt it where importance sampling
  /// serves the link, which makes errors several times cheaper.
  bool plain_races = false;

  [[nodiscard]] double effective_guard_bler() const {
    return guard_bler.value_or(target_bler / 100);
  }
  /// Whether its last transmission keeps to the buffer.
  [[nodiscard]] bool allows(const Code& code) const;
  [[nodiscard]] bool allows_edges(int edges) const { return max_edges == 0 || edges <= max_edges; }
};

/// The part of `settings.vary` that this decoder and link have.
Vary vary_of(const SearchSettings& settings, const System& system);

/// Throws InputError if the settings contradict each other or the start.
void validate(const SearchSettings& settings, const Code& start);
void validate(const SearchSettings& settings, const System& start);
/// The part of that which holds for a design too: the guard, the budget, and something to vary.
void validate_budget(const SearchSettings& settings, const System& system);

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
  /// The best pattern so far, in the start's order of sending.
  Code code;
  /// The start's, with the layer order, offset or scale that was found.
  Decoder decoder;
  std::vector<Swap> swaps;
  std::vector<SearchStep> steps;
  /// As SearchStep::score, before the first step.
  std::optional<double> start_score;
  /// The start, and every swap or other change tried.
  std::uint64_t candidates = 0;
  std::uint64_t frames = 0;
  bool interrupted = false;
  /// What this process got of a budget in seconds, over all its threads.
  std::optional<double> cpu_seconds;
};

/// SPAT (Wiesmayr et al.): greedy swaps of punctured and sent blocks, from the start's pattern.
/// Throws UnreachableTarget if the objective is an operating point that the start lacks. Once
/// `is_late()`, it ends as if interrupted.
Search spat_search(Simulator& simulator, const System& start, const SearchSettings& settings,
                   const std::function<bool()>& is_late = {});

/// A system that a result is measured against.
struct Baseline {
  /// "5g", "5g-natural", "5g-reversed", "5g-best-order" or "start". A matrix has "original" for
  /// "5g".
  std::string name;
  System system;
  Gain gain;
};

/// A search, and its result measured against the 5G pattern on noise that the search never saw.
struct Optimization {
  Search search;
  System baseline;
  System found;
  Gain gain;
  /// Where the layer order may differ, the 5G pattern in natural and reversed order, and for
  /// Method::kBest in its own best order. Also the start, if that is not the baseline; SPAT lists
  /// it only if it differs in more than SPAT changes.
  std::vector<Baseline> other_baselines;
  /// The gains at SearchSettings::guard_bler: over the baseline and, for Method::kBest, over that
  /// in its strongest layer order.
  std::vector<Baseline> guard;
  Curve baseline_curve;
  Curve found_curve;
  /// Those of the search, the gains and the curves.
  std::uint64_t frames = 0;
  bool interrupted = false;
};

/// Changes the start's last transmission. Without a `baseline`, that is baseline_of() the start.
Optimization optimize(Simulator& simulator, const System& start, const SearchSettings& settings,
                      const std::optional<System>& baseline = std::nullopt);

/// A rough forecast of Optimization::frames, without those of a budget in seconds. It simulates
/// nothing.
double forecast_frames(const System& start, const SearchSettings& settings);

}  // namespace spat
