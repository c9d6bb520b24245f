// The fast kernels must give exactly the answers of the general ones, which the other tests hold to
// the oracles and the CPU. Each case compiles a kernel.

#include <fmt/format.h>

#include <numeric>

#include "spat/cuda.hpp"
#include "spat/matrix.hpp"
#include "tests/cuda/kernel_cache.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random_biases.hpp"

namespace spat::test {
namespace {

class FastKernels : public WithKernelCache {
 protected:
  void SetUp() override {
    try {
      gpus_ = {find_gpus().front()};
    } catch (const DeviceError& error) {
      ASSERT_EQ(std::getenv("SPAT_REQUIRE_GPU"), nullptr) << error.what();
      GTEST_SKIP() << error.what();
    }
  }

  std::string difference(const std::vector<Job>& jobs) {
    const auto fast = make_cuda_backend(gpus_, GpuKernels::kFast);
    const auto found = fast->run(jobs, nullptr);
    const auto expected = make_cuda_backend(gpus_, GpuKernels::kGeneral)->run(jobs, nullptr);
    std::string faults = fmt::to_string(fmt::join(fast->take_warnings(), "; "));
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      total += expected[job].total();
      if (found[job].chunks != expected[job].chunks ||
          found[job].failed_frames != expected[job].failed_frames ||
          !std::ranges::equal(found[job].by_iteration, expected[job].by_iteration, are_equal)) {
        faults += fmt::format("job {} differs: {}, {}", job, describe(jobs[job].system.decoder),
                              describe(jobs[job].system.link));
      }
    }
    return faults;
  }

  /// All jobs share one kernel, and some of their frames fail.
  void expect_same(const std::vector<Job>& jobs) {
    EXPECT_EQ(difference(jobs), "");
    EXPECT_EQ(cached_kernels().size(), 1U);
    EXPECT_THAT(total.bler(), testing::AllOf(testing::Gt(0), testing::Lt(1)));
  }

  static Job job_on(const System& system, double snr_db, std::uint64_t frames,
                    Tracking tracking = Tracking::kNone) {
    return {.system = system,
            .input = SimulatedFrames{.snr_db = snr_db,
                                     .noise = {.seed = 15, .stream = 3},
                                     .first = kFrameAlignment << 30U,
                                     .count = frames,
                                     .list_failures = true,
                                     .tracking = tracking}};
  }

  /// The emulator's has little shared memory.
  void use_last_gpu() { gpus_ = {find_gpus().back()}; }

  Counts total;

 private:
  /// Each thread rounds its own share of the BCE.
  static bool are_equal(Counts one, const Counts& other) {
    const bool is_near = std::abs(one.bce_sum - other.bce_sum) <= 1e-5 * (1 + other.bce_sum);
    one.bce_sum = other.bce_sum;
    one.bce_squares = other.bce_squares;
    return is_near && one == other;
  }

