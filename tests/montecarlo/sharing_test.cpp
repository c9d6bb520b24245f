// Work that serves twice: across iteration counts, and across runs through an archive.

#include <map>
#include <tuple>

#include "spat/search.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

/// For one system and seed.
class MemoryArchive final : public Archive {
 public:
  StoredSeries open(const Series& series) override {
    auto& known = series_[{series.snr_db, series.noise.stream, series.tracking}];
    StoredSeries stored_series{.keep = [&known](const Checkpoint& checkpoint, bool /*lasting*/) {
      known[checkpoint.counts.frames] = checkpoint;
    }};
    for (const auto& [frames, checkpoint] : known) {
      stored_series.checkpoints.push_back(checkpoint);
    }
    return stored_series;
  }

 private:
  std::map<std::tuple<double, std::uint32_t, Tracking>, std::map<std::uint64_t, Checkpoint>>
      series_;
};

TEST(Sharing, AnyStopRuleAfterAnyOtherGivesTheCountsOfAFreshRun) {
  const auto backend = make_cpu_backend();
  const System system(standard_code({.k = 8, .n = 24}), {.iterations = 3});
  MemoryArchive archive;
  Simulator fresh(*backend);
  Simulator resuming(*backend, nullptr, nullptr, &archive);
  for_random_cases(200, [&](Random& random) {
    const CurveSettings settings{
        .snrs_db = {3},
        .rule = {.max_frames = static_cast<std::uint64_t>(random_int(random, 1, 80) * 256 -
                                                          random_int(random, 0, 1)),
                 .max_errors = static_cast<std::uint64_t>(random_int(random, 0, 30) * 100)},
        .tracking = static_cast<Tracking>(random_int(random, 0, 2))};
    const Point expected = simulate_curve(fresh, system, settings).points.at(0);
    const Point found = simulate_curve(resuming, system, settings).points.at(0);
    const bool same =
        found.counts == expected.counts && found.by_iteration == expected.by_iteration;
    return std::string(same ? "" : "the counts differ");
  });
  EXPECT_EQ(resuming.frames(), fresh.frames());
  EXPECT_GT(resuming.reused_frames(), resuming.frames() / 2);
}

TEST(Sharing, ATableOfOperatingPointsAgreesWithEachAloneForLessWork) {
  const auto backend = make_cpu_backend();
  const Code code = standard_code({.k = 64, .n = 128});
  const std::vector targets{1e-1, 1e-2};
  Simulator together(*backend);
  Simulator apart(*backend);
  NoiseSource noise(1, Purpose::kOperatingPoint);
  const OperatingTable table = find_operating_points(
      together, System(code, {}), {9, 3, 10, 8, 3, 11}, targets, {.tolerance_db = 0.04}, noise);
  ASSERT_EQ(table.entries.size(), 10U);
  for (const TableEntry& entry : table.entries) {
    const Estimate shared = entry.crossing.value_or(Crossing()).snr_db;
    const Estimate alone =
        find_operating_point(apart, System(code, {.iterations = entry.iterations}),
                             {.target_bler = entry.target_bler, .tolerance_db = 0.04}, noise)
            .crossing.value_or(Crossing())
            .snr_db;
    EXPECT_NEAR(shared.value, alone.value, 5 * std::hypot(shared.sigma, alone.sigma));
    EXPECT_LE(shared.margin(), 0.04);
  }
  EXPECT_LT(together.frames(), apart.frames() * 2 / 3);
}

}  // namespace
}  // namespace spat::test
