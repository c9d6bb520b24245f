#include <limits>
#include <numeric>

#include "spat/test_vectors.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/cpu_targets.hpp"
#include "tests/support/integer_oracle.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

Job job_with(const Decoder& decoder) {
  return {.system = System(standard_code({.k = 64, .n = 128}), decoder),
          .input = SimulatedFrames{.snr_db = 2, .count = 9001, .list_failures = true}};
}

using CpuBackend = OnEachTarget;
RUN_ON_EACH_TARGET(CpuBackend);

TEST_P(CpuBackend, AnswersDoNotDependOnTheThreads) {
  const Job job = job_with({.early_stop = true});
  const Answer one = make_cpu_backend(cpu_settings(GetParam(), 1))->run_one(job);
  const Answer five = make_cpu_backend(cpu_settings(GetParam(), 5))->run_one(job);
  EXPECT_EQ(one.chunks, five.chunks);
  EXPECT_EQ(one.failed_frames, five.failed_frames);
}

// Min-sum rounds alike in any layout, and the portable target never folds.
TEST_P(CpuBackend, FoldingChangesNoCount) {
  const auto plain = make_cpu_backend({.threads = 1, .simd = "portable"});
  int differing = 0;
  std::uint64_t bit_errors = 0;
  for_random_cases(60, [&](Random& random) -> std::string {
    const Code code = random_code(random, 64);
    Decoder decoder =
        (random_int(random, 0, 1) == 0 ? random_decoder : random_fixed_decoder)(random, code);
    decoder.rule = Rule::kMinSum;
    decoder.iterations += 1;
    const Job job{
        .system = System(code, decoder),
        .input = SimulatedFrames{.snr_db = static_cast<double>(random_int(random, -2, 8)),
                                 .noise = {.seed = random()},
                                 .count = static_cast<std::uint64_t>(random_int(random, 1, 40)),
                                 .tracking = Tracking::kErrorsAndBce}};
    const Answer found = backend->run_one(job);
    const Answer expected = plain->run_one(job);
    const double bce = expected.by_iteration.front().bce_sum;
    bit_errors += expected.total().bit_errors;
    differing += found.total() != expected.total() ? 1 : 0;
    return std::abs(found.by_iteration.front().bce_sum - bce) <= 1e-3 * bce + 1e-6
               ? ""
               : describe(decoder);
  });
  // The noise is rounded otherwise without fused multiply-adds, which may tip a rare bit.
  EXPECT_LE(differing, 2);
  EXPECT_GT(bit_errors, 10'000U);
}

// Alone, a job draws its own noise. Side by side on one thread, rivals take it from each other.
TEST_P(CpuBackend, RivalsThatShareNoiseGetTheAnswersThatTheyGetAlone) {
  const auto shared = make_cpu_backend(cpu_settings(GetParam(), 1));
  for_random_cases(12, [&](Random& random) -> std::string {
    const CodeSize size{.k = random_int(random, 20, 200), .n = 400};
    std::vector<Job> jobs;
    for (int rival = 0; rival < 6; ++rival) {
      const Code code = first_bits_code(size, std::vector{random_int(random, 0, 16)});
      jobs.push_back({.system = System(
                          code, (rival < 3 ? random_decoder : random_fixed_decoder)(random, code)),
                      .input = SimulatedFrames{
                          .snr_db = static_cast<double>(random_int(random, -5, 0)),
                          .noise = {.seed = 1, .stream = rival == 4 ? 1U : 0U},
                          .count = static_cast<std::uint64_t>(random_int(random, 1, 300))}});
    }
    const std::vector<Answer> answers = shared->run(jobs, nullptr);
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      if (answers[job].chunks != backend->run_one(jobs[job]).chunks) {
        return describe(jobs[job].system.decoder);
      }
    }
    return {};
  });
}

