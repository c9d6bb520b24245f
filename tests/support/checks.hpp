#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "spat/backend.hpp"
#include "spat/error.hpp"

namespace spat::test {

/// Whether two error rates, each measured, lie within 5 sigma of each other.
inline testing::AssertionResult rates_agree(double errors, double frames, double other_errors,
                                            double other_frames) {
  const double pooled = (errors + other_errors) / (frames + other_frames);
  const double sigma = std::sqrt(pooled * (1 - pooled) * (1 / frames + 1 / other_frames));
  if (std::abs(errors / frames - other_errors / other_frames) <= 5 * sigma) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << errors / frames << " is not within 5 x " << sigma << " of "
                                     << other_errors / other_frames;
}

inline testing::AssertionResult bler_agrees(const Counts& counts, double errors, double frames) {
  return rates_agree(static_cast<double>(counts.block_errors), static_cast<double>(counts.frames),
                     errors, frames);
}

/// Matches a callable that throws InputError with all these words in its message.
template <class... Words>
auto refuses(const Words&... words) {
  return testing::ThrowsMessage<InputError>(testing::AllOf(testing::HasSubstr(words)...));
}

/// What this test program runs on: the SIMD targets of this processor, or each GPU. Each program
/// links its own definitions.
std::vector<std::string> usable_targets();
std::unique_ptr<Backend> make_target(const std::string& name);

/// A suite that runs once for each target.
class OnEachTarget : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override;

  Counts simulate(const System& system, double snr_db, std::uint64_t frames);
  Answer decode(const System& system, const std::vector<float>& llrs);
  /// An emulated GPU takes fewer cases and frames than a real one, unless SPAT_TEST_REAL_SIZE is
  /// set.
  [[nodiscard]] bool takes_fewer_cases() const;
  /// `frames`, or on an emulated GPU as many as take about that long.
  [[nodiscard]] std::uint64_t affordable(const System& system, std::uint64_t frames,
                                         double seconds = 1) const;

  std::unique_ptr<Backend> backend;
};

}  // namespace spat::test

#define RUN_ON_EACH_TARGET(suite)                                                      \
  INSTANTIATE_TEST_SUITE_P(, suite, testing::ValuesIn(::spat::test::usable_targets()), \
                           [](const auto& target) { return target.param; })
