#include "spat/graph_summary.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "spat/stop.hpp"

namespace spat {
namespace {

constexpr int kLongestCounted = 8;
/// For the cycles of one length.
constexpr std::int64_t kMostCountingSteps = 150'000'000;
constexpr std::size_t kMostHalfCycles = 4'000'000;

/// Counts cycles as pairs of paths from one variable that meet halfway. Turning every block by one
/// position maps the mother's cycles onto each other. So only the first variable of each block is a
/// root, and a cycle counts once for each turn of it that the decoding graph keeps.
class CycleCounter {
 public:
  explicit CycleCounter(const DecodingGraph& graph)
      : lifting_(graph.mother->lifting), columns_(graph.mother->columns) {
    const MotherCode& mother = *graph.mother;
    blocks_.resize(columns_ + mother.rows.size());
    for (int column = 0; column < columns_; ++column) {
      keep(column, [&](int index) { return graph.variable_at[column * lifting_ + index] >= 0; });
    }
    for (int row = 0; row < std::ssize(mother.rows); ++row) {
      keep(columns_ + row, [&](int index) {
        return mother.leaves[row] < 0 ||
               graph.variable_at[mother.position(mother.rows[row].back(), index)] >= 0;
      });
      for (const auto [column, shift] : mother.rows[row]) {
        if (blocks_[column].kept > 0 && blocks_[columns_ + row].kept > 0) {
          blocks_[columns_ + row].edges.push_back({.column = column, .shift = shift});
          blocks_[column].edges.push_back({.column = columns_ + row, .shift = lifting_ - shift});
        }
      }
    }
    last_to_.assign(blocks_.size() * lifting_, -1);
  }

  std::optional<std::uint64_t> count(int length) {
    steps_ = 0;
    inner_nodes_ = length / 2 - 1;
    std::uint64_t twelfths = 0;
    for (root_ = 0; root_ < columns_ && steps_ <= kMostCountingSteps; ++root_) {
      StopScope::throw_if_stopped();
      Half half;
      twelfths += extend(half, 0, -1, root_ * lifting_);
      for (const Half& listed : halves_) {
        last_to_[listed.end] = -1;
      }
      halves_.clear();
    }
    return steps_ <= kMostCountingSteps ? std::optional(twelfths / 12) : std::nullopt;
  }

 private:
  /// Of variables or of checks. A node is its block times Z, plus its index.
  struct Block {
    std::vector<Circulant> edges;
    int kept = 0;
    /// For a block that is kept in part: which of its nodes, twice over, for rotation.
    std::vector<std::uint8_t> mask;
  };

  /// A path from the root. Those to one end are chained by `earlier`.
  struct Half {
    std::array<int, 3> inner{-1, -2, -3};
    int end = 0;
    int earlier = -1;
    /// Its inner nodes in the root's block, and in blocks that are kept in part.
    std::int16_t at_root = 0;
    std::int16_t masked = 0;
  };

  template <class IsKept>
  void keep(int block, const IsKept& is_kept) {
    std::vector<std::uint8_t> mask(2 * static_cast<std::size_t>(lifting_));
    for (int index = 0; index < lifting_; ++index) {
      blocks_[block].kept += mask[index] = mask[lifting_ + index] = is_kept(index) ? 1 : 0;
    }
    if (blocks_[block].kept % lifting_ != 0) {
      blocks_[block].mask = std::move(mask);
    }
  }

  /// A cycle belongs to its first block of variables, and is met once for each node that it has
  /// there. So the sums are in twelfths, which 1 to 4 divide.
  std::uint64_t extend(Half half, int depth, int from, int node) {
    std::uint64_t twelfths = 0;
    const int index = node % lifting_;
    for (const auto [block, shift] : blocks_[node / lifting_].edges) {
      const int next = block * lifting_ + (index + shift) % lifting_;
      if (++steps_ > kMostCountingSteps || block < root_ || next == from ||
          next == root_ * lifting_ || blocks_[block].edges.size() < 2) {
        continue;
      }
      Half longer = half;
      if (depth < inner_nodes_) {
        longer.inner.at(depth) = next;
        longer.at_root += block == root_ ? 1 : 0;
        longer.masked += blocks_[block].mask.empty() ? 0 : 1;
        twelfths += extend(longer, depth + 1, node, next);
      } else {
        longer.end = next;
        twelfths += meet(longer, block);
      }
    }
    return twelfths;
  }

