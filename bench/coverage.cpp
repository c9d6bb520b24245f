// Counts how often each kind of 95 % interval covers the truth, over many seeds.
// Usage: spat_coverage [SEEDS]. Each truth comes from a run with some 200 times the frames.

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for.h>

#include <array>
#include <atomic>
#include <iostream>

#include "spat/gain.hpp"

namespace spat {
namespace {

struct Case {
  const char* name;
  System system;
  OperatingPointSettings settings;
  /// A point of a curve ends after so many errors, or the frames in which they are expected.
  std::uint64_t errors;
};

constexpr std::array kKinds{"op. point", "gain", "BLER", "BER", "BCE", "throughput"};
struct Figure {
  double value;
  Interval interval;
};
using Figures = std::array<Figure, kKinds.size()>;

/// The rates are those at `snr_db`, or at the operating point found. The gain is that of sending
/// the first bits.
Figures measure_all(Backend& backend, const Case& test, std::uint64_t seed,
                    std::optional<double> snr_db) {
  Simulator simulator(backend);
  NoiseSource noise(seed, Purpose::kOperatingPoint);
  const System& system = test.system;
  const Code& code = system.code();
  const Estimate point = find_operating_point(simulator, system, test.settings, noise)
                             .crossing.value_or(Crossing())
                             .snr_db;
  const Estimate gain =
      measure_gain(simulator, system, system.with_code(first_bits_code(size_of(code))),
                   test.settings, noise)
          .gain_db.value_or(Estimate());

  const double at_db = snr_db.value_or(point.value);
  std::array points{
      Point{.system = system,
            .snr_db = at_db,
            .noise = noise.next(),
            .tracking = Tracking::kErrorsAndBce},
      Point{.system = system.with_code(code.with_retransmissions({redundancy_version(code, 2)})),
            .snr_db = at_db,
            .noise = noise.next()}};
  const double frames = static_cast<double>(test.errors) / test.settings.target_bler;
  measure(simulator, points,
          {.max_frames = static_cast<std::uint64_t>(frames), .max_errors = test.errors});
  const Counts& counts = points[0].by_iteration.back();
  return {{{point.value, point.interval()},
           {gain.value, gain.interval()},
           {counts.bler(), binomial_interval(counts.block_errors, counts.frames)},
           {counts.ber(code.k()), ber_interval(counts, code.k())},
           {bce_of(counts).value, bce_interval(counts)},
           {throughput_of(points[1]).value, throughput_interval(points[1])}}};
}

void count_covers(const Case& test, std::uint64_t seeds) {
  Case exact = test;
  exact.settings = {.target_bler = test.settings.target_bler,
                    .tolerance_db = test.settings.tolerance_db / 14};
  exact.errors = 40'000;
  const Figures truths = measure_all(*make_cpu_backend(), exact, 0, std::nullopt);
  std::array<std::atomic<int>, kKinds.size()> covers{};
  tbb::parallel_for(std::uint64_t{1}, seeds + 1, [&](std::uint64_t seed) {
    const Figures found =
        measure_all(*make_cpu_backend({.threads = 1}), test, seed, truths[0].value);
    for (std::size_t kind = 0; kind < kKinds.size(); ++kind) {
      const double truth = truths.at(kind).value;
      const Interval interval = found.at(kind).interval;
      covers.at(kind) += interval.low <= truth && truth <= interval.high ? 1 : 0;
    }
  });
  fmt::print("{:40} {:10}\n", test.name,
             fmt::join(std::vector<int>(covers.begin(), covers.end()), " "));
  static_cast<void>(std::fflush(stdout));
}

void count_all(std::uint64_t seeds) {
  const System shortest(standard_code({.k = 16, .n = 32}), {.iterations = 3});
  const Decoder integers{.rule = Rule::kOffsetMinSum,
                         .schedule = Schedule::kLayered,
                         .iterations = 5,
                         .precision = Precision::kI8};
  fmt::print("{:40} {:>10}\n", fmt::format("of {} seeds", seeds), fmt::join(kKinds, " "));
  for (const Case& test : {Case{"(16,32), 3 iterations, +-0.1 dB",
                                shortest,
                                {.target_bler = 0.05, .tolerance_db = 0.1},
                                100},
                           Case{"the same, +-0.02 dB", shortest, {.target_bler = 0.05}, 3},
                           Case{"(64,128), +-0.15 dB",
                                {standard_code({.k = 64, .n = 128}), {}},
                                {.target_bler = 0.01, .tolerance_db = 0.15},
                                10},
                           Case{"(512,1024), i8, +-0.04 dB",
                                {standard_code({.k = 512, .n = 1024}), integers},
                                {.target_bler = 0.03, .tolerance_db = 0.04},
                                30},
                           Case{"(32,64), i8, 16-QAM in fading, +-0.2 dB",
                                {standard_code({.k = 32, .n = 64}),
                                 integers,
                                 {.bits_per_symbol = 4, .channel = Channel::kRayleigh}},
                                {.target_bler = 0.02, .tolerance_db = 0.2},
                                1000},
                           Case{"(64,128), i8, at most 20 errors a point",
                                {standard_code({.k = 64, .n = 128}), integers},
                                {.target_bler = 0.01,
                                 .tolerance_db = 0.1,
                                 .limit = {.max_frames = 2000, .max_errors = 20}},
                                1}}) {
    count_covers(test, seeds);
  }
}

}  // namespace
}  // namespace spat

int main(int argc, char** argv) {
  try {
    spat::count_all(argc > 1 ? std::stoull(argv[1]) : 1000);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
