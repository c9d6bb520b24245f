// Counts the block errors of f32 and of the tests' float64 oracle on the same frames, down to a
// BLER of about 1e-6. Usage: spat_float64 MATRICES [SHARE], where MATRICES is the folder with the
// CCSDS and MacKay alists, and SHARE scales the number of frames.
//
// The oracle is too slow for all frames. So a third decoder picks them: 8-bit normalized min-sum
// with few iterations, whose failures are the hard frames. It knows nothing of either's outcome.
// "missed" counts the failures of f32 among the frames that it did not pick.

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iostream>

#include "spat/matrix.hpp"
#include "spat/test_vectors.hpp"
#include "tests/support/oracle.hpp"

namespace spat {
namespace {

struct Case {
  const char* name;
  Code code;
  int iterations;
  /// Layered iterations of the decoder that picks.
  int screening;
  /// Eb/N0 for a BLER near 1e-6.
  double spa_db;
  double min_sum_db;
  double frames;
};

std::vector<std::uint64_t> failures(Backend& backend, const System& system,
                                    SimulatedFrames frames) {
  frames.list_failures = true;
  return backend.run_one({.system = system, .input = frames}).failed_frames;
}

std::vector<std::uint64_t> oracle_failures(const System& system, const SimulatedFrames& input,
                                           std::span<const std::uint64_t> numbers) {
  const test::Layers layers = test::pruned_layers(*system.graph);
  std::vector<DrawnFrame> frames = draw_frames(system, input.snr_db, input.noise, numbers);
  std::vector<std::uint8_t> fails(frames.size());
  tbb::parallel_for(std::size_t{0}, frames.size(), [&](std::size_t index) {
    const auto result =
        test::oracle_decode(system.code(), layers, system.decoder, frames[index].llrs);
    const auto is_right = [](double llr, std::uint8_t bit) { return (llr < 0) == (bit == 1); };
    fails[index] =
        std::ranges::equal(result.posteriors, frames[index].information, is_right) ? 0 : 1;
  });
  std::vector<std::uint64_t> failed;
  for (std::size_t index = 0; index < frames.size(); ++index) {
    if (fails[index] != 0) {
      failed.push_back(numbers[index]);
    }
  }
  return failed;
}

std::vector<std::uint64_t> in_both(std::span<const std::uint64_t> one,
                                   std::span<const std::uint64_t> other) {
  std::vector<std::uint64_t> both;
  std::ranges::set_intersection(one, other, std::back_inserter(both));
  return both;
}

void compare(Backend& backend, const Case& test, Rule rule, double ebn0_db, std::uint64_t frames) {
  const SimulatedFrames input{.snr_db = ebn0_db + Link().snr_over_ebn0_db(test.code.rate()),
                              .noise = {.seed = 64},
                              .count = frames};
  const std::vector<std::uint64_t> picked = failures(backend,
                                                     {test.code,
                                                      {.rule = Rule::kNormalizedMinSum,
                                                       .schedule = Schedule::kLayered,
                                                       .iterations = test.screening,
                                                       .early_stop = true,
                                                       .precision = Precision::kI8}},
                                                     input);
  for (const Schedule schedule : {Schedule::kFlooding, Schedule::kLayered}) {
    const System system(
        test.code,
        {.rule = rule, .schedule = schedule, .iterations = test.iterations, .early_stop = true});
    const std::vector<std::uint64_t> all = failures(backend, system, input);
    const std::vector<std::uint64_t> ours = in_both(all, picked);
    const std::vector<std::uint64_t> oracles = oracle_failures(system, input, picked);
    const auto difference = static_cast<double>(std::ssize(ours) - std::ssize(oracles));
    const std::size_t both = in_both(ours, oracles).size();
    // McNemar's test.
    const double sigma =
        std::sqrt(std::max<std::size_t>(ours.size() + oracles.size() - 2 * both, 1));
    fmt::print("{:10} {:8} {:9} {:5.2f} {:8.1e} {:7} {:8.1e} {:6} {:7} {:6} {:+6.1f} {:6}\n",
               test.name, name_of(rule), name_of(schedule), ebn0_db, static_cast<double>(frames),
               picked.size(), static_cast<double>(all.size()) / static_cast<double>(frames),
               ours.size(), oracles.size(), both, difference / sigma, all.size() - ours.size());
    static_cast<void>(std::fflush(stdout));
  }
}

void compare_all(const std::filesystem::path& matrices, double share) {
  const auto code_in = [&](const char* name) {
    return standard_code({.matrix = read_matrix(matrices / name)});
  };
  const auto backend = make_cpu_backend();
  fmt::print("{:10} {:8} {:9} {:>5} {:>8} {:>7} {:>8} {:>6} {:>7} {:>6} {:>6} {:>6}\n", "code",
             "rule", "schedule", "Eb/N0", "frames", "picked", "BLER", "f32", "float64", "both",
             "sigmas", "missed");
  for (const Case& test :
       {Case{"CCSDS", code_in("CCSDS_64_128.alist"), 50, 2, 5.6, 5.7, 4e7},
        Case{"MacKay", code_in("MACKAY_504_1008.alist"), 100, 5, 3.2, 3.4, 1e7},
        Case{"5G (256,512)", standard_code({.k = 256, .n = 512}), 50, 4, 3.6, 3.8, 1.5e7}}) {
    for (const auto& [rule, ebn0_db] :
         {std::pair(Rule::kSpa, test.spa_db), {Rule::kMinSum, test.min_sum_db}}) {
      compare(*backend, test, rule, ebn0_db - 0.8, std::llround(share * 2e5));
      compare(*backend, test, rule, ebn0_db, std::llround(share * test.frames));
    }
  }
}

}  // namespace
}  // namespace spat

int main(int argc, char** argv) {
  try {
    if (argc < 2) {
      throw spat::InputError("usage: spat_float64 MATRICES [SHARE]");
    }
    spat::compare_all(argv[1], argc > 2 ? std::stod(argv[2]) : 1);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
