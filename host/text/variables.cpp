#include "host/text/variables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {

std::string VariableShape::describe() const {
  return fmt::format("{} ({} x {})", plain_line(name.substr(0, 64)), rows, columns);
}

std::size_t best_variable(std::span<const VariableShape> shapes,
                          const std::function<int(const VariableShape&)>& rank,
                          std::string_view wanted) {
  constexpr std::size_t kMostNamed = 8;
  if (shapes.empty()) {
    throw InputError(
        fmt::format("it has no real array of two dimensions; save {} as a variable of its own, "
                    "outside any struct or cell",
                    wanted));
  }
  const auto best = std::ranges::max_element(shapes, {}, rank);
  std::vector<std::string> rivals;
  for (const VariableShape& shape : shapes) {
    if (rank(shape) == rank(*best) && rivals.size() < kMostNamed) {
      rivals.push_back(shape.describe());
    }
  }
  if (rank(*best) <= 0) {
    throw InputError(fmt::format("it has {}, and no variable that could be {}; check the sizes",
                                 fmt::join(rivals, ", "), wanted));
  }
  if (rivals.size() > 1) {
    throw InputError(
        fmt::format("the file is ambiguous: each of {} could be {}; save the one that you mean "
                    "alone, as save('file.mat', '{}') does",
                    fmt::join(rivals, " and "), wanted, plain_line(best->name.substr(0, 64))));
  }
  return best - shapes.begin();
}

void check_variable_size(const VariableShape& shape) {
  if (std::max(shape.rows, shape.columns) > limits::kVariableValues ||
      (!shape.is_sparse && shape.rows * shape.columns > limits::kVariableValues)) {
    throw InputError(fmt::format(
        "{} passes the limit of {} numbers; save a matrix as sparse, and frames in several files",
        shape.describe(), limits::kVariableValues));
  }
}

}  // namespace spat
