// QAM, fading and HARQ, on every back end.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "spat/simulator.hpp"
#include "spat/test_vectors.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

using Links = OnEachTarget;
RUN_ON_EACH_TARGET(Links);

// The CPU's LLRs are held to the textbook's in transmit_test.cpp.
TEST_P(Links, SimulatedFramesFailWhereTheirLlrsDo) {
  double frames = 0;
  double failed = 0;
  double apart = 0;
  for_random_cases(24, [&](Random& random) {
    const Code code = random_code(random, 8);
    Decoder decoder =
        (random_int(random, 0, 2) == 0 ? random_fixed_decoder : random_decoder)(random, code);
    decoder.iterations = std::min(decoder.iterations, 2);
    const System system = on_random_link(random, code, decoder);
    SimulatedFrames input{.snr_db = 2.5 * system.link.bits_per_symbol + random_int(random, -4, 6),
                          .noise = {.seed = random(), .stream = 3},
                          .first = 64,
                          .count = 130,
                          .list_failures = true,
                          .only = std::vector<std::uint64_t>()};
    for (std::uint64_t frame = input.first; frame < input.first + input.count;
         frame += random_int(random, 1, 20)) {
      input.only->push_back(frame);
    }
    const Answer found = backend->run_one({.system = system, .input = input});
    const std::vector<DrawnFrame> drawn =
        draw_frames(system, input.snr_db, input.noise, *input.only);
    std::vector<float> llrs;
    for (const DrawnFrame& frame : drawn) {
      llrs.insert(llrs.end(), frame.llrs.begin(), frame.llrs.end());
    }
    const std::vector<float> posteriors = decode(system, llrs).posteriors;
    std::vector<std::uint64_t> expected;
    for (std::size_t index = 0; index < drawn.size(); ++index) {
      const auto right = [](std::uint8_t bit, float llr) { return (llr < 0) == (bit == 1); };
      if (!std::ranges::equal(drawn[index].information,
                              std::span(posteriors).subspan(index * code.k(), code.k()), right)) {
        expected.push_back(drawn[index].number);
      }
    }
    std::vector<std::uint64_t> differing;
    std::ranges::set_symmetric_difference(found.failed_frames, expected,
                                          std::back_inserter(differing));
    frames += static_cast<double>(drawn.size());
    failed += static_cast<double>(expected.size());
    apart += static_cast<double>(differing.size());
    return differing.size() <= 1 ? std::string() : describe(system.link) + "; " + describe(decoder);
  });
  EXPECT_GT(failed, 0.1 * frames);
  EXPECT_LT(failed, 0.9 * frames);
  EXPECT_LE(apart, 2);
}

using LinkBler = OnEachTarget;
RUN_ON_EACH_TARGET(LinkBler);

