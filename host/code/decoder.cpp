#include "spat/decoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {

std::string_view name_of(Rule rule) {
  constexpr std::array kNames{"spa", "min-sum", "offset-min-sum", "normalized-min-sum"};
  return kNames.at(static_cast<std::size_t>(rule));
}

std::string_view name_of(Schedule schedule) {
  return schedule == Schedule::kFlooding ? "flooding" : "layered";
}

std::string_view name_of(Precision precision) {
  return precision == Precision::kF32 ? "f32" : "f16";
}

std::string describe_algorithm(const Decoder& decoder) {
  std::string text(name_of(decoder.rule));
  if (decoder.rule == Rule::kOffsetMinSum) {
    text += fmt::format(" (offset {})", decoder.offset);
  } else if (decoder.rule == Rule::kNormalizedMinSum) {
    text += fmt::format(" (scale {})", decoder.scale);
  }
  if (decoder.precision != Precision::kF32) {
    text += fmt::format(" in {}", name_of(decoder.precision));
  }
  text += fmt::format(", {}", name_of(decoder.schedule));
  if (decoder.schedule == Schedule::kLayered && !decoder.layer_order.empty()) {
    const auto order = std::span(decoder.layer_order);
    const auto shown = order.first(std::min<std::size_t>(order.size(), 8));
    text += fmt::format(" (rows {}{})", fmt::join(shown, ","),
                        shown.size() < order.size() ? ",..." : "");
  }
  return text + (decoder.early_stop ? ", early stop" : "");
}

std::string describe(const Decoder& decoder) {
  return fmt::format("{}, {} iteration{}", describe_algorithm(decoder), decoder.iterations,
                     decoder.iterations == 1 ? "" : "s");
}

std::vector<int> complete_layer_order(std::span<const int> first, int rows) {
  std::vector<bool> listed(rows);
  for (const int row : first) {
    if (row < 0 || row >= rows) {
      throw InputError(
          fmt::format("the layer order names row {}; this code has rows 0 to {}", row, rows - 1));
    }
    if (listed[row]) {
      throw InputError(fmt::format("the layer order names row {} twice; list it once", row));
    }
    listed[row] = true;
  }
  std::vector<int> order(first.begin(), first.end());
  for (int row = 0; row < rows; ++row) {
    if (!listed[row]) {
      order.push_back(row);
    }
  }
  return order;
}

void validate(const Decoder& decoder, int rows) {
  if (decoder.iterations < 0 || decoder.iterations > limits::kIterations) {
    throw InputError(fmt::format("{} iterations are out of range; use 0 to {}", decoder.iterations,
                                 limits::kIterations));
  }
  if (!std::isfinite(decoder.offset) || decoder.offset < 0 || decoder.offset > 100) {
    throw InputError(fmt::format("the offset {} is out of range; use 0 to 100", decoder.offset));
  }
  if (!std::isfinite(decoder.scale) || decoder.scale <= 0 || decoder.scale > 1) {
    throw InputError(
        fmt::format("the scale {} is out of range; use above 0 and up to 1", decoder.scale));
  }
  if (decoder.precision == Precision::kF16 && decoder.rule == Rule::kSpa) {
    throw InputError("f16 is too coarse for SPA; use f32, or a min-sum rule");
  }
  complete_layer_order(decoder.layer_order, rows);
}

}  // namespace spat