  std::uint64_t meet(Half half, int end_block) {
    const auto [first, second, third] = half.inner;
    // Only a path of four edges can come back to one of its own nodes.
    if (first == third || second == half.end) {
      return 0;
    }
    const bool ends_are_whole = blocks_[root_].mask.empty() && blocks_[end_block].mask.empty();
    std::uint64_t twelfths = 0;
    half.earlier = last_to_[half.end];
    for (int listed = half.earlier; listed >= 0; listed = halves_[listed].earlier, ++steps_) {
      const Half& other = halves_[listed];
      const auto is_shared = [&](int node) {
        return node >= 0 &&
               (node == other.inner[0] || node == other.inner[1] || node == other.inner[2]);
      };
      if (!is_shared(first) && !is_shared(second) && !is_shared(third)) {
        const int turns =
            ends_are_whole && half.masked + other.masked == 0 ? lifting_ : kept_turns(half, other);
        twelfths += turns * 12 / (1 + half.at_root + other.at_root + (end_block == root_ ? 1 : 0));
      }
    }
    last_to_[half.end] = static_cast<int>(halves_.size());
    halves_.push_back(half);
    steps_ += halves_.size() > kMostHalfCycles ? kMostCountingSteps : 0;
    return twelfths;
  }

  int kept_turns(const Half& one, const Half& other) {
    turns_.assign(lifting_, 1);
    for (const int node : {root_ * lifting_, one.end, one.inner[0], one.inner[1], one.inner[2],
                           other.inner[0], other.inner[1], other.inner[2]}) {
      if (node >= 0 && !blocks_[node / lifting_].mask.empty()) {
        std::ranges::transform(turns_,
                               std::span(blocks_[node / lifting_].mask).subspan(node % lifting_),
                               turns_.begin(), std::bit_and());
      }
    }
    steps_ += 4 + lifting_ / 32;
    return std::reduce(turns_.begin(), turns_.end(), 0);
  }

  int lifting_;
  int columns_;
  std::vector<Block> blocks_;
  int root_ = 0;
  int inner_nodes_ = 0;
  std::int64_t steps_ = 0;
  std::vector<Half> halves_;
  std::vector<int> last_to_;
  std::vector<std::uint8_t> turns_;
};

/// Of the variables, and then of the checks.
std::vector<std::vector<int>> neighbours_of(const DecodingGraph& graph) {
  std::vector<std::vector<int>> neighbours(graph.variables() + graph.checks.size());
  for (int check = 0; check < std::ssize(graph.checks); ++check) {
    for (const int variable : graph.checks[check]) {
      neighbours[variable].push_back(graph.variables() + check);
      neighbours[graph.variables() + check].push_back(variable);
    }
  }
  return neighbours;
}

/// A breadth-first search from each variable, which then leaves the graph. No cycle is shorter than
/// `least`.
std::optional<int> shortest_cycle(const DecodingGraph& graph, int least) {
  const std::vector<std::vector<int>> neighbours = neighbours_of(graph);
  constexpr int kUnseen = -1;
  constexpr int kGone = -2;
  constexpr int kNone = std::numeric_limits<int>::max();
  std::vector<int> depths(neighbours.size(), kUnseen);
  std::vector<int> queue;
  int girth = kNone;
  for (int root = 0; root < graph.variables() && girth > least; ++root) {
    if (depths[root] == kGone) {
      continue;
    }
    StopScope::throw_if_stopped();
    queue = {root};
    depths[root] = 0;
    bool is_tree = true;
    for (std::size_t place = 0; place < queue.size(); ++place) {
      const int depth = depths[queue[place]] + 1;
      if (2 * depth >= girth) {
        is_tree = false;
        break;
      }
      for (const int next : neighbours[queue[place]]) {
        if (depths[next] == depth) {
          girth = 2 * depth;
        } else if (depths[next] == kUnseen) {
          depths[next] = depth;
          queue.push_back(next);
        }
      }
    }
    for (const int node : queue) {
      depths[node] = is_tree || node == root ? kGone : kUnseen;
    }
  }
  return girth != kNone ? std::optional(girth) : std::nullopt;
}

}  // namespace

GraphSummary summarize(const DecodingGraph& graph) {
  GraphSummary summary;
  std::vector<int> degrees(graph.variables());
  for (int check = 0; check < std::ssize(graph.checks); ++check) {
    ++summary.check_degrees[static_cast<int>(graph.checks[check].size())];
    for (const int variable : graph.checks[check]) {
      ++degrees[variable];
    }
  }
  for (const int degree : degrees) {
    ++summary.variable_degrees[degree];
  }
  CycleCounter counter(graph);
  int least = 4;
  std::optional<std::uint64_t> count = 0;
  for (int length = 4; length <= kLongestCounted; length += 2) {
    summary.cycles[length] = count = count ? counter.count(length) : std::nullopt;
    least += least == length && count == 0U ? 2 : 0;
  }
  const bool is_counted = least <= kLongestCounted && summary.cycles[least];
  summary.girth = is_counted ? least : shortest_cycle(graph, least);
  return summary;
}

}  // namespace spat
