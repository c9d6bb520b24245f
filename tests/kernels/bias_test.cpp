#include <fmt/format.h>

#include <numeric>

#include "spat/test_vectors.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random_biases.hpp"

namespace spat::test {
namespace {

using Biased = OnEachTarget;
RUN_ON_EACH_TARGET(Biased);

// The host weighs a failure by its number alone, so every back end must draw the same frame.
TEST_P(Biased, FramesAreThoseThatTheHostDraws) {
  const auto cpu = make_cpu_backend({.threads = 1});
  double changed = 0;
  double different = 0;
  for_random_cases(takes_fewer_cases() ? 16 : 60, [&](Random& random) -> std::string {
    const System system = random_served_system(random);
    const importance::Geometry geometry(system);
    const importance::Tilts tilts(geometry,
                                  random_int(random, 0, 8) + 2 * system.link.bits_per_symbol);
    const importance::Mixture mixture = random_mixture(random, geometry, tilts);
    SimulatedFrames frames{.snr_db = tilts.snr_db(),
                           .noise = {.seed = random(), .stream = 2},
                           .first = (random() >> 9U) * kFrameAlignment,
                           .count = 70,
                           .list_failures = true};
    const Answer plain = cpu->run_one({.system = system, .input = frames});
    frames.bias = random_int(random, 0, 3) == 0 ? tilt_bias(tilts, 5) : mixture.sets;
    const Answer found = backend->run_one({.system = system, .input = frames});

    std::vector<std::uint64_t> numbers(frames.count);
    std::iota(numbers.begin(), numbers.end(), frames.first);
    std::vector<std::uint64_t> expected;
    for (const DrawnFrame& frame :
         draw_frames(system, frames.snr_db, frames.noise, numbers, {}, frames.bias)) {
      const Answer decoded = cpu->run_one({.system = system, .input = ReceivedFrames{frame.llrs}});
      const auto is_decided = [](float llr, std::uint8_t bit) { return (llr < 0) == (bit != 0); };
      if (!std::ranges::equal(decoded.posteriors, frame.information, is_decided)) {
        expected.push_back(frame.number);
      }
    }
    const auto apart_from = [&](const Answer& answer) {
      std::vector<std::uint64_t> apart;
      std::ranges::set_symmetric_difference(answer.failed_frames, expected,
                                            std::back_inserter(apart));
      return static_cast<double>(apart.size());
    };
    changed += apart_from(plain);
    different += apart_from(found);
    return apart_from(found) <= 1
               ? ""
               : fmt::format("{}, {}", describe(system.decoder), describe(system.link));
  });
  EXPECT_GT(changed, 20 * (different + 1));
}

}  // namespace
}  // namespace spat::test
