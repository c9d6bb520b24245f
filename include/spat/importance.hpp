#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "spat/interval.hpp"
#include "spat/names.hpp"

/// Error rates by importance sampling; docs/floors.md has the method. It serves one transmission
/// over AWGN.
namespace spat {

enum class Estimator : std::uint8_t { kPlain, kImportance };

inline constexpr auto kEstimators = std::to_array<Name<Estimator>>(
    {{.value = Estimator::kPlain, .name = "plain", .aliases = "monte-carlo mc"},
     {.value = Estimator::kImportance, .name = "importance", .aliases = "importance-sampling is"}});
constexpr const auto& names_of(Estimator /*estimator*/) { return kEstimators; }

/// A point ends at whichever limit comes first.
struct ImportanceRule {
  /// The standard error over the estimate.
  double relative_error = 0.1;
  /// Every frame decoded counts, those that tune and check the sampler too. 0 leaves it to
  /// frames_for().
  std::uint64_t max_frames = 0;

  /// The limit, or by default 3e6 frames, and up to 3e7 for a code whose frames are cheap.
  [[nodiscard]] std::uint64_t frames_for(const System& system) const;
};

bool serves_importance(const System& system);

/// Throws InputError if a limit is out of range, or the sampler does not serve the system's link.
void validate(const ImportanceRule& rule, const System& system);

/// The sampler against plain counts, at an SNR where those are cheap.
struct SamplerCheck {
  [[nodiscard]] bool passed() const;

  double snr_db = 0;
  std::uint64_t frames = 0;
  std::uint64_t block_errors = 0;
  Estimate weighted;
};

struct WeightedBler {
  [[nodiscard]] bool is_reliable() const { return doubt.empty(); }

  /// The estimate if it is reliable, and otherwise a lower bound.
  double bler = 0;
  /// Its upper end is NaN unless the estimate is reliable.
  Interval interval{.low = 0, .high = NAN};
  /// The unbiased estimate, reliable or not.
  Estimate estimate;
  std::uint64_t frames = 0;
  /// The plain errors that would be as precise.
  double effective_errors = 0;
  /// The part that failures around small sets of bits make up. The rest is the waterfall. It is
  /// NaN beside a bound.
  double floor_share = NAN;
  /// Of frames that are not biased.
  double mean_iterations = NAN;
  /// Why the estimate cannot be vouched for.
  std::string doubt;
  std::optional<SamplerCheck> check;
};

}  // namespace spat
