#include "host/backend/cuda/layout.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "host/backend/cuda/levels.hpp"
#include "host/backend/parameters.hpp"

namespace spat::cuda {
namespace {

// f16 holds every integer up to 2048. Flooding adds up all of a column's messages before it
// saturates, and a layered decoder one.
bool fits_halves(const DecoderParameters& parameters, int largest_column_degree) {
  const Quantization& fixed = parameters.fixed;
  const int gathered =
      parameters.layered ? 0 : fixed.channel_limit + largest_column_degree * fixed.message_limit;
  return std::max(gathered, fixed.posterior_limit + fixed.message_limit) <= 2048;
}

Arithmetic arithmetic_for(const DecoderParameters& parameters, Precision precision,
                          int largest_column_degree) {
  if (runs_on_ratios(parameters)) {
    return Arithmetic::kRatios;
  }
  if (parameters.fixed.storage_bits != 0) {
    return fits_halves(parameters, largest_column_degree) ? Arithmetic::kFixedHalf
                                                          : Arithmetic::kFixed;
  }
  return precision == Precision::kF16 ? Arithmetic::kHalf : Arithmetic::kFloat;
}

/// The largest power of two of which a channel value and a column's messages add up within f16.
float largest_half_llr(int largest_column_degree) {
  constexpr unsigned kLargestHalf = 65504;
  return static_cast<float>(std::bit_floor(kLargestHalf / (largest_column_degree + 2)));
}

std::vector<int> kept_rows(const System& system) {
  const std::vector<int>& starts = system.graph->row_starts;
  std::vector<int> rows = decoding_order(system);
  std::erase_if(rows, [&](int row) { return starts[row] == starts[row + 1]; });
  return rows;
}

/// The kernels for circulants run the checks of a row side by side, each on a thread, and keep the
/// codeword in shared memory.
bool suits_circulants(const MotherCode& mother) {
  constexpr int kMostColumns = 128;
  return mother.lifting > 1 && std::cmp_less_equal(mother.lifting, kMostThreads) &&
         mother.columns + mother.scratch / mother.lifting <= kMostColumns &&
         std::ssize(mother.rows) <= kMostColumns && !mother.repeats_blocks();
}

/// As many as a level keeps busy, but few enough that the codewords of a block fill whole sectors
/// of memory. A long code takes more all the same, which keeps a block's workspace small.
std::uint32_t threads_per_codeword(const DecodingGraph& graph, int levels) {
  constexpr std::uint32_t kMostSlots = 8192;
  const std::uint32_t busy = std::clamp(graph.checks.size() / std::max(levels, 1), 1, 32);
  const std::uint32_t needed = (2 * graph.variables() + graph.edges()) / kMostSlots;
  return std::min(std::max(std::bit_floor(busy), std::bit_ceil(needed)), 128U);
}

}  // namespace

Layout::Layout(const System& system)
    : parameters(parameters_of(system)),
      cells(system.code().mother().length(), -1),
      demand{.kernel = {.layered = system.decoder.schedule == Schedule::kLayered}, .slots = 1},
      first_message_(demand.kernel.layered ? 1 : 2) {
  const MotherCode& mother = system.code().mother();
  if (suits_circulants(mother)) {
    keep_circulants(system);
  } else {
    scatter(system);
  }
  const int degree = std::ranges::max(columns, {}, &Column::degree).degree;
  demand.kernel.check = parameters.kernel;
  demand.kernel.arithmetic = arithmetic_for(parameters, system.decoder.precision, degree);
  if (demand.kernel.arithmetic == Arithmetic::kHalf) {
    parameters.channel_limit = largest_half_llr(degree);
    parameters.message_limit = std::min(parameters.message_limit, parameters.channel_limit);
  }
  demand.slots |= 1U;
  demand.columns = columns.size() + (mother.scratch + demand.lifting - 1) / demand.lifting;
}

double Layout::seconds_per_block() const {
  // The edges that one thread takes in turn.
  std::size_t edges = 0;
  const std::vector<Level> one_by_one{
      {.first = 0, .end = static_cast<std::uint32_t>(rows.size()), .stride = 1}};
  for (const Level level : is_scattered() ? levels : one_by_one) {
    for (std::uint32_t row = level.first; row < level.end; row += level.stride) {
      edges += rows[row].edges.size();
    }
  }
  // Each waits for its table entry and for its state, which a scattered check reads twice from
  // global memory.
  return static_cast<double>(edges) * parameters.iterations * (is_scattered() ? 1e-6 : 2e-7);
}

void Layout::add_column(int degree, bool is_leaf) {
  columns.push_back({.slot = demand.slots, .degree = degree});
  demand.slots += is_leaf ? 1 : first_message_ + degree;
  variable_columns += is_leaf ? 0 : 1;
}

void Layout::keep_circulants(const System& system) {
  enum Kind : std::uint8_t { kInformation, kParity, kLeaf, kDropped };
  const Code& code = system.code();
  const MotherCode& mother = *system.graph->mother;
  const std::vector<int> order = kept_rows(system);
  demand.lifting = mother.lifting;
  std::vector<int> degrees(mother.columns);
  std::vector<Kind> kinds(mother.columns, kDropped);
  for (const int row : order) {
    for (const Circulant circulant : mother.rows[row]) {
      ++degrees[circulant.column];
      kinds[circulant.column] = circulant.column == mother.leaves[row] ? kLeaf : kParity;
    }
  }
  for (int block = 0; block < mother.columns; ++block) {
    if (mother.systematic[block] > 0) {
      kinds[block] = code.capacity(block) > 0 ? kInformation : kDropped;
    }
  }
  for (const Kind kind : {kInformation, kParity, kLeaf}) {
    for (int block = 0; block < mother.columns; ++block) {
      if (kinds[block] == kind) {
        const auto first = cells.begin() + block * mother.lifting;
        std::iota(first, first + mother.lifting, columns.size() * mother.lifting);
        add_column(degrees[block], kind == kLeaf);
        // The degree counts up again as the rows take their message slots.
        columns.back().degree = 0;
      }
    }
  }
  information_columns = std::ranges::count(kinds, kInformation);
  for (const int row : order) {
    keep_row(system, row);
  }
}

void Layout::keep_row(const System& system, int row) {
  const MotherCode& mother = *system.graph->mother;
  KeptRow kept{.number = row};
  for (const Circulant circulant : mother.rows[row]) {
    const int cell = cells[circulant.column * mother.lifting];
    if (cell < 0) {
      continue;
    }
    const int index = cell / mother.lifting;
    Column& column = columns[index];
    if (circulant.column == mother.leaves[row]) {
      kept.leaf_slot = column.slot;
      kept.leaf_column = index;
      continue;
    }
    kept.edges.push_back({.column = index,
                          .shift = circulant.shift,
                          .message_slot = column.slot + first_message_ + column.degree++});
  }
  demand.largest_degree = std::max(demand.largest_degree, static_cast<int>(kept.edges.size()));
  rows.push_back(std::move(kept));
}

// A column has the messages of its busiest variable, so variables of like degree share one.
void Layout::deal_variables(const DecodingGraph& graph, const std::vector<bool>& is_leaf) {
  std::vector<int> degrees(graph.variables());
  for (const int variable : graph.checks.items()) {
    ++degrees[variable];
  }
  const auto deal = [&](int first, int end, bool leaves) {
    std::vector<int> order(end - first);
    std::iota(order.begin(), order.end(), first);
    std::erase_if(order, [&](int variable) { return is_leaf[variable] != leaves; });
    std::ranges::stable_sort(order, std::greater(),
                             [&](int variable) { return degrees[variable]; });
    for (std::size_t rank = 0; rank < order.size(); ++rank) {
      if (rank % demand.lifting == 0) {
        add_column(degrees[order[rank]], leaves);
      }
      cells[graph.positions[order[rank]]] =
          static_cast<int>((columns.size() - 1) * demand.lifting + rank % demand.lifting);
    }
  };
  deal(0, graph.code.k(), /*leaves=*/false);
  information_columns = columns.size();
  deal(graph.code.k(), graph.variables(), /*leaves=*/false);
  deal(graph.code.k(), graph.variables(), /*leaves=*/true);
}

void Layout::scatter(const System& system) {
  const DecodingGraph& graph = *system.graph;
  IndexLists checks;
  std::vector<int> numbers;
  std::vector<bool> is_leaf(graph.variables());
  for (const int row : decoding_order(system)) {
    for (int check = graph.row_starts[row]; check < graph.row_starts[row + 1]; ++check) {
      checks.add(graph.checks[check]);
      numbers.push_back(row);
      for (const int variable : graph.checks[check]) {
        is_leaf[variable] =
            graph.positions[variable] / graph.mother->lifting == graph.mother->leaves[row];
      }
    }
  }
  const Levels sorted(checks, graph.variables(),
                      demand.kernel.layered ? Levels::Writes::kAll : Levels::Writes::kNothing);
  demand.kernel.path = Path::kScattered;
  demand.lifting = threads_per_codeword(graph, sorted.count());
  levels = sorted.table(demand.lifting);
  deal_variables(graph, is_leaf);
  std::vector<std::uint32_t> messages(graph.variables());
  const auto lifting = static_cast<int>(demand.lifting);
  for (const int check : sorted.order()) {
    KeptRow& row = rows.emplace_back(KeptRow{.number = numbers[check]});
    for (const int variable : checks[check]) {
      if (is_leaf[variable]) {
        row.leaf_position = graph.positions[variable];
        continue;
      }
      const int cell = cells[graph.positions[variable]];
      row.edges.push_back(
          {.column = cell / lifting,
           .shift = cell % lifting,
           .message_slot = columns[cell / lifting].slot + first_message_ + messages[variable]++});
    }
  }
}

}  // namespace spat::cuda
