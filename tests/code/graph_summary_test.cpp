#include "spat/graph_summary.hpp"

#include <gmock/gmock.h>

#include <numeric>

#include "spat/matrix.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

/// Walks every path of the lifted graph.
class PlainCounter {
 public:
  explicit PlainCounter(const DecodingGraph& graph)
      : neighbours_(graph.variables() + graph.checks.size()), on_path_(neighbours_.size()) {
    for (int check = 0; check < std::ssize(graph.checks); ++check) {
      for (const int variable : graph.checks[check]) {
        neighbours_[variable].push_back(graph.variables() + check);
        neighbours_[graph.variables() + check].push_back(variable);
      }
    }
    for (root_ = 0; root_ < graph.variables(); ++root_) {
      walk(root_, 1);
    }
  }

  /// Each cycle is walked both ways from its least node.
  [[nodiscard]] std::uint64_t cycles(int length) const { return walks_.at(length) / 2; }

 private:
  void walk(int node, int length) {
    on_path_[node] = true;
    for (const int next : neighbours_[node]) {
      walks_.at(length) += next == root_ ? 1 : 0;
      if (next > root_ && !on_path_[next] && length < 8) {
        walk(next, length + 1);
      }
    }
    on_path_[node] = false;
  }

  std::vector<std::vector<int>> neighbours_;
  std::vector<bool> on_path_;
  int root_ = 0;
  std::array<std::uint64_t, 9> walks_{};
};

std::string fault_in_summary(const DecodingGraph& graph) {
  const GraphSummary summary = summarize(graph);
  const PlainCounter plain(graph);
  std::optional<int> girth;
  for (const int length : {8, 6, 4}) {
    if (summary.cycles.at(length) != plain.cycles(length)) {
      return "the cycles of length " + std::to_string(length) + " differ";
    }
    girth = plain.cycles(length) > 0 ? length : girth;
  }
  for (const auto* degrees : {&summary.variable_degrees, &summary.check_degrees}) {
    const auto add = [](int sum, const auto& entry) { return sum + entry.first * entry.second; };
    if (std::accumulate(degrees->begin(), degrees->end(), 0, add) != graph.edges()) {
      return "the degrees do not add up to the edges";
    }
  }
  const bool has_girth = girth ? summary.girth == girth : summary.girth.value_or(10) >= 10;
  return has_girth ? "" : "the girth differs";
}

TEST(GraphSummary, CountsTheCyclesThatAWalkFinds) {
  for (const CodeSize& size :
       {CodeSize{.k = 64, .n = 128}, {.k = 37, .n = 71}, {.k = 10, .n = 60}}) {
    EXPECT_EQ(fault_in_summary(DecodingGraph(standard_code(size))), "") << size.k;
  }
  int checked = 0;
  for_random_cases(300, [&](Random& random) -> std::string {
    const DecodingGraph graph(random_matrix_code(random));
    const bool is_small = graph.edges() < 400 && graph.edges() < 7 * std::ssize(graph.checks) &&
                          graph.edges() < 4 * graph.variables();
    checked += is_small ? 1 : 0;
    return is_small ? fault_in_summary(graph) : "";
  });
  EXPECT_GT(checked, 30);
}

// So many columns are first tried on a sample.
TEST(GraphSummary, ALongMatrixHasTheCyclesOfItsBlocks) {
  const Code code = standard_code({.k = 8448, .n = 16000});
  const GraphSummary blocks = summarize(DecodingGraph(code));
  const GraphSummary bits = summarize(DecodingGraph(export_code(code, true).code));
  EXPECT_GT(blocks.cycles.at(6), 0U);
  EXPECT_EQ(bits.cycles, blocks.cycles);
  EXPECT_EQ(bits.girth, blocks.girth);
}

TEST(GraphSummary, FindsALongGirthOrNone) {
  const auto girth_of = [](const char* text) {
    const auto mother =
        mother_code_of(parse_matrix(text, "the test", {.format = MatrixFormat::kQc}));
    return summarize(DecodingGraph(standard_code({.matrix = mother}))).girth;
  };
  // The one cycle of the base graph, of length 4, closes after 7 turns.
  EXPECT_EQ(girth_of("4 2 7\n0 -1 0 0\n-1 0 0 1\n"), 28);
  EXPECT_EQ(girth_of("3 2 7\n0 0 -1\n0 -1 0\n"), std::nullopt);
}

}  // namespace
}  // namespace spat::test
