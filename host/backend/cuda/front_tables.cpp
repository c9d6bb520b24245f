#include "host/backend/cuda/front_tables.hpp"

#include <algorithm>
#include <utility>

#include "host/backend/cuda/levels.hpp"
#include "host/code/encoding.hpp"

namespace spat::cuda {

EncoderTables::EncoderTables(const DecodingGraph& graph, std::span<const int> cells,
                             int first_scratch, std::uint32_t lifting, std::uint32_t codewords) {
  const MotherCode& mother = graph.code.mother();
  const IndexLists steps = kept_encoding(graph, [&](int position) {
    return position < mother.length() ? cells[position]
                                      : first_scratch + position - mother.length();
  });
  const Levels levels(steps, first_scratch + mother.scratch, Levels::Writes::kFirst);
  levels_ = levels.table(lifting);
  for (const int index : levels.order()) {
    const std::span<const int> step = steps[index];
    steps_.push_back({.bit = step.front() * codewords,
                      .first_term = static_cast<std::uint32_t>(terms_.size()),
                      .terms = static_cast<std::uint32_t>(step.size() - 1)});
    for (const int cell : step.subspan(1)) {
      terms_.push_back(cell * codewords);
    }
  }
}

ReceiverTables::ReceiverTables(std::span<const Symbol> symbols, Modulation modulation,
                               const std::function<std::optional<Receiver>(int)>& place)
    : modulation_(modulation) {
  std::vector<std::pair<int, Passage>> passages;
  for (const Symbol& symbol : symbols) {
    for (std::uint32_t axis = 0; axis < modulation.axes; ++axis) {
      for (std::uint32_t bit = 0; bit < modulation.bits_per_axis; ++bit) {
        const int position = symbol.positions.at(axis).at(bit);
        passages.emplace_back(position, Passage{.axis = symbol.number * modulation.axes + axis,
                                                .weight = symbol.weight,
                                                .bit = bit});
      }
    }
  }
  std::ranges::stable_sort(passages, {}, &std::pair<int, Passage>::first);
  for (int last = -1; const auto& [position, passage] : passages) {
    const std::optional<Receiver> receiver = place(position);
    if (!receiver) {
      continue;
    }
    if (std::exchange(last, position) != position) {
      positions_.push_back(*receiver);
      positions_.back().first_passage = passages_.size();
    }
    ++positions_.back().passages;
    passages_.push_back(passage);
  }
}

}  // namespace spat::cuda
