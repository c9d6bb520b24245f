#include "host/backend/cuda/layout.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "host/backend/parameters.hpp"

namespace spat::cuda {
namespace {

KernelChoice kernel_for(const Decoder& decoder) {
  const DecoderParameters parameters = parameters_of(decoder);
  KernelChoice kernel{.arithmetic = Arithmetic::kMinSum, .layered = parameters.layered};
  if (parameters.sum_product) {
    kernel.arithmetic = Arithmetic::kSumProduct;
  } else if (decoder.precision == Precision::kF16) {
    kernel.arithmetic = Arithmetic::kMinSumHalf;
  }
  return kernel;
}

std::vector<int> kept_rows(const System& system) {
  const std::vector<int>& starts = system.graph->row_starts;
  std::vector<int> rows = decoding_order(system);
  std::erase_if(rows, [&](int row) { return starts[row] == starts[row + 1]; });
  return rows;
}

}  // namespace

Layout::Layout(const System& system) {
  const Code& code = system.code();
  const MotherCode& mother = code.mother();
  const std::vector<int> order = kept_rows(system);
  const bool layered = system.decoder.schedule == Schedule::kLayered;

  std::vector<std::uint32_t> degrees(mother.columns);
  for (const int row : order) {
    for (const Circulant circulant : mother.rows[row]) {
      degrees[circulant.column] += code.capacity(circulant.column) > 0 ? 1 : 0;
    }
  }
  const auto has_degree_one = [&](int block) {
    return block >= mother.systematic_columns && degrees[block] == 1;
  };

  std::uint32_t slots = 1;
  column_of_block.assign(mother.columns, -1);
  for (int block = 0; block < mother.columns; ++block) {
    if (degrees[block] == 0) {
      continue;
    }
    column_of_block[block] = static_cast<int>(blocks.size());
    blocks.push_back(block);
    const bool leaf = has_degree_one(block) && !system.decoder.early_stop;
    // The degree counts up as the rows take their message slots.
    columns.push_back({.slot = slots, .degree = 0, .gate_slot = 0});
    slots += leaf ? 1 : (layered ? 1 : 2) + degrees[block];
    information_columns += block < mother.systematic_columns ? 1 : 0;
    variable_columns += leaf ? 0 : 1;
  }

  for (const int row : order) {
    KeptRow kept;
    const int checks = system.graph->row_starts[row + 1] - system.graph->row_starts[row];
    for (const Circulant circulant : mother.rows[row]) {
      const int index = column_of_block[circulant.column];
      if (index < 0) {
        continue;
      }
      Column& column = columns[index];
      const bool leaf = std::cmp_greater_equal(index, variable_columns);
      if (leaf != (has_degree_one(circulant.column) && !system.decoder.early_stop) ||
          (has_degree_one(circulant.column) && circulant.shift != 0)) {
        throw std::logic_error("degree-1 parity blocks must come last, without a shift");
      }
      if (leaf) {
        kept.leaf_slot = column.slot;
        continue;
      }
      if (has_degree_one(circulant.column) && checks < mother.lifting) {
        kept.leaf_slot = column.gate_slot = slots++;
      }
      kept.edges.push_back({.column = index,
                            .shift = circulant.shift,
                            .message_slot = column.slot + (layered ? 1 : 2) + column.degree++});
    }
    demand.largest_degree = std::max(demand.largest_degree, static_cast<int>(kept.edges.size()));
    // A leaf among fillers tells no other bit anything.
    if (!kept.edges.empty()) {
      rows.push_back(std::move(kept));
    }
  }

  demand.kernel = kernel_for(system.decoder);
  demand.lifting = mother.lifting;
  demand.slots = slots | 1U;
  demand.columns = columns.size();
}

}  // namespace spat::cuda
