#include "host/search/graph/graph_space.hpp"

#include <algorithm>

#include "host/search/graph/entries.hpp"
#include "host/search/graph/outline.hpp"
#include "host/search/graph/shifts.hpp"
#include "spat/matrix.hpp"

namespace spat {

namespace {

constexpr int kLargeLifting = 96;
constexpr int kLeastLongCode = 16 * kLargeLifting;

}  // namespace

void set_graph(Design& design, const std::shared_ptr<const MotherCode>& outline) {
  for (BlockPattern& pattern : design.patterns) {
    pattern.mother = outline;
  }
}

void open_shifts(Design& design) {
  const auto outline = std::make_shared<MotherCode>(*design.patterns.front().mother);
  const Entries entries(*outline, design.patterns, /*is_triangular=*/false);
  for (int row = 0; row < std::ssize(outline->rows); ++row) {
    for (auto& [column, shift] : outline->rows[row]) {
      shift = entries.is_free({row, column}) ? kOpenShift : shift;
    }
  }
  set_graph(design, outline);
}

GraphSpace::GraphSpace(const DesignBrief& brief, bool allows_degree_two)
    : Space(brief.standards.front().link, brief.iterations),
      is_triangular_(brief.structure == Structure::kBg3),
      allows_degree_two_(allows_degree_two && link().bits_per_dimension() > 2 &&
                         brief.standards.front().code().k() >= kLeastLongCode),
      max_edges_(brief.max_edges) {
  for (std::size_t length = max_edges_.size(); length < brief.standards.size(); ++length) {
    max_edges_.push_back(brief.standards[length].graph->edges());
  }
}

void GraphSpace::complete(Design& design, Rng& rng) const {
  set_graph(design, with_shifts(design.patterns, rng));
}

Rival GraphSpace::systems(const Design& design) const {
  Matrix matrix = matrix_of(*design.patterns.front().mother);
  for (int block = 0; block < matrix.columns; ++block) {
    if (std::ranges::all_of(design.patterns, [&](const BlockPattern& pattern) {
          return pattern.sent[block] == 0;
        })) {
      matrix.punctured_blocks.push_back(block);
    }
  }
  const std::shared_ptr<const MotherCode> mother = mother_code_of(matrix);
  Rival systems;
  for (BlockPattern pattern : design.patterns) {
    pattern.mother = mother;
    const Code code = in_block_order(pattern.code(), design.block_order);
    for (const Decoder& decoder : decoders(design)) {
      systems.emplace_back(code, decoder, link());
    }
  }
  return systems;
}

double GraphSpace::excess_edges(const Design& design, const SearchSettings& /*settings*/) const {
  double excess = 0;
  for (std::size_t length = 0; length < max_edges_.size(); ++length) {
    if (const int limit = max_edges_[length]; limit != 0) {
      excess += std::max(static_cast<double>(design.patterns[length].edges()) / limit - 1, 0.0);
    }
  }
  return excess;
}

bool GraphSpace::move(Design& design, bool Vary::* kind, Rng& rng) const {
  if (kind == &Vary::order) {
    // Each length then still sends the first n bits of the order.
    const auto is_sent_whole = [&](int block) {
      return std::ranges::all_of(design.patterns, [&](const BlockPattern& pattern) {
        return pattern.sent[block] >= pattern.capacity(block);
      });
    };
    move_block(design.block_order, is_sent_whole, rng);
    return true;
  }
  const MotherCode& old = *design.patterns.front().mother;
  const auto outline = std::make_shared<MotherCode>(old);
  Entries entries(*outline, design.patterns, is_triangular_,
                  allows_degree_two_ && old.lifting >= kLargeLifting ? 2 : 3);
  // Most draws are impossible, and another costs less here than in a new copy of the design.
  constexpr int kDraws = 20;
  for (int draw = 0; draw < kDraws; ++draw) {
    if (kind == &Vary::shifts ? entries.open_shift(rng) : entries.move(rng)) {
      set_graph(design, outline);
      return true;
    }
    outline->rows = old.rows;
  }
  return false;
}

}  // namespace spat
