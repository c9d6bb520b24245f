#include "host/backend/cuda/layout.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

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

KernelChoice kernel_for(const Decoder& decoder, int largest_column_degree) {
  const DecoderParameters parameters = parameters_of(decoder);
  KernelChoice kernel{.arithmetic = Arithmetic::kMinSum, .layered = parameters.layered};
  if (parameters.sum_product) {
    kernel.arithmetic = Arithmetic::kSumProduct;
  } else if (decoder.precision == Precision::kF16) {
    kernel.arithmetic = Arithmetic::kMinSumHalf;
  } else if (parameters.fixed.storage_bits != 0) {
    kernel.arithmetic = fits_halves(parameters, largest_column_degree) ? Arithmetic::kFixedHalf
                                                                       : Arithmetic::kFixed;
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
  degrees_.resize(mother.columns);
  for (const int row : order) {
    for (const Circulant circulant : mother.rows[row]) {
      degrees_[circulant.column] += code.capacity(circulant.column) > 0 ? 1 : 0;
    }
  }
  first_message_ = system.decoder.schedule == Schedule::kLayered ? 1 : 2;
  demand = {.kernel = kernel_for(system.decoder, static_cast<int>(std::ranges::max(degrees_))),
            .lifting = static_cast<std::uint32_t>(mother.lifting),
            .slots = 1};
  keep_columns(system);
  for (const int row : order) {
    keep_row(system, row);
  }
  demand.slots |= 1U;
  demand.columns = columns.size();
}

void Layout::keep_columns(const System& system) {
  const MotherCode& mother = system.code().mother();
  column_of_block.assign(mother.columns, -1);
  for (int block = 0; block < mother.columns; ++block) {
    if (degrees_[block] == 0) {
      continue;
    }
    column_of_block[block] = static_cast<int>(blocks.size());
    blocks.push_back(block);
    const bool systematic = block < mother.systematic_columns;
    const bool leaf = !systematic && degrees_[block] == 1;
    // The degree counts up as the rows take their message slots.
    columns.push_back({.slot = demand.slots, .degree = 0});
    demand.slots += leaf ? 1 : first_message_ + degrees_[block];
    information_columns += systematic ? 1 : 0;
    variable_columns += leaf ? 0 : 1;
  }
}

void Layout::keep_row(const System& system, int row) {
  const MotherCode& mother = system.code().mother();

  KeptRow kept;
  for (const Circulant circulant : mother.rows[row]) {
    const int index = column_of_block[circulant.column];
    if (index < 0) {
      continue;
    }
    Column& column = columns[index];
    const bool lone =
        circulant.column >= mother.systematic_columns && degrees_[circulant.column] == 1;
    const bool leaf = std::cmp_greater_equal(index, variable_columns);
    if (leaf != lone || (lone && circulant.shift != 0)) {
      throw std::logic_error("degree-1 parity blocks must come last, without a shift");
    }
    if (leaf) {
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

}  // namespace spat::cuda
