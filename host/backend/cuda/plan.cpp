#include "host/backend/cuda/plan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/common/saturation.hpp"

namespace spat::cuda {
namespace {

/// The columns written since the last barrier.
class Hazards {
 public:
  explicit Hazards(std::size_t columns) : written_(columns) {}

  /// Whether a step that reads these columns needs a barrier first. If so, it is taken as placed.
  bool must_wait_for(const std::vector<int>& columns) {
    const bool waits = std::ranges::any_of(columns, [&](int column) { return written_[column]; });
    if (waits) {
      written_.assign(written_.size(), false);
    }
    return waits;
  }
  void write(int column) { written_[column] = true; }

 private:
  std::vector<bool> written_;
};

}  // namespace

Plan::Plan(System system, Layout layout, const Shape& shape)
    : system_(std::move(system)), layout_(std::move(layout)), shape_(shape) {
  lay_out_rows();
  lay_out_encoder();
  lay_out_cells();
}

std::uint32_t Plan::cell_of(int position) const {
  const int lifting = system_.code().mother().lifting;
  return layout_.column_of_block[position / lifting] * lifting + position % lifting;
}

std::uint32_t Plan::state_offset(std::uint32_t thread, std::uint32_t slot) const {
  return shape_.kernel.path == Path::kGlobal ? slot * kGlobalSlotStride + thread * kSlotBytes
                                             : (thread * layout_.demand.slots + slot) * kSlotBytes;
}

void Plan::lay_out_rows() {
  Hazards hazards(layout_.columns.size());
  for (const Layout::KeptRow& row : layout_.rows) {
    const auto first_pair = static_cast<std::uint32_t>(edges_.size());
    std::vector<int> columns;
    for (const Layout::KeptEdge& kept : row.edges) {
      const std::uint32_t slot = layout_.columns[kept.column].slot;
      const std::uint32_t rotation = kept.shift * shape_.codewords;
      const Edge edge{.variable = shape_.kernel.path == Path::kGlobal
                                      ? (slot << kGlobalSlotShift) + rotation * kSlotBytes
                                      : state_offset(rotation, slot),
                      .to_message = state_offset(0, kept.message_slot - slot)};
      if (columns.size() % 2 == 0) {
        edges_.push_back({.first = edge, .second = {}});
      } else {
        edges_.back().second = edge;
      }
      columns.push_back(kept.column);
    }
    rows_.push_back({.first_pair = first_pair,
                     .degree = static_cast<std::uint32_t>(columns.size()),
                     .leaf_slot = row.leaf_slot,
                     .leaf_column = row.leaf_column,
                     .waits = static_cast<std::uint16_t>(hazards.must_wait_for(columns))});
    for (const int column : columns) {
      hazards.write(column);
    }
  }
}

void Plan::lay_out_encoder() {
  Hazards hazards(layout_.columns.size());
  for (const spat::EncodingStep& step : system_.code().mother().encoding) {
    const int target = layout_.column_of_block[step.column];
    if (target < 0) {
      continue;
    }
    const auto first_term = static_cast<std::uint32_t>(terms_.size());
    std::vector<int> columns;
    for (const Circulant term : step.terms) {
      if (const int column = layout_.column_of_block[term.column]; column >= 0) {
        terms_.push_back(
            {.first_bit = column * threads(), .rotation = term.shift * shape_.codewords});
        columns.push_back(column);
      }
    }
    steps_.push_back({.first_bit = target * threads(),
                      .first_term = first_term,
                      .terms = static_cast<std::uint32_t>(columns.size()),
                      .waits = hazards.must_wait_for(columns) ? 1U : 0U});
    hazards.write(target);
  }
}

void Plan::lay_out_cells() {
  const DecodingGraph& graph = *system_.graph;
  const Code& code = graph.code;
  const int lifting = code.mother().lifting;
  for (std::size_t column = 0; column < layout_.blocks.size(); ++column) {
    for (int index = 0; index < lifting; ++index) {
      const int position = layout_.blocks[column] * lifting + index;
      const int variable = graph.variable_at[position];
      const auto copies = static_cast<float>(variable >= 0 ? graph.copies[variable] : 0);
      const Reception otherwise =
          code.is_filler(position) ? Reception::kFiller : Reception::kUnsent;
      cells_.push_back({.information = variable < code.k() ? variable : -1,
                        .reception = copies > 0 ? Reception::kSent : otherwise});
      if (copies == 0) {
        continue;
      }
      if (noise_.empty() || std::cmp_not_equal(noise_.back().number, position / 4)) {
        noise_.push_back({.targets = {}, .number = static_cast<std::uint32_t>(position / 4)});
      }
      noise_.back().targets[position % 4] = {
          .bit = cell_of(position) * shape_.codewords,
          .state_offset = state_offset(index * shape_.codewords, layout_.columns[column].slot),
          .copies = copies,
          .root_copies = std::sqrt(copies)};
    }
  }
  for (const int position : code.information()) {
    information_.push_back(cell_of(position) * shape_.codewords);
  }
}

std::size_t Plan::bytes() const {
  const auto sum = []<class... Items>(const std::vector<Items>&... tables) {
    return (padded_bytes<Items>(tables.size()) + ...);
  };
  return sum(layout_.columns, cells_, rows_, edges_, information_, steps_, terms_, noise_);
}

Graph Plan::upload(Mirror& mirror) const {
  return {.lifting = layout_.demand.lifting,
          .codewords = shape_.codewords,
          .slots = layout_.demand.slots,
          .information_columns = layout_.information_columns,
          .variable_columns = layout_.variable_columns,
          .columns = mirror.add(layout_.columns),
          .cells = mirror.add(cells_),
          .rows = mirror.add(rows_),
          .edges = mirror.add(edges_),
          .information = mirror.add(information_),
          .steps = mirror.add(steps_),
          .terms = mirror.add(terms_),
          .noise = mirror.add(noise_)};
}

void Plan::spread_llrs(std::span<const float> llrs, std::span<float> by_cell) const {
  std::ranges::fill(by_cell, 0.0F);
  for (std::size_t bit = 0; bit < llrs.size(); ++bit) {
    by_cell[cell_of(system_.code().sent()[bit])] += std::clamp(llrs[bit], -kFiniteLlr, kFiniteLlr);
  }
}

}  // namespace spat::cuda