// Under early stop a frame takes whichever sublane falls free. Alone, it has the vector to itself.
TEST_P(CpuBackend, AFrameFailsAloneAsItDoesInACrowd) {
  for (const Rule rule : {Rule::kSpa, Rule::kMinSum}) {
    for (const Schedule schedule : {Schedule::kFlooding, Schedule::kLayered}) {
      const System system(
          standard_code({.k = 70, .n = 150}),
          {.rule = rule, .schedule = schedule, .iterations = 12, .early_stop = true});
      const SimulatedFrames input{.snr_db = 1.5, .count = 300, .list_failures = true};
      const Answer crowd = backend->run_one({.system = system, .input = input});
      std::vector<std::uint64_t> numbers(input.count);
      std::iota(numbers.begin(), numbers.end(), 0);
      std::vector<std::uint64_t> failed;
      Counts alone;
      for (const DrawnFrame& frame :
           draw_frames(system, input.snr_db, input.noise, numbers, cpu_settings(GetParam()))) {
        const Answer answer = decode(system, frame.llrs);
        alone.iterations += answer.iterations[0];
        if (!std::ranges::equal(answer.posteriors, frame.information,
                                [](float llr, int bit) { return (llr < 0) == (bit != 0); })) {
          failed.push_back(frame.number);
          alone.undetected_errors += answer.checks_hold[0];
        }
      }
      EXPECT_GT(failed.size(), 10U);
      EXPECT_EQ(crowd.failed_frames, failed);
      EXPECT_EQ(crowd.total().iterations, alone.iterations);
      EXPECT_EQ(crowd.total().undetected_errors, alone.undetected_errors);
    }
  }
}

TEST_P(CpuBackend, ATraceShowsEveryStepOfTheIntegerOracle) {
  for_random_cases(60, [&](Random& random) -> std::string {
    const Code code = random_code(random, 16);
    const System system(code, random_fixed_decoder(random, code));
    const auto llrs = noisy_llrs(random, code, random_bits(random, code.k()), 3);
    std::vector<std::vector<float>> found;
    trace_decoder(
        system, llrs,
        [&](const TraceStep& step) {
          found.emplace_back(step.posteriors.begin(), step.posteriors.end());
        },
        cpu_settings(GetParam()));
    std::vector<std::vector<float>> expected;
    for (const std::vector<int>& step : integer_decode(code, system.decoder, llrs).trace) {
      expected.push_back(llrs_at(step, system.graph->positions, system.decoder));
    }
    return found == expected ? "" : describe(system.decoder);
  });
}

TEST_P(CpuBackend, ATraceInFloatingPointEndsAtTheOraclesPosteriors) {
  const Code code = standard_code({.k = 70, .n = 203});
  for_random_cases(20, [&](Random& random) {
    const System system(code, random_decoder(random, code));
    const auto llrs = noisy_llrs(random, code, random_bits(random, code.k()), -4);
    std::vector<float> last;
    trace_decoder(
        system, llrs,
        [&](const TraceStep& step) { last.assign(step.posteriors.begin(), step.posteriors.end()); },
        cpu_settings(GetParam()));
    const OracleResult oracle =
        oracle_decode(code, whole_layers(code.mother()), system.decoder, llrs);
    for (std::size_t variable = 0; variable < system.graph->positions.size(); ++variable) {
      EXPECT_NEAR(last.at(variable), oracle.all_posteriors[system.graph->positions[variable]],
                  1e-2);
    }
    return std::string();
  });
}

TEST_P(CpuBackend, LeavesTheCallersDenormalsAlone) {
  make_cpu_backend(cpu_settings(GetParam(), 1))->run_one(job_with({.iterations = 1}));
  const volatile float smallest = std::numeric_limits<float>::min();
  EXPECT_GT(smallest / 4, 0.0F);
}

TEST_P(CpuBackend, RefusesWhatItLacks) {
  EXPECT_THAT(
      [&] { backend->run_one(job_with({.rule = Rule::kMinSum, .precision = Precision::kF16})); },
      refuses("f16 needs a GPU"));
  EXPECT_THAT([] { make_cpu_backend({.simd = "mmx"}); }, refuses("portable"));
}

}  // namespace
}  // namespace spat::test