  std::vector<Gpu> gpus_;
};

TEST_F(FastKernels, RivalsWithOtherRowsAndPickedFrames) {
  const System start(standard_code({.k = 64, .n = 128}), {.iterations = 6, .early_stop = true});
  const int lifting = start.code().mother().lifting;
  std::vector jobs{job_on(start, 2, 50)};
  for (const int block : {20, 35, 51}) {
    std::vector<int> sent = start.code().sent();
    std::iota(sent.end() - 9, sent.end(), block * lifting + 1);
    jobs.push_back(job_on(start.with_code(start.code().with_sent(sent)), block / 10.0, 70));
  }
  auto& last = std::get<SimulatedFrames>(jobs.back().input);
  last.only = {last.first + 3, last.first + 68};
  expect_same(jobs);
}

TEST_F(FastKernels, CompressedHalvesWithPrivateLeavesAndQam) {
  use_last_gpu();
  const System system(standard_code({.k = 2464, .n = 7392, .base_graph = 1}),
                      {.rule = Rule::kNormalizedMinSum,
                       .schedule = Schedule::kLayered,
                       .iterations = 4,
                       .precision = Precision::kF16},
                      {.bits_per_symbol = 8});
  expect_same({job_on(system, 11, 3, Tracking::kErrorsAndBce),
               job_on(system, 16, 1, Tracking::kErrorsAndBce)});
}

TEST_F(FastKernels, WeightsByLayerWithMaxLog1024Qam) {
  System system(standard_code({.k = 100, .n = 200}),
                {.rule = Rule::kOffsetMinSum,
                 .schedule = Schedule::kLayered,
                 .iterations = 4,
                 .precision = Precision::kI8,
                 .layer_order = {5, 2},
                 .offsets = {{{0, 0.5, 1, 0, 1.5, 0.5}, {1}, {0.5, 0}}}},
                {.bits_per_symbol = 10, .demapper = Demapper::kMaxLog});
  std::vector jobs{job_on(system, 20, 60)};
  system.decoder.offsets = {{{1}, {0}}};
  jobs.push_back(job_on(system, 21, 40));
  expect_same(jobs);
}

TEST_F(FastKernels, FixedPointOnAUsersMatrixWithHarqInFading) {
  const Code code =
      standard_code({.matrix = mother_code_of(parse_matrix(
                         "6 3 8\n0 1 3 5 -1 2\n2 -1 7 0 4 1\n5 6 -1 3 1 -1\n", "test"))});
  const System system(code.with_retransmissions({redundancy_version(code, 2)}),
                      {.rule = Rule::kOffsetMinSum, .iterations = 4, .precision = Precision::kI16},
                      {.bits_per_symbol = 4, .channel = Channel::kRayleigh});
  expect_same({job_on(system, 5, 70, Tracking::kErrors)});
}

TEST_F(FastKernels, LayeredSumProductWithRepeatsAndDeferredFrames) {
  const System system(
      standard_code({.k = 20, .n = 230}),
      {.schedule = Schedule::kLayered, .iterations = 25, .layer_order = {7, 2, 30}});
  expect_same({job_on(system, -6.5, 30)});
}

using MoreFastKernels = FastKernels;

TEST_F(MoreFastKernels, TheLargestCodeWith256Qam) {
  const System system(standard_code({.k = 8448, .n = 12672}),
                      {.rule = Rule::kOffsetMinSum,
                       .schedule = Schedule::kLayered,
                       .iterations = 5,
                       .early_stop = true,
                       .precision = Precision::kI8},
                      {.bits_per_symbol = 8});
  expect_same({job_on(system, 18, 3), job_on(system, 22, 3)});
}

TEST_F(MoreFastKernels, PrivateLeavesWithRepeats) {
  use_last_gpu();
  const System system(standard_code({.k = 1400, .n = 8000}),
                      {.schedule = Schedule::kLayered, .iterations = 5}, {.bits_per_symbol = 2});
  expect_same({job_on(system, -6, 2), job_on(system, 0, 2)});
}

TEST_F(MoreFastKernels, ARowWithNothingButItsLeafAndNoEncoderByCirculant) {
  const char* const matrix = "5 3 4\n0 1 3 2 -1\n2 0 1 1 -1\n-1 -1 -1 -1 3\n";
  const System system(standard_code({.matrix = mother_code_of(parse_matrix(matrix, "test"))}),
                      {.iterations = 3});
  expect_same({job_on(system, 3, 70)});
}

// One case for each way of drawing the channel.
TEST_F(MoreFastKernels, BiasedFrames) {
  const Decoder halves{.rule = Rule::kMinSum, .iterations = 3, .precision = Precision::kF16};
  for (const System& system :
       {System(standard_code({.k = 60, .n = 120}), {.iterations = 3}),
        System(standard_code({.k = 60, .n = 120}), halves, {.bits_per_symbol = 6}),
        System(standard_code({.k = 8, .n = 120}), halves, {.bits_per_symbol = 4})}) {
    const importance::Geometry geometry(system);
    const importance::Tilts tilts(geometry,
                                  system.code().k() == 8 ? 0 : 3 + 2 * system.link.bits_per_symbol);
    Job job = job_on(system, tilts.snr_db(), 200);
    total = {};
    for_random_cases(1, [&](Random& random) {
      std::get<SimulatedFrames>(job.input).bias = random_mixture(random, geometry, tilts).sets;
      return difference({job});
    });
    EXPECT_THAT(total.bler(), testing::AllOf(testing::Gt(0), testing::Lt(1)));
  }
  EXPECT_EQ(cached_kernels().size(), 3U);
}

TEST_F(MoreFastKernels, RandomCodesDecodersAndLinks) {
  for_random_cases(10, [&](Random& random) {
    const auto one_in = [&](int count) { return random_int(random, 1, count) == 1; };
    const Code code = one_in(3) ? random_matrix_code(random) : random_code(random);
    Decoder decoder = one_in(3) ? random_fixed_decoder(random, code) : random_decoder(random, code);
    if (decoder.precision == Precision::kF32 && traits_of(decoder.rule).has_narrow_precisions &&
        one_in(2)) {
      decoder.precision = Precision::kF16;
    }
    const System system = one_in(2) ? on_random_link(random, code, decoder) : System(code, decoder);
    std::vector jobs{job_on(system, random_int(random, -2, 6) + 2 * system.link.bits_per_symbol,
                            random_int(random, 1, 70),
                            static_cast<Tracking>(random_int(random, 0, 2)))};
    if (system.code().transmissions() == 1 && one_in(2)) {
      // A rival sends the last block in place of one that the first sends.
      const int lifting = code.mother().lifting;
      std::vector<int> sent = system.code().sent();
      const int block = sent.front() / lifting;
      for (int& position : sent) {
        const int other = (code.mother().columns - 1) * lifting + position % lifting;
        position = position / lifting == block && !code.is_filler(other) ? other : position;
      }
      jobs.push_back(
          {.system = system.with_code(system.code().with_sent(sent)), .input = jobs.front().input});
    }
    return difference(jobs);
  });
  EXPECT_GE(cached_kernels().size(), 5U);
  EXPECT_THAT(total.bler(), testing::AllOf(testing::Gt(0.1), testing::Lt(0.9)));
}

}  // namespace
}  // namespace spat::test
