#include "spat/transport_block.hpp"

#include <random>

#include "host/text/frame_lines.hpp"
#include "spat/codec.hpp"
#include "spat/curve.hpp"
#include "spat/limits.hpp"
#include "spat/mcs.hpp"
#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

using Bits = std::vector<std::uint8_t>;
using testing::ElementsAre;

unsigned number_of(const Bits& bits) {
  return std::accumulate(bits.begin(), bits.end(), 0U,
                         [](unsigned sum, unsigned bit) { return 2 * sum + bit; });
}

// The check values of the catalogue of CRCs: LTE-A, LTE-B and XMODEM.
TEST(TransportBlocks, TheCrcsHaveTheirCheckValues) {
  Bits text;
  for (const unsigned char letter : std::string_view("123456789")) {
    for (unsigned bit = 8; bit-- > 0;) {
      text.push_back(letter >> bit & 1U);
    }
  }
  EXPECT_EQ(number_of(crc_of(text, Crc::k24A)), 0xCDE703);
  EXPECT_EQ(number_of(crc_of(text, Crc::k24B)), 0x23EF52);
  EXPECT_EQ(number_of(crc_of(text, Crc::k16)), 0x31C3);
}

TEST(TransportBlocks, TheScramblerFollowsItsRecurrences) {
  constexpr int kLength = 1700;
  Bits first(kLength);
  Bits second(kLength);
  first[0] = 1;
  for (unsigned bit = 0; bit < 31; ++bit) {
    second[bit] = (65535U * 32768 + 16384 + 777) >> bit & 1U;
  }
  Bits expected;
  for (int n = 0; n + 31 < kLength; ++n) {
    first[n + 31] = (first[n + 3] + first[n]) % 2;
    second[n + 31] = (second[n + 3] + second[n + 2] + second[n + 1] + second[n]) % 2;
  }
  for (int n = 1600; n < kLength; ++n) {
    expected.push_back((first[n] + second[n]) % 2);
  }
  EXPECT_EQ(scrambling_sequence({.n_rnti = 65535, .n_id = 777, .codeword = 1}, 100), expected);
}

TEST(TransportBlocks, SegmentationChangesAtTheStandardsBounds) {
  EXPECT_THAT((std::array{transport_base_graph(292, 0.9), transport_base_graph(293, 0.9),
                          transport_base_graph(3824, 0.67), transport_base_graph(3824, 0.671),
                          transport_base_graph(3825, 0.5), transport_base_graph(50000, 0.25)}),
              ElementsAre(2, 1, 2, 1, 1, 2));
  const auto cut_of = [](int bits, int graph) {
    const Segmentation cut = Segmentation::of(bits, graph);
    return std::array{cut.code_blocks, cut.code_block_k()};
  };
  EXPECT_THAT(cut_of(3824, 2), ElementsAre(1, 3840));
  EXPECT_THAT(cut_of(3840, 2), ElementsAre(2, 1956));
  EXPECT_THAT(cut_of(8424, 1), ElementsAre(1, 8448));
  EXPECT_THAT(cut_of(8456, 1), ElementsAre(2, 4264));
  EXPECT_THAT(cut_of(16824, 1), ElementsAre(2, 8448));
  EXPECT_THAT(cut_of(1277992, 1), ElementsAre(152, 8432));
  EXPECT_THAT(cut_of(20000, 1), ElementsAre(3, 6699));
  EXPECT_THAT(Segmentation::of(19992, 1).lengths(40 * 1001, 10, 4),
              ElementsAre(13320, 13360, 13360));
}

TEST(TransportBlocks, EverySizeOfTheRuleSplitsIntoWholeBytes) {
  int largest = 0;
  for (const auto& [table, name, aliases] : kMcsTables) {
    for (const Mcs scheme : schemes_of(table)) {
      for (int prbs = 1; prbs <= Allocation::kMostPrbs; ++prbs) {
        const int bits = transport_block_size({.prbs = prbs, .layers = 1 + prbs % 4}, scheme);
        const Segmentation cut = Segmentation::of(bits, transport_base_graph(bits, scheme.rate));
        ASSERT_EQ(cut.code_block_k() % 8, 0) << bits;
        largest = std::max(largest, bits);
      }
    }
  }
  EXPECT_EQ(largest, limits::kTransportBits);
  EXPECT_EQ(transport_block_size({.prbs = 273, .layers = 4}, schemes_of(McsTable::kQam256).back()),
            1277992);
}

