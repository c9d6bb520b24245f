#pragma once

#include <optional>
#include <span>
#include <vector>

#include "spat/baseline.hpp"
#include "spat/search.hpp"

namespace spat {

/// A layer order alone can be worth more than a pattern, and a search may start ahead of the
/// standard. So an honest gain can need more than one baseline.
struct FurtherBaselines {
  /// The main one in natural and in reversed order.
  bool other_orders = false;
  /// With those, the main one in this order too.
  std::optional<std::vector<int>> best_order;
  std::optional<System> start;
};

/// Every list of baselines comes from here. The main one is first, and none is measured yet.
std::vector<Baseline> resolve_baselines(std::string_view name, const System& main,
                                        const FurtherBaselines& further);

/// Fills in the gains of `rival` over them.
void measure_baselines(Simulator& simulator, std::span<Baseline> baselines, const System& rival,
                       const OperatingPointSettings& settings, NoiseSource& noise);

/// Of gains that were each measured on noise of their own. Missing unless each is known.
std::optional<Estimate> mean_gain_db(std::span<const Baseline> each);

struct GainOver {
  std::string_view baseline;
  std::optional<Estimate> gain_db;
};

/// Returns the index of the least of these gains. One that is not known never displaces the first,
/// and nor does that over a best order which is the result itself.
std::size_t least_gain(std::span<const GainOver> gains);
/// The baseline over which the gain is least, or null if that is the first.
const Baseline* stronger_baseline(std::span<const Baseline> baselines);

/// How a search's gains are measured.
OperatingPointSettings gain_settings(const SearchSettings& settings);

}  // namespace spat
