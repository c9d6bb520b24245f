#include "spat/code.hpp"

#include <numeric>

#include "host/code/base_graphs.hpp"
#include "host/text/frame_lines.hpp"
#include "spat/decoding_graph.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

std::vector<int> runs(std::initializer_list<std::pair<int, int>> list) {
  std::vector<int> positions;
  for (const auto& [first, count] : list) {
    positions.resize(positions.size() + count);
    std::iota(positions.end() - count, positions.end(), first);
  }
  return positions;
}

TEST(BaseGraph, TablesMatchTheReference) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const int number : {1, 2}) {
    const auto rows = read_reference_csv("base_graphs/bg" + std::to_string(number) + ".csv");
    const auto entries = base_graph_table(number).entries;
    ASSERT_EQ(entries.size(), rows.size());
    for (std::size_t index = 0; index < rows.size(); ++index) {
      EXPECT_EQ(entries[index].row, std::stoi(rows[index].at("row")));
      EXPECT_EQ(entries[index].column, std::stoi(rows[index].at("col")));
      for (int set = 0; set < 8; ++set) {
        EXPECT_EQ(entries[index].shifts[set], std::stoi(rows[index].at("s" + std::to_string(set))));
      }
    }
  }
}

TEST(BaseGraph, ChoiceChangesExactlyAtTheStandardsBorders) {
  EXPECT_EQ(standard_base_graph(292, 300), 2);
  EXPECT_EQ(standard_base_graph(293, 300), 1);
  EXPECT_EQ(standard_base_graph(670, 1000), 2);
  EXPECT_EQ(standard_base_graph(671, 1000), 1);
  EXPECT_EQ(standard_base_graph(3824, 8000), 2);
  EXPECT_EQ(standard_base_graph(3825, 8000), 1);
  EXPECT_EQ(standard_base_graph(3840, 4 * 3840), 2);
  EXPECT_EQ(standard_base_graph(3840, 4 * 3840 - 1), 1);
  EXPECT_EQ(standard_base_graph(3841, 100000), 1);
}

TEST(Lifting, IsTheSmallestThatHoldsK) {
  EXPECT_EQ(lifting_sizes().size(), 51U);
  for (const auto& [graph, k, lifting] : {std::tuple{2, 1, 2},
                                          {2, 192, 32},
                                          {2, 193, 26},
                                          {2, 560, 72},
                                          {2, 561, 64},
                                          {2, 640, 72},
                                          {2, 641, 72},
                                          {2, 3840, 384},
                                          {1, 44, 2},
                                          {1, 45, 3},
                                          {1, 8448, 384}}) {
    EXPECT_EQ(standard_lifting(graph, k), lifting) << k;
  }
}

TEST(Encoder, SatisfiesEveryCheckForEveryBaseGraphAndLifting) {
  for_random_cases(2, [](Random& random) -> std::string {
    for (const int graph : {1, 2}) {
      for (const int lifting : lifting_sizes()) {
        const int most = (graph == 1 ? 22 : 10) * lifting;
        const Code code = standard_code({.k = random_int(random, most - lifting, most),
                                         .n = 100,
                                         .base_graph = graph,
                                         .lifting = lifting});
        const auto bits = random_bits(random, code.k());
        const auto codeword = encode_codeword(code, bits);
        if (!satisfies(whole_layers(code.mother()), codeword) ||
            !std::equal(bits.begin(), bits.end(), codeword.begin())) {
          return "BG" + std::to_string(graph) + ", Z = " + std::to_string(lifting);
        }
      }
    }
    return {};
  });
}

TEST(Encoder, MatchesTheReferenceVectors) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const auto& [code, information, sent, row] : encoder_vectors()) {
    SCOPED_TRACE(row.at("k") + ", " + row.at("n") + ", rv " + row.at("rv"));
    EXPECT_EQ(code.mother().base_graph, std::stoi(row.at("base_graph")));
    EXPECT_EQ(code.mother().lifting, std::stoi(row.at("lifting")));
    EXPECT_EQ(format_bits(encode(code, information)), sent);
  }
}

