#include "host/backend/cuda/fast/channel_plan.hpp"

#include <algorithm>
#include <cmath>

namespace spat::cuda::fast {

ChannelPlan::ChannelPlan(const System& system, const Form& form, std::span<const int> cells) {
  if (form.front == Front::kBpsk) {
    lay_out_bpsk(system.code(), cells);
  } else if (form.front == Front::kAxes) {
    lay_out_axes(symbols_of(system), form.modulation, cells);
  } else {
    receivers_ = {symbols_of(system), form.modulation, [&](int position) {
                    return cells[position] < 0
                               ? std::nullopt
                               : std::optional(Receiver{.bit = cells[position] * form.codewords});
                  }};
  }
}

std::size_t ChannelPlan::add_to_quads(std::uint32_t number) {
  if (quads_.empty() || quads_.back().number != number / 4) {
    quads_.push_back({.positions = kNoCells, .number = number / 4});
  }
  return 4 * (quads_.size() - 1) + number % 4;
}

void ChannelPlan::lay_out_bpsk(const Code& code, std::span<const int> cells) {
  const std::vector<int> copies = code.copies();
  const bool repeats = std::ranges::max(copies) > 1;
  for (int position = 0; position < std::ssize(copies); ++position) {
    if (const auto count = static_cast<float>(copies[position]);
        count != 0 && cells[position] >= 0) {
      const std::size_t member = add_to_quads(position);
      quads_.back().positions.cells.at(member % 4) = cells[position];
      if (repeats) {
        copies_.resize(4 * quads_.size());
        copies_[member] = {.count = count, .root = std::sqrt(count)};
      }
    }
  }
}

void ChannelPlan::lay_out_axes(std::span<const Symbol> symbols, Modulation modulation,
                               std::span<const int> cells) {
  weight_ = symbols.front().weight;
  const std::size_t entries = entries_per_axis(modulation.bits_per_axis);
  for (const Symbol& symbol : symbols) {
    for (std::uint32_t axis = 0; axis < modulation.axes; ++axis) {
      for (std::uint32_t bit = 0; bit < modulation.bits_per_axis; ++bit) {
        if (const int cell = cells[symbol.positions.at(axis).at(bit)]; cell >= 0) {
          const std::size_t member = add_to_quads(symbol.number * modulation.axes + axis);
          axes_.resize(4 * quads_.size() * entries, kNoCells);
          axes_[member * entries + bit / 4].cells.at(bit % 4) = cell;
        }
      }
    }
  }
}

std::size_t ChannelPlan::bytes() const {
  return padded_bytes_of(quads_, copies_, axes_) + receivers_.bytes();
}

ChannelTables ChannelPlan::upload(Mirror& mirror) const {
  return {.quads = mirror.add(quads_),
          .copies = mirror.add(copies_),
          .axes = mirror.add(axes_),
          .weight = weight_,
          .receivers = receivers_.upload(mirror)};
}

}  // namespace spat::cuda::fast