// The standard sorts each table by spectral efficiency, but for one pair where the modulation
// changes.
TEST(TransportBlocks, TheMcsTablesHaveTheirRowsInOrder) {
  std::vector<std::size_t> rows;
  for (const auto& [table, name, aliases] : kMcsTables) {
    double before = 0;
    for (const auto [bits, rate] : schemes_of(table)) {
      EXPECT_GT(bits * rate, before - 0.004);
      before = bits * rate;
    }
    rows.push_back(schemes_of(table).size());
  }
  EXPECT_THAT(rows, ElementsAre(29, 28, 29, 27, 28, 28));
}

TEST(TransportBlocks, Pi2BpskHalvesTheBitsAndDoublesTheRateOfTheFirstRows) {
  const auto row = [](McsTable table, int index) {
    const Mcs scheme = schemes_of(table, /*pi2_bpsk=*/true)[index];
    return std::pair(scheme.bits_per_symbol, scheme.rate * 1024);
  };
  using testing::Pair;
  EXPECT_THAT(row(McsTable::kTransformPrecoding, 1), Pair(1, 314));
  EXPECT_THAT(row(McsTable::kTransformPrecoding, 2), Pair(2, 193));
  EXPECT_THAT(row(McsTable::kTransformPrecodingLowSe, 5), Pair(1, 198));
  EXPECT_THAT(row(McsTable::kTransformPrecodingLowSe, 6), Pair(2, 120));
  EXPECT_THAT(row(McsTable::kTransformPrecodingLowSe, 22), Pair(4, 699));
  EXPECT_THAT(row(McsTable::kQam64, 0), Pair(2, 120));
}

TEST(TransportBlocks, ZerosAfterTheCrcMakeTheCodeBlocksEqual) {
  for (const auto& [size, zeros] : {std::pair(20000, 1U), {19999, 2U}}) {
    const Segmentation cut = Segmentation::of(size, 1);
    const Code code = standard_code({.k = cut.code_block_k(), .n = 13000, .base_graph = 1});
    const Codec codec(
        System(std::make_shared<TransportBlock>(
                   cut, std::vector<TransportBlock::Group>{{.code = code, .count = 3}}),
               {}, {}));
    Random random(size);
    const std::vector<std::uint8_t> bits = random_bits(random, size);
    std::vector<std::uint8_t> last(bits.begin() + 2 * 6675, bits.end());
    std::ranges::copy(crc_of(bits, Crc::k24A), std::back_inserter(last));
    last.resize(last.size() + zeros);
    std::ranges::copy(crc_of(last, Crc::k24B), std::back_inserter(last));
    const std::vector<std::uint8_t> codewords = codec.codeword(bits);
    EXPECT_TRUE(
        std::ranges::equal(std::span(codewords).subspan(2 * code.mother().length(), 6699), last));
    std::vector<float> llrs;
    for (const std::uint8_t bit : codec.encode(bits)) {
      llrs.push_back(bit == 0 ? 5 : -5);
    }
    const Decoded decoded = codec.decode(*make_cpu_backend(), {.llrs = llrs});
    EXPECT_THAT(decoded.crc_ok, ElementsAre(1));
    EXPECT_TRUE(decisions_of(decoded.answer.posteriors) == bits);
  }
}

/// Five code blocks of base graph 2, in three groups, with a shorter retransmission.
System uneven_transport_block(bool retransmits) {
  const Segmentation cut = Segmentation::of(15256, 2);
  std::vector<TransportBlock::Group> groups;
  for (const auto& [n, again, count] : {std::array{6000, 400, 2}, {6000, 404, 1}, {6004, 404, 2}}) {
    const Code code = standard_code({.k = cut.code_block_k(), .n = n, .base_graph = 2});
    groups.push_back(
        {.code = retransmits ? code.with_retransmissions({redundancy_version(code, 2, 0, again)})
                             : code,
         .count = count});
  }
  return {std::make_shared<TransportBlock>(cut, groups),
          {.rule = Rule::kOffsetMinSum,
           .schedule = Schedule::kLayered,
           .iterations = 6,
           .precision = Precision::kI8},
          {.bits_per_symbol = 2}};
}