TEST(RateMatching, SkipsFillersStartsAtK0AndWraps) {
  const CodeSize size{.k = 64, .n = 128};
  EXPECT_EQ(standard_code(size).sent(), runs({{22, 42}, {110, 86}}));
  EXPECT_EQ(standard_code(size, 1).sent(), runs({{15 * 11, 128}}));
  EXPECT_EQ(standard_code(size, 2).sent(), runs({{27 * 11, 128}}));
  EXPECT_EQ(standard_code(size, 3).sent(), runs({{45 * 11, 77}, {22, 42}, {110, 9}}));
  // BG1's rv 1 starts in block 19, here among the fillers.
  EXPECT_EQ(standard_code({.k = 30, .n = 5, .base_graph = 1}, 1).sent(), runs({{44, 5}}));
}

TEST(RateMatching, FirstBitsLeavesOutTheNamedBlocks) {
  const CodeSize size{.k = 64, .n = 128};
  EXPECT_EQ(first_bits_code(size).sent(), runs({{0, 64}, {110, 64}}));
  EXPECT_EQ(first_bits_code(size, std::vector{0, 1}).sent(), standard_code(size).sent());
  EXPECT_EQ(first_bits_code(size, std::vector{11, 0}).sent(),
            runs({{11, 53}, {110, 11}, {132, 64}}));
}

TEST(Code, RefusesWhatDoesNotFit) {
  EXPECT_THAT([] { standard_code({.k = 8449, .n = 9000}); }, refuses("8448"));
  EXPECT_THAT([] { standard_code({.k = 8, .n = 0}); }, refuses("n = 0"));
  EXPECT_THAT([] { standard_code({.k = 3841, .n = 9000, .base_graph = 2}); }, refuses("3840"));
  EXPECT_THAT([] { standard_code({.k = 64, .n = 128, .lifting = 17}); }, refuses("16, 18"));
  EXPECT_THAT([] { standard_code({.k = 64, .n = 128, .lifting = 6}); }, refuses("holds 60"));
  EXPECT_THAT([] { standard_code({.k = 64, .n = 128}, 4); }, refuses("0 to 3"));
  EXPECT_THAT([] { first_bits_code({.k = 64, .n = 128}, runs({{0, 52}})); }, refuses("nothing"));
  EXPECT_THAT([] { encode(standard_code({.k = 2, .n = 8}), std::vector<std::uint8_t>{0, 2}); },
              refuses("0 or 1"));
}

TEST(DecodingGraph, KeepsTheKnownNumberOfEdges) {
  EXPECT_EQ(DecodingGraph(standard_code({.k = 64, .n = 128})).edges(), 453);
  EXPECT_EQ(DecodingGraph(standard_code({.k = 384, .n = 512})).edges(), 1992);
  EXPECT_EQ(DecodingGraph(standard_code({.k = 2048, .n = 4096})).edges(), 15696);
}

TEST(DecodingGraph, DecodesLikeTheWholeGraph) {
  for_random_cases(150, [](Random& random) -> std::string {
    const Code code = random_code(random);
    const Decoder decoder = random_decoder(random, code);
    const auto llrs =
        noisy_llrs(random, code, random_bits(random, code.k()), random_int(random, -4, 8));
    const auto whole = oracle_decode(code, whole_layers(code.mother()), decoder, llrs);
    const auto pruned = oracle_decode(code, pruned_layers(DecodingGraph(code)), decoder, llrs);
    const auto near = [](double one, double other) { return std::abs(one - other) < 1e-6; };
    return std::ranges::equal(whole.posteriors, pruned.posteriors, near) &&
                   whole.iterations == pruned.iterations
               ? ""
               : describe(decoder);
  });
}

}  // namespace
}  // namespace spat::test
