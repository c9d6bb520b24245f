#include <cmath>
#include <numbers>

#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

using NoiseTails = OnEachTarget;
RUN_ON_EACH_TARGET(NoiseTails);

double beyond(double sigmas) { return std::erfc(sigmas / std::numbers::sqrt2) / 2; }

// Without iterations, a bit is wrong when its noise passes the signal. So each SNR reads one point
// of the distribution function, through all of the chain and in the decoder's own precision.
TEST_P(NoiseTails, FollowTheNormalDistributionInEveryPrecision) {
  const Code code = first_bits_code({.k = 352, .n = 352, .base_graph = 1});
  for (const Precision precision :
       {Precision::kF32, Precision::kF16, Precision::kI16, Precision::kI8}) {
    if (!backend->offers(precision)) {
      continue;
    }
    const System system(code, {.rule = Rule::kMinSum, .iterations = 0, .precision = precision});
    // A value within half a step of 0 decides 0, which helps one bit as it harms the other.
    const double half_step =
        integer_bits(precision) != 0 ? fixed_point_of(system.decoder).llr_step / 2 : 0;
    for (const double sigmas : {0.05, 0.5, 1.0, 2.0, 3.0, 4.0, 4.5, 5.0}) {
      const double shift = half_step / (2 * sigmas);
      const double ber = (beyond(sigmas - shift) + beyond(sigmas + shift)) / 2;
      const double wanted = std::max(1e7, (sigmas < 5 ? 300 : 100) / ber) / code.k();
      const auto frames =
          static_cast<std::uint64_t>(GetParam() == "portable" ? wanted / 16 : wanted);
      const Counts counts =
          simulate(system, 20 * std::log10(sigmas), affordable(system, frames, 0.03));
      const double expected = ber * static_cast<double>(counts.frames) * code.k();
      EXPECT_NEAR(static_cast<double>(counts.bit_errors), expected,
                  5 * std::sqrt(expected * (1 - ber)) + 1)
          << name_of(precision) << " at " << sigmas << " sigma";
    }
  }
}

}  // namespace
}  // namespace spat::test
