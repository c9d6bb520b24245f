#include "spat/decoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

void validate_fixed_point(const Decoder& decoder) {
  const FixedPoint fixed = fixed_point_of(decoder);
  if (std::isnan(fixed.llr_step) || fixed.llr_step < limits::kLeastLlrStep ||
      fixed.llr_step > limits::kLlrStep) {
    throw InputError(fmt::format("the LLR step {} is out of range; use {} to {}", fixed.llr_step,
                                 limits::kLeastLlrStep, limits::kLlrStep));
  }
  const auto require = [](std::string_view what, int bits, int most, std::string_view holder) {
    if (bits < 2 || bits > most) {
      throw InputError(fmt::format("{} {} bits are out of range; use 2 to {}, the width of {}",
                                   bits, what, most, holder));
    }
  };
  require("posterior", fixed.posterior_bits, integer_bits(decoder.precision),
          name_of(decoder.precision));
  require("channel", fixed.channel_bits, fixed.posterior_bits, "the posteriors");
  require("message", fixed.message_bits, fixed.posterior_bits, "the posteriors");
}

}  // namespace

std::string_view name_of(Rule rule) {
  constexpr std::array kNames{"spa", "min-sum", "offset-min-sum", "normalized-min-sum"};
  return kNames.at(static_cast<std::size_t>(rule));
}

std::string_view name_of(Schedule schedule) {
  return schedule == Schedule::kFlooding ? "flooding" : "layered";
}

std::string_view name_of(Precision precision) {
  constexpr std::array kNames{"f32", "f16", "i16", "i8"};
  return kNames.at(static_cast<std::size_t>(precision));
}

int integer_bits(Precision precision) {
  constexpr std::array kBits{0, 0, 16, 8};
  return kBits.at(static_cast<std::size_t>(precision));
}

FixedPoint fixed_point_of(const Decoder& decoder) {
  // Six bits of message are few. A finer step clips them sooner, and a coarser one spoils an offset
  // or a scale, which plain min-sum lacks. bench/fixed_point.py measures the losses.
  const double i8_step = decoder.rule == Rule::kMinSum ? 0.375 : 0.25;
  const FixedPoint usual =
      decoder.precision == Precision::kI8
          ? FixedPoint{.llr_step = i8_step,
                       .channel_bits = 8,
                       .message_bits = 6,
                       .posterior_bits = 8}
          : FixedPoint{
                .llr_step = 1.0 / 64, .channel_bits = 13, .message_bits = 11, .posterior_bits = 16};
  const auto unless_given = [](auto given, auto otherwise) {
    return given != 0 ? given : otherwise;
  };
  const FixedPoint& given = decoder.fixed_point;
  const int posterior_bits = unless_given(given.posterior_bits, usual.posterior_bits);
  return {.llr_step = unless_given(given.llr_step, usual.llr_step),
          .channel_bits =
              unless_given(given.channel_bits, std::min(usual.channel_bits, posterior_bits)),
          .message_bits = unless_given(given.message_bits,
                                       std::clamp(posterior_bits - 2, 2, usual.message_bits)),
          .posterior_bits = posterior_bits};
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
  if (const FixedPoint fixed = fixed_point_of(decoder);
      integer_bits(decoder.precision) != 0 &&
      fixed != fixed_point_of({.rule = decoder.rule, .precision = decoder.precision})) {
    text += fmt::format(" (step {}, bits {}/{}/{})", fixed.llr_step, fixed.channel_bits,
                        fixed.message_bits, fixed.posterior_bits);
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

std::vector<int> reversed_layer_order(int rows) {
  std::vector<int> order = complete_layer_order({}, rows);
  std::ranges::reverse(order);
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
  if (decoder.precision != Precision::kF32 && decoder.rule == Rule::kSpa) {
    throw InputError(fmt::format("{} is not offered for SPA; use f32, or a min-sum rule",
                                 name_of(decoder.precision)));
  }
  if (integer_bits(decoder.precision) != 0) {
    validate_fixed_point(decoder);
  }
  complete_layer_order(decoder.layer_order, rows);
}

}  // namespace spat
