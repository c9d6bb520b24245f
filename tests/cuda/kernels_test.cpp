// What only the CUDA kernels have. They also pass the tests that every back end passes.

#include <fmt/format.h>

#include "host/text/frame_lines.hpp"
#include "spat/cuda.hpp"
#include "spat/search.hpp"
#include "tests/cuda/probes.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

using Cuda = OnEachTarget;
RUN_ON_EACH_TARGET(Cuda);

// The CPU and the fast kernels have philox::generate() in place of cuRAND.
TEST_P(Cuda, PhiloxEqualsCurandWordForWord) {
  std::vector<PhiloxInput> inputs{{.counter = {}, .key = 0},
                                  {.counter = {~0U, ~0U >> 2U, ~0U, ~0U}, .key = ~0ULL}};
  for_random_cases(2000, [&](Random& random) {
    const auto word = [&] { return static_cast<std::uint32_t>(random()); };
    const std::uint64_t key = std::uint64_t{word()} << 32U | word();
    inputs.push_back({.counter = {word(), word() >> 2U, word(), word()}, .key = key});
    return std::string();
  });
  const std::vector<philox::Words> words = curand_words(inputs);
  const auto as_array = [](philox::Words of) { return std::array{of.x, of.y, of.z, of.w}; };
  for (std::size_t index = 0; index < inputs.size(); ++index) {
    ASSERT_EQ(as_array(words[index]),
              as_array(philox::generate(inputs[index].counter, inputs[index].key)));
  }
}

TEST_P(Cuda, TheLastFramesAreTheCpusAndLaterOnesAreRefused) {
  SimulatedFrames frames{
      .snr_db = 2, .first = (1ULL << 62U) - 256, .count = 256, .list_failures = true};
  const System system(standard_code({.k = 20, .n = 60}), {.iterations = 0});
  const Job job{.system = system, .input = frames};
  EXPECT_EQ(backend->run_one(job).total().bit_errors,
            make_cpu_backend({.threads = 1})->run_one(job).total().bit_errors);
  ++frames.count;
  EXPECT_THAT([&] { backend->run_one({.system = system, .input = frames}); }, refuses("2^62"));
}

TEST_P(Cuda, EncoderMatchesTheReferenceVectors) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const EncoderVector& vector : encoder_vectors()) {
    EXPECT_EQ(format_bits(encode_on_gpu(vector.code, vector.information)), vector.sent);
  }
}

TEST_P(Cuda, EncoderFollowsTheHostsOnRandomPatterns) {
  for_random_cases(30, [](Random& random) -> std::string {
    const Code code = random_code(random);
    const auto bits = random_bits(random, code.k());
    return encode_on_gpu(code, bits) == encode(code, bits) ? "" : "the codewords differ";
  });
}

// Both back ends draw the same frames, so only rounding can set them apart.
TEST_P(Cuda, WholeChainFailsOnTheFramesThatTheCpuFailsOn) {
  const auto cpu = make_cpu_backend({.threads = 1});
  double frames = 0;
  double failed = 0;
  double different = 0;
  for_random_cases(60, [&](Random& random) {
    const Code code = random_code(random);
    Decoder decoder = random_decoder(random, code);
    const SimulatedFrames input{.snr_db = static_cast<double>(random_int(random, -2, 8)),
                                .noise = {.seed = random(), .stream = 5},
                                .first = (random() >> 8U) * kFrameAlignment,
                                .count = static_cast<std::uint64_t>(random_int(random, 1, 70)),
                                .list_failures = true};
    const Answer expected = cpu->run_one({.system = System(code, decoder), .input = input});
    if (traits_of(decoder.rule).has_narrow_precisions && random_int(random, 0, 1) == 0) {
      decoder.precision = Precision::kF16;
    }
    const Answer found = backend->run_one({.system = System(code, decoder), .input = input});
    std::vector<std::uint64_t> apart;
    std::ranges::set_symmetric_difference(found.failed_frames, expected.failed_frames,
                                          std::back_inserter(apart));
    frames += static_cast<double>(input.count);
    failed += static_cast<double>(found.failed_frames.size());
    different += static_cast<double>(apart.size());
    return apart.size() <= 2 ? std::string() : describe(decoder);
  });
  EXPECT_GT(failed, 0.1 * frames);
  EXPECT_LT(failed, 0.9 * frames);
  EXPECT_LT(different, 0.005 * frames);
}

