#include "host/backend/cuda/plan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/backend/cuda/levels.hpp"

namespace spat::cuda {
Plan::Plan(System system, Layout layout, const Shape& shape)
    : system_(std::move(system)),
      layout_(std::move(layout)),
      shape_(shape),
      encoder_(*system_.graph, layout_.cells,
               static_cast<int>(layout_.columns.size() * layout_.demand.lifting),
               layout_.demand.lifting, shape.codewords),
      channel_order_(channel_order(system_.code(), system_.link)) {
  if (layout_.is_scattered()) {
    lay_out_scattered();
  } else {
    lay_out_rows();
  }
  lay_out_cells();
  if (const std::vector<Symbol> symbols = symbols_of(system_); symbols.empty()) {
    lay_out_noise();
  } else {
    receivers_ = {symbols, modulation_of(system_.link), [&](int position) {
                    return Receiver{.state_offset = llr_offset(position), .bit = bit_of(position)};
                  }};
  }
}

std::uint32_t Plan::bit_of(int position) const {
  return layout_.cells[position] * shape_.codewords;
}

std::uint32_t Plan::llr_offset(int position) const {
  const std::uint32_t cell = layout_.cells[position];
  const std::uint32_t lifting = layout_.demand.lifting;
  return state_offset(cell % lifting * shape_.codewords, layout_.columns[cell / lifting].slot);
}

std::uint32_t Plan::state_offset(std::uint32_t thread, std::uint32_t slot) const {
  return shape_.kernel.path >= Path::kGlobal ? slot * kGlobalSlotStride + thread * kSlotBytes
                                             : (thread * layout_.demand.slots + slot) * kSlotBytes;
}

void Plan::lay_out_scattered() {
  for (const Layout::KeptRow& row : layout_.rows) {
    if (layout_.parameters.weights.iterations != 0) {
      check_rows_.push_back(row.number);
    }
    checks_.push_back({.first_edge = static_cast<std::uint32_t>(check_edges_.size()),
                       .degree = static_cast<std::uint32_t>(row.edges.size())});
    if (row.leaf_position >= 0) {
      checks_.back().leaf_input = llr_offset(row.leaf_position);
      checks_.back().leaf_bit = bit_of(row.leaf_position);
    }
    for (const Layout::KeptEdge& kept : row.edges) {
      const std::uint32_t slot = layout_.columns[kept.column].slot;
      check_edges_.push_back({.variable = state_offset(kept.shift * shape_.codewords, slot),
                              .to_message = state_offset(0, kept.message_slot - slot)});
    }
  }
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
                     .waits = static_cast<std::uint8_t>(hazards.must_wait_for(columns)),
                     .number = static_cast<std::uint8_t>(row.number)});
    for (const int column : columns) {
      hazards.write(column);
    }
  }
}

void Plan::lay_out_cells() {
  const DecodingGraph& graph = *system_.graph;
  const Code& code = graph.code;
  cells_.assign(layout_.columns.size() * layout_.demand.lifting,
                {.information = -1, .reception = Reception::kUnsent});
  for (int position = 0; position < std::ssize(layout_.cells); ++position) {
    const int cell = layout_.cells[position];
    if (const int variable = graph.variable_at[position]; variable >= 0) {
      cells_[cell] = {
          .information = variable < code.k() ? variable : -1,
          .reception = graph.copies[variable] > 0 ? Reception::kSent : Reception::kUnsent};
    } else if (cell >= 0 && code.is_filler(position)) {
      cells_[cell].reception = Reception::kFiller;
    }
  }
  for (const int position : code.information()) {
    information_.push_back(bit_of(position));
  }
}

void Plan::lay_out_noise() {
  const std::vector<int> all_copies = system_.code().copies();
  for (int position = 0; position < std::ssize(all_copies); ++position) {
    const auto copies = static_cast<float>(all_copies[position]);
    if (copies == 0) {
      continue;
    }
    if (noise_.empty() || std::cmp_not_equal(noise_.back().number, position / 4)) {
      noise_.push_back({.targets = {}, .number = static_cast<std::uint32_t>(position / 4)});
    }
    noise_.back().targets[position % 4] = {.bit = bit_of(position),
                                           .state_offset = llr_offset(position),
                                           .copies = copies,
                                           .root_copies = std::sqrt(copies)};
  }
}

std::size_t Plan::bytes() const {
  return padded_bytes_of(layout_.columns, cells_, rows_, edges_, information_, noise_,
                         layout_.levels, checks_, check_edges_, check_rows_) +
         encoder_.bytes() + receivers_.bytes();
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
          .encoder = encoder_.upload(mirror),
          .noise = mirror.add(noise_),
          .receivers = receivers_.upload(mirror),
          .check_levels = mirror.add(layout_.levels),
          .checks = mirror.add(checks_),
          .check_edges = mirror.add(check_edges_),
          .check_rows = mirror.add(check_rows_)};
}

std::size_t Plan::gather_bytes() const {
  return padded_bytes<std::uint32_t>(cells() + 1) + padded_bytes<std::uint32_t>(llrs());
}

LlrGather Plan::upload_gather(Mirror& mirror) const {
  IndexLists cell_of_bit;
  for (const int position : channel_order_) {
    cell_of_bit.add({&layout_.cells[position], 1});
  }
  const IndexLists bits = cell_of_bit.transposed(static_cast<int>(cells()));
  std::vector<std::uint32_t> starts{0};
  for (int cell = 0; cell < bits.size(); ++cell) {
    starts.push_back(starts.back() + bits[cell].size());
  }
  return {.starts = mirror.add(starts),
          .bits = mirror.add(std::vector<std::uint32_t>(bits.items().begin(), bits.items().end()))};
}

}  // namespace spat::cuda
