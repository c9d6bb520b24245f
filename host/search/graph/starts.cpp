#include "host/search/graph/starts.hpp"

#include <algorithm>
#include <numeric>

#include "host/code/lifting.hpp"
#include "host/search/graph/outline.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

bool has_information_first(const Code& code) {
  return std::ranges::max(code.information()) + 1 == code.k();
}

/// The old numbers of the rows and blocks that some system uses, in their new order.
struct Renumbering {
  explicit Renumbering(std::span<const System> systems) {
    const MotherCode& mother = systems.front().code().mother();
    std::vector<int> held(mother.columns);
    std::vector<bool> is_used(mother.columns);
    for (const System& system : systems) {
      for (const int position : system.graph->positions) {
        is_used[position / mother.lifting] = true;
        held[position / mother.lifting] += mother.is_systematic(position) ? 1 : 0;
      }
    }
    for (int block = 0; block < mother.columns; ++block) {
      if (is_used[block]) {
        blocks.push_back(block);
      }
    }
    std::ranges::stable_sort(blocks, std::greater(), [&](int block) { return held[block]; });
    for (int row = 0; row < std::ssize(mother.rows); ++row) {
      if (std::ranges::any_of(systems, [&](const System& system) {
            return system.graph->row_starts[row] != system.graph->row_starts[row + 1];
          })) {
        rows.push_back(row);
      }
    }
  }

  std::vector<int> rows;
  std::vector<int> blocks;
};

/// `old_rows` has, for each new row, the one that it comes from.
Decoder on_rows(const Decoder& old, int old_count, const std::vector<int>& old_rows) {
  Decoder decoder = old;
  decoder.layer_order.clear();
  for (const int row : complete_layer_order(old.layer_order, old_count)) {
    for (int own = 0; own < std::ssize(old_rows) && !old.layer_order.empty(); ++own) {
      if (old_rows[own] == row) {
        decoder.layer_order.push_back(own);
      }
    }
  }
  for (Weights* weights : {&decoder.offsets, &decoder.scales}) {
    const Weights before = *weights;
    for (int iteration = 0; before.rows() > 1 && iteration < before.iterations(); ++iteration) {
      weights->values[iteration].resize(old_rows.size());
      std::ranges::transform(old_rows, weights->values[iteration].begin(),
                             [&](int row) { return before.at(iteration + 1, row); });
    }
  }
  return decoder;
}

std::vector<System> renumbered(std::span<const System> systems) {
  const MotherCode& old = systems.front().code().mother();
  const Renumbering numbers(systems);
  Matrix matrix{.lifting = old.lifting, .columns = static_cast<int>(numbers.blocks.size())};
  std::vector<bool> is_sent(old.columns);
  for (const System& system : systems) {
    for (const int position : system.code().sent()) {
      is_sent[position / old.lifting] = true;
    }
  }
  std::vector<int> places(old.columns, -1);
  for (int block = 0; block < matrix.columns; ++block) {
    places[numbers.blocks[block]] = block;
    if (!is_sent[numbers.blocks[block]]) {
      matrix.punctured_blocks.push_back(block);
    }
  }
  for (const int row : numbers.rows) {
    std::vector<Circulant>& entries = matrix.rows.emplace_back();
    for (const auto [column, shift] : old.rows[row]) {
      if (places[column] >= 0) {
        entries.push_back({.column = places[column], .shift = shift});
      }
    }
    std::ranges::sort(entries);
  }
  const auto moved = [&](std::vector<int> positions) {
    for (int& position : positions) {
      position = places[position / old.lifting] * old.lifting + position % old.lifting;
    }
    return positions;
  };
  const std::shared_ptr<const MotherCode> mother = mother_code_of(matrix);
  std::vector<System> own;
  for (const System& system : systems) {
    std::vector<int> information = moved(system.code().information());
    std::ranges::sort(information);
    own.emplace_back(Code(mother, std::move(information), moved(system.code().sent())),
                     on_rows(system.decoder, static_cast<int>(old.rows.size()), numbers.rows),
                     system.link);
  }
  return own;
}

/// Each check is a row, and each variable a block.
System lifted(const System& system) {
  const DecodingGraph& graph = *system.graph;
  std::vector<int> old_rows;
  for (int row = 0; row + 1 < std::ssize(graph.row_starts); ++row) {
    old_rows.resize(graph.row_starts[row + 1], row);
  }
  std::vector<int> information(graph.code.k());
  std::iota(information.begin(), information.end(), 0);
  std::vector<int> sent = graph.code.sent();
  for (int& position : sent) {
    position = graph.variable_at[position];
  }
  return {Code(mother_code_of(unstructured(graph.checks, graph.variables())),
               std::move(information), std::move(sent)),
          on_rows(system.decoder, static_cast<int>(graph.row_starts.size()) - 1, old_rows),
          system.link};
}

bool share_a_mother(std::span<const System> systems) {
  return !systems.empty() && std::ranges::all_of(systems, [&](const System& system) {
    return system.code().mother().digest == systems.front().code().mother().digest;
  });
}

}  // namespace

std::optional<std::vector<System>> on_own_matrix(std::span<const System> systems) {
  if (!share_a_mother(systems)) {
    return std::nullopt;
  }
  std::vector<System> own = renumbered(systems);
  return own.size() == 1 && !has_information_first(own.front().code())
             ? std::vector{lifted(own.front())}
             : own;
}

std::optional<Design> design_of(std::span<const System> systems) {
  if (!share_a_mother(systems)) {
    return std::nullopt;
  }
  std::vector<System> own = renumbered(systems);
  if (const Code& code = own.front().code(); own.size() == 1 && !has_information_first(code)) {
    const Code filled = BlockPattern::of(code).lifted_to(code.shared_mother()).code_like(code);
    own = renumbered(std::vector{own.front().with_code(filled)});
  }
  const System& longest = *std::ranges::max_element(
      own, {}, [](const System& system) { return system.graph->variables(); });
  const MotherCode& mother = longest.code().mother();
  const auto outline = outline_of(mother.matrix, mother.systematic_columns);
  Design design{.decoder = longest.decoder,
                .block_order = block_order_of(longest.code()),
                .order_matters = longest.link.bits_per_dimension() > 1};
  for (const System& system : own) {
    design.patterns.push_back(BlockPattern::of(system.code()));
    design.patterns.back().mother = outline;
  }
  return design;
}

}  // namespace spat
