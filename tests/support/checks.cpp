#include "tests/support/checks.hpp"

#include <cstdlib>

namespace spat::test {

void OnEachTarget::SetUp() {
  try {
    backend = make_target(GetParam());
  } catch (const DeviceError& error) {
    // On a machine that is meant to have a GPU, a skipped test must not pass for a result.
    ASSERT_EQ(std::getenv("SPAT_REQUIRE_GPU"), nullptr) << error.what();
    GTEST_SKIP() << error.what();
  }
}

Counts OnEachTarget::simulate(const System& system, double snr_db, std::uint64_t frames) {
  const SimulatedFrames input{.snr_db = snr_db, .noise = {.seed = 7}, .count = frames};
  return backend->run_one({.system = system, .input = input}).total();
}

Answer OnEachTarget::decode(const System& system, const std::vector<float>& llrs) {
  return backend->run_one({.system = system, .input = ReceivedFrames{llrs}});
}

bool OnEachTarget::takes_fewer_cases() const {
  return backend->description().find("emulated") != std::string::npos &&
         std::getenv("SPAT_TEST_REAL_SIZE") == nullptr;
}

std::uint64_t OnEachTarget::affordable(const System& system, std::uint64_t frames,
                                       double seconds) const {
  return takes_fewer_cases()
             ? std::min(frames,
                        static_cast<std::uint64_t>(4e7 * seconds / system.work_per_frame()) + 1)
             : frames;
}

}  // namespace spat::test