// Returns what is wrong with one frame of an f16 answer. LLRs in steps of 1/4 keep every sum
// exact, so the oracle must be met to the last bit, unless scaling or a large sum rounds.
std::string fault_in_half(const System& system, std::span<const float> llrs, const Answer& answer,
                          std::size_t frame, int& exact_frames) {
  const Code& code = system.code();
  const Decoder& decoder = system.decoder;
  const auto own = llrs.subspan(frame * code.n(), code.n());
  const OracleResult oracle = oracle_decode(code, whole_layers(code.mother()), decoder, own);
  const bool rounds = decoder.rule == Rule::kNormalizedMinSum || oracle.largest_message > 16;
  if (answer.iterations[frame] != oracle.iterations) {
    return rounds && oracle.closest_call < 0.1 ? "" : "iterations differ: " + describe(decoder);
  }
  exact_frames += rounds ? 0 : 1;
  const double drift = rounds ? 0.1 + oracle_sensitivity(code, decoder, own, 0.02F) : 0;
  for (int bit = 0; bit < code.k(); ++bit) {
    const double found = answer.posteriors[frame * code.k() + bit];
    const double expected = oracle.posteriors[bit];
    // A bit that the fillers fix gets a message at the end of the range.
    const double largest = std::min(oracle.largest_message, 2048.0);
    const double allowed = rounds ? drift + 0.02 * (std::abs(expected) + largest) : 0;
    if (std::isinf(expected) ? found < 100 : !(std::abs(found - expected) <= allowed)) {
      return fmt::format("{}: {} is not {}", describe(decoder), found, expected);
    }
  }
  return {};
}

TEST_P(Cuda, HalfPrecisionFollowsTheOracleInBothHalves) {
  constexpr std::size_t kFrames = 3;
  int exact_frames = 0;
  for_random_cases(80, [&](Random& random) {
    const Code code = random_code(random);
    Decoder decoder = random_decoder(random, code);
    decoder.rule = static_cast<Rule>(random_int(random, 1, 3));
    decoder.offset = 0.25;
    for (std::vector<double>& layers : decoder.offsets.values) {
      std::ranges::transform(layers, layers.begin(),
                             [](double offset) { return std::round(4 * offset) / 4; });
    }
    decoder.precision = Precision::kF16;
    std::vector<float> llrs;
    for (std::size_t frame = 0; frame < kFrames; ++frame) {
      for (const float llr :
           noisy_llrs(random, code, random_bits(random, code.k()), random_int(random, -6, 2))) {
        llrs.push_back(std::round(4 * llr) / 4);
      }
    }
    const System system(code, decoder);
    const Answer answer = decode(system, llrs);
    std::string faults;
    for (std::size_t frame = 0; frame < kFrames; ++frame) {
      faults += fault_in_half(system, llrs, answer, frame, exact_frames);
    }
    return faults;
  });
  EXPECT_GT(exact_frames, 60);
}

TEST_P(Cuda, HalfPrecisionNeverOverflows) {
  const Code code = standard_code({.k = 44, .n = 132, .base_graph = 1});
  const std::vector<float> llrs(code.n(), 1e30F);
  for (const Schedule schedule : {Schedule::kFlooding, Schedule::kLayered}) {
    const System system(code, {.rule = Rule::kMinSum,
                               .schedule = schedule,
                               .iterations = 20,
                               .precision = Precision::kF16});
    EXPECT_THAT(decode(system, llrs).posteriors,
                testing::Each(testing::AllOf(testing::Gt(2000), testing::Lt(65504))));
  }
}

TEST_P(Cuda, HalfPrecisionKeepsTheReferenceBler) {
  const System system(standard_code({.k = 64, .n = 128}), {.rule = Rule::kMinSum,
                                                           .schedule = Schedule::kLayered,
                                                           .iterations = 5,
                                                           .precision = Precision::kF16});
  // Sionna 1.2.1's count.
  EXPECT_TRUE(bler_agrees(simulate(system, 3, affordable(system, 200'000)), 3045, 22016));
}

TEST_P(Cuda, ASmallSearchGainsOverTheStandard) {
  Simulator simulator(*backend);
  const System start(standard_code({.k = 12, .n = 24}), {.iterations = 2});
  const Optimization result =
      optimize(simulator, start,
               {.target_bler = 0.1, .tolerance_db = 0.25, .snrs_db = {}, .max_frames = 256});
  EXPECT_EQ(result.search.candidates, 36U * 12 + 1);
  EXPECT_GT(result.gain.gain_db.value_or(Estimate{}).interval().low, 0.25);
}

}  // namespace
}  // namespace spat::test