TEST_P(LinkBler, UncodedBerInFadingFollowsTheClosedForm) {
  // The mean of Q(sqrt(2 g x)) over an exponential x.
  const auto tail = [](double g) { return (1 - std::sqrt(g / (1 + g))) / 2; };
  for (const double snr_db : {0, 15, 35}) {
    const double snr = std::pow(10, snr_db / 10);
    // 16-QAM's sum is for the nearest point. Exact LLRs decide a little better at a low SNR.
    const double qam = (3 * tail(snr / 10) + 2 * tail(9 * snr / 10) - tail(25 * snr / 10)) / 4;
    for (const auto& [bits, ber] : {std::pair(1, tail(snr / 2)), {2, tail(snr / 2)}, {4, qam}}) {
      if (bits == 4 && snr_db < 30) {
        continue;
      }
      const System system(first_bits_code({.k = 352, .n = 352, .base_graph = 1}), {.iterations = 0},
                          {.bits_per_symbol = bits, .channel = Channel::kRayleigh});
      const Counts counts = simulate(system, snr_db, affordable(system, 20'000, 0.05));
      const double expected = ber * 352 * static_cast<double>(counts.frames);
      // The bits of a symbol fade together.
      EXPECT_NEAR(static_cast<double>(counts.bit_errors), expected, 5 * std::sqrt(bits * expected))
          << bits << " bits at " << snr_db;
    }
  }
}

/// Of square QAM with Gray labels, decided by the nearest point (Cho and Yoon, 2002).
double nearest_point_ber(int bits, double esn0) {
  const int side = 1 << bits / 2;
  double sum = 0;
  for (int weight = 1; weight < side; weight *= 2) {
    for (int step = 0; step < side - side / (2 * weight); ++step) {
      const int multiplicity = weight - (2 * step * weight + side) / (2 * side);
      sum += (step * weight / side % 2 == 0 ? 1 : -1) * multiplicity *
             std::erfc((2 * step + 1) * std::sqrt(1.5 * esn0 / (side * side - 1)));
    }
  }
  return sum / side / (bits / 2.0);
}

TEST_P(LinkBler, UncodedBerOfQamFollowsTheClosedForm) {
  const Code code = first_bits_code({.k = 480, .n = 480, .base_graph = 1});
  for (const int bits : {4, 8, 10}) {
    // Max-log decides as the nearest point does. Exact LLRs do too, once errors are rare.
    for (const auto& [demapper, margin_db] : {std::pair(Demapper::kMaxLog, -12),
                                              {Demapper::kMaxLog, 0},
                                              {Demapper::kMaxLog, 6},
                                              {Demapper::kExact, 4}}) {
      const System system(code, {.iterations = 0}, {.bits_per_symbol = bits, .demapper = demapper});
      const double snr_db = 3 * bits + margin_db;
      const Counts counts = simulate(
          system, snr_db, affordable(system, GetParam() == "portable" ? 1000 : 10'000, 0.03));
      const double expected = nearest_point_ber(bits, std::pow(10, snr_db / 10)) * 480 *
                              static_cast<double>(counts.frames);
      // The bits of an axis share their noise.
      EXPECT_NEAR(static_cast<double>(counts.bit_errors), expected, 5 * std::sqrt(2 * expected))
          << describe(system.link) << " at " << snr_db;
    }
  }
}

TEST_P(LinkBler, AgreesWithEveryQamReferencePoint) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::vector<CsvRow> rows = read_reference_csv("reference/bler_points_qam.csv");
  ASSERT_FALSE(rows.empty());
  for (const CsvRow& row : rows) {
    ASSERT_EQ(row.at("rule") + row.at("schedule"), "spaflooding");
    const System system(standard_code({.k = std::stoi(row.at("k")), .n = std::stoi(row.at("n"))}),
                        {.iterations = std::stoi(row.at("iterations"))},
                        {.bits_per_symbol = std::stoi(row.at("qm"))});
    const Counts counts = simulate(system, std::stod(row.at("esn0_db")),
                                   affordable(system, std::stoull(row.at("frames"))));
    EXPECT_TRUE(bler_agrees(counts, std::stod(row.at("block_errors")), std::stod(row.at("frames"))))
        << row.at("k");
  }
}

TEST_P(LinkBler, SendingVersionZeroTwiceIsWorthThreeDecibels) {
  const Code once = standard_code({.k = 64, .n = 128});
  const System twice(once.with_retransmissions({once.sent()}), {});
  const SimulatedFrames input{.snr_db = 3 - 10 * std::log10(2),
                              .count = affordable(twice, 100'000)};
  const Job job{.system = twice, .input = input};
  // Sionna 1.2.1's count for one transmission at 3 dB.
  EXPECT_TRUE(bler_agrees(Simulator(*backend).run({&job, 1}).front().total(), 3021, 67072));
}

TEST_P(Links, AFrameIsSentAgainOnlyWhileItIsWrong) {
  const Code first = standard_code({.k = 12, .n = 24});
  const Code code = first.with_retransmissions({redundancy_version(first, 2), first.sent()});
  for (const Link link : {Link(), Link{.bits_per_symbol = 4, .channel = Channel::kRayleigh}}) {
    const System system(code, {.iterations = 2}, link);
    const SimulatedFrames input{
        .snr_db = link == Link() ? 0.0 : 6.0, .count = 200, .list_failures = true};
    const Job job{.system = system, .input = input};
    const Answer answer = Simulator(*backend).run({&job, 1}).front();
    std::vector<std::uint64_t> wrong(input.count);
    std::iota(wrong.begin(), wrong.end(), 0);
    std::uint64_t decodings = 0;
    for (int count = 1; count <= 3; ++count) {
      decodings += wrong.size();
      const System fewer(code.first_transmissions(count), system.decoder, link);
      const auto failed = backend->run_one({.system = fewer, .input = input}).failed_frames;
      std::erase_if(
          wrong, [&](std::uint64_t frame) { return !std::ranges::binary_search(failed, frame); });
      EXPECT_EQ(answer.total().errors_after(count - 1), wrong.size()) << count;
    }
    EXPECT_EQ(answer.failed_frames, wrong);
    EXPECT_GT(wrong.size(), 0U);
    EXPECT_EQ(answer.total().iterations, 2 * decodings);
  }
}

// The back ends round the noise differently. Coarse steps make it unlikely that a frame shows it.
TEST_P(Links, ATransportBlockFailsWhereItDoesOnThePortableTarget) {
  const Segmentation cut = Segmentation::of(3840, 2);
  std::vector<TransportBlock::Group> groups;
  for (const int n : {2900, 2904}) {
    const Code code = standard_code({.k = cut.code_block_k(), .n = n, .base_graph = 2});
    groups.push_back(
        {.code = code.with_retransmissions({redundancy_version(code, 2, 0, 100)}), .count = 1});
  }
  const System system(std::make_shared<TransportBlock>(cut, groups),
                      {.rule = Rule::kMinSum,
                       .schedule = Schedule::kLayered,
                       .iterations = 3,
                       .precision = Precision::kI8,
                       .fixed_point = {.llr_step = 1}},
                      {.bits_per_symbol = 2});
  const Job job{.system = system,
                .input = SimulatedFrames{.snr_db = 5.1, .count = 40, .list_failures = true}};
  const auto portable = make_cpu_backend({.threads = 1, .simd = "portable"});
  const Answer expected = Simulator(*portable).run({&job, 1}).front();
  const Answer answer = Simulator(*backend).run({&job, 1}).front();
  EXPECT_EQ(answer.failed_frames, expected.failed_frames);
  const Counts counts = answer.total();
  EXPECT_EQ(counts.of_code_blocks().errors_after(0),
            expected.total().of_code_blocks().errors_after(0));
  EXPECT_GT(counts.block_errors, 0U);
  EXPECT_LT(counts.block_errors, counts.errors_after(0));
  EXPECT_LT(counts.errors_after(0), counts.frames);
}

}  // namespace
}  // namespace spat::test