TEST(TransportBlocks, EachCrcTellsOfItsOwnCodeBlock) {
  const Codec codec(uneven_transport_block(true), Scrambling{.n_rnti = 7, .n_id = 3});
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the case must repeat
  Bits bits(codec.system().k());
  std::ranges::generate(bits, [&] { return random() % 2; });
  const Bits sent = codec.encode(bits);
  ASSERT_EQ(sent.size(), 30008 + 2012);
  std::vector<float> llrs;
  for (int frame = 0; frame < 3; ++frame) {
    for (const int bit : sent) {
      // Nothing of the last frame arrives.
      llrs.push_back(frame == 2 ? 0 : 3 - 6.0F * static_cast<float>(bit));
    }
  }
  for (float& llr : std::span(llrs).subspan(sent.size() + 18000, 6004)) {
    llr *= random() % 2 == 0 ? 1 : -1;
  }
  const Decoded decoded = codec.decode(*make_cpu_backend(), {.llrs = llrs});
  EXPECT_THAT(decoded.crc_ok, ElementsAre(1, 0, 0));
  EXPECT_THAT(decoded.code_block_crc_ok, ElementsAre(1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 0, 0));
  EXPECT_TRUE(std::ranges::equal(std::span(decoded.answer.posteriors).first(bits.size()), bits, {},
                                 [](float llr) { return llr < 0 ? 1 : 0; }));
}

Counts counts_at(const System& system, double snr_db, std::uint64_t frames, int threads = 0,
                 std::uint64_t seed = 1) {
  const auto backend = make_cpu_backend({.threads = threads});
  Simulator simulator(*backend);
  return simulate_curve(simulator, system,
                        {.snrs_db = {snr_db},
                         .rule = {.max_frames = frames, .max_errors = 0},
                         .noise = {.seed = seed}})
      .points.at(0)
      .counts;
}

TEST(TransportBlocks, TheBlerIsThatOfIndependentCodeBlocks) {
  const System system = uneven_transport_block(true);
  constexpr double kSnrDb = 2.15;
  const Counts counts = counts_at(system, kSnrDb, 2000);
  const Counts blocks = counts.of_code_blocks();
  const Counts alone = counts_at(system.group(1), kSnrDb, 10000, 0, 2);
  ASSERT_EQ(blocks.frames, 10000);
  for (std::size_t round = 0; round < 2; ++round) {
    const double p = blocks.bler_after(round);
    ASSERT_THAT(p, testing::AllOf(testing::Gt(0.005), testing::Lt(0.5)));
    const double expected = 1 - std::pow(1 - p, 5);
    EXPECT_NEAR(counts.bler_after(round), expected,
                5 * std::sqrt(expected * (1 - expected) / 2000));
    EXPECT_TRUE(rates_agree(static_cast<double>(blocks.errors_after(round)), 1e4,
                            static_cast<double>(alone.errors_after(round)), 1e4));
  }
  EXPECT_DOUBLE_EQ(counts.mean_iterations(), 6 * (1 + blocks.bler_after(0)));
  EXPECT_NEAR(throughput_of({.system = system, .counts = counts}).value,
              2 * 15256 * (1 - counts.bler()) / (30008 + 2012 * counts.bler_after(0)), 1e-12);
  EXPECT_EQ(counts_at(system, kSnrDb, 150, 1), counts_at(system, kSnrDb, 150, 3));
}

TEST(TransportBlocks, ABackEndRefusesMoreThanOneCodeBlock) {
  const Job job{.system = uneven_transport_block(false), .input = SimulatedFrames{.count = 64}};
  EXPECT_THAT([&] { make_cpu_backend()->run_one(job); }, refuses("Simulator"));
}

}  // namespace
}  // namespace spat::test
