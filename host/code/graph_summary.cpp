#include "spat/graph_summary.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <numeric>
#include <span>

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
    is_partial_.resize(blocks_.size());
    for (int column = 0; column < columns_; ++column) {
      keep(column, [&](int index) { return graph.variable_at[column * lifting_ + index] >= 0; });
    }
    std::vector<std::vector<Circulant>> edges(blocks_.size());
    for (int row = 0; row < std::ssize(mother.rows); ++row) {
      keep(columns_ + row, [&](int index) {
        return mother.leaves[row] < 0 ||
               graph.variable_at[mother.position(mother.rows[row].back(), index)] >= 0;
      });
      for (const auto [column, shift] : mother.rows[row]) {
        if (blocks_[column].kept > 0 && blocks_[columns_ + row].kept > 0) {
          edges[columns_ + row].push_back({.column = column, .shift = shift});
          edges[column].push_back({.column = columns_ + row, .shift = lifting_ - shift});
        }
      }
    }
    // No cycle passes a block with one edge.
    for (const std::vector<Circulant>& own : edges) {
      std::ranges::copy_if(own, std::back_inserter(edges_),
                           [&](Circulant edge) { return edges[edge.column].size() > 1; });
      edge_starts_.push_back(static_cast<int>(edges_.size()));
    }
    last_to_.assign(blocks_.size() * lifting_, -1);
  }

  std::optional<std::uint64_t> count(int length) {
    inner_nodes_ = length / 2 - 1;
    // A long matrix is first tried on a sample of its roots, so that a hopeless count costs little.
    constexpr int kStride = 67;
    const bool is_hopeless =
        columns_ > 200 * kStride && !sum_over_roots(kStride, kMostCountingSteps / kStride);
    return is_hopeless ? std::nullopt : sum_over_roots(1, kMostCountingSteps);
  }

 private:
  /// Of variables or of checks. A node is its block times Z, plus its index.
  struct Block {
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

  std::optional<std::uint64_t> sum_over_roots(int stride, std::int64_t most_steps) {
    steps_ = 0;
    std::uint64_t twelfths = 0;
    for (root_ = 0; root_ < columns_ && steps_ <= most_steps; root_ += stride) {
      StopScope::throw_if_stopped();
      twelfths += extend({}, 0, -1, root_ * lifting_);
      for (const Half& listed : halves_) {
        last_to_[listed.end] = -1;
      }
      halves_.clear();
    }
    return steps_ <= most_steps ? std::optional(twelfths / 12) : std::nullopt;
  }

  [[nodiscard]] std::span<const Circulant> edges_of(int block) const {
    return std::span(edges_).subspan(edge_starts_[block],
                                     edge_starts_[block + 1] - edge_starts_[block]);
  }

  template <class IsKept>
  void keep(int block, const IsKept& is_kept) {
    std::vector<std::uint8_t> mask(2 * static_cast<std::size_t>(lifting_));
    for (int index = 0; index < lifting_; ++index) {
      blocks_[block].kept += mask[index] = mask[lifting_ + index] = is_kept(index) ? 1 : 0;
    }
    if (blocks_[block].kept % lifting_ != 0) {
      blocks_[block].mask = std::move(mask);
      is_partial_[block] = true;
    }
  }

  /// A cycle belongs to its first block of variables, and is met once for each node that it has
  /// there. So the sums are in twelfths, which 1 to 4 divide.
  std::uint64_t extend(Half half, int depth, int from, int node) {
    std::uint64_t twelfths = 0;
    const int index = node % lifting_;
    const std::span<const Circulant> edges = edges_of(node / lifting_);
    // On a long matrix each step misses the cache, and so these misses overlap.
    for (const auto [block, shift] : edges) {
      __builtin_prefetch(depth < inner_nodes_ ? static_cast<const void*>(edges_of(block).data())
                                              : &last_to_[block * lifting_]);
    }
    for (const auto [block, shift] : edges) {
      const int next = block * lifting_ + index + shift - (index + shift < lifting_ ? 0 : lifting_);
      if (++steps_ > kMostCountingSteps || block < root_ || next == from ||
          next == root_ * lifting_) {
        continue;
      }
      Half longer = half;
      if (depth < inner_nodes_) {
        longer.inner.at(depth) = next;
        longer.at_root += block == root_ ? 1 : 0;
        longer.masked += is_partial_[block] ? 1 : 0;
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
    const bool ends_are_whole = !is_partial_[root_] && !is_partial_[end_block];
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
  /// The walks read only these three, which stay in the cache far longer than `blocks_` would.
  std::vector<Circulant> edges_;
  std::vector<int> edge_starts_{0};
  std::vector<bool> is_partial_;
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
