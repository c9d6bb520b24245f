#pragma once

#include <algorithm>
#include <vector>

namespace spat {

/// Min-sum's offsets or scales, where they differ by iteration or by layer.
struct Weights {
  [[nodiscard]] bool empty() const { return values.empty(); }
  [[nodiscard]] int iterations() const { return static_cast<int>(values.size()); }

  /// The most that one iteration lists.
  [[nodiscard]] int rows() const {
    std::size_t most = 0;
    for (const std::vector<double>& layers : values) {
      most = std::max(most, layers.size());
    }
    return static_cast<int>(most);
  }

  /// `iteration` counts from 1.
  [[nodiscard]] double at(int iteration, int row) const {
    const std::vector<double>& layers = values[std::min(iteration, iterations()) - 1];
    return layers[std::min<std::size_t>(row, layers.size() - 1)];
  }

  /// For each iteration, a value for each row of the base graph, whatever the layer order. In both
  /// lists the last item repeats, so a single value serves all layers.
  std::vector<std::vector<double>> values;

  friend bool operator==(const Weights&, const Weights&) = default;
};

}  // namespace spat
