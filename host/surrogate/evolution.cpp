#include "host/surrogate/evolution.hpp"

namespace spat {

Protograph::Protograph(const BlockPattern& pattern, const Decoder& decoder) {
  const MotherCode& mother = *pattern.mother;
  for (const int row :
       complete_layer_order(decoder.layer_order, static_cast<int>(mother.rows.size()))) {
    if (!pattern.keeps(row)) {
      continue;
    }
    const auto first = static_cast<int>(blocks.size());
    for (const Circulant circulant : mother.rows[row]) {
      if (circulant.column != pattern.leaf(row) && pattern.capacity(circulant.column) > 0) {
        blocks.push_back(circulant.column);
      }
    }
    rows.push_back({.first_edge = first,
                    .degree = static_cast<int>(blocks.size()) - first,
                    .leaf = pattern.leaf(row),
                    .number = row});
  }
}

}  // namespace spat
