#include "spat/decoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include "host/decoder/fields.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

// With halves rounded up, 0.75 would leave a message of two steps as it is.
constexpr double kEightBitScale = 0.74;

// Six bits of message are few. Codes of low rate have small messages, which need a fine step. At
// higher rates that step clips them at 7.75, which gives an error floor. Plain min-sum overstates
// its messages. bench/fixed_point.py measures the losses and the floors.
double eight_bit_step(const Decoder& decoder, double rate) {
  constexpr double kFinest = 0.25;
  const bool is_low = rate < 0.3;
  if (traits_of(decoder.rule).correction == Correction::kScale) {
    return is_low ? kFinest : 0.3125;
  }
  if (decoder.effective_offset() == 0) {
    return 0.375;
  }
  // The offset is a whole number of steps, of 0.25 to 0.5 each.
  const double steps =
      is_low ? std::floor(decoder.offset / kFinest) : std::ceil(decoder.offset / 0.5);
  return decoder.offset < kFinest ? kFinest : decoder.offset / steps;
}

std::string first_rows(std::span<const int> order) {
  const auto shown = order.first(std::min<std::size_t>(order.size(), 8));
  return fmt::format("rows {}{}", fmt::join(shown, ","), shown.size() < order.size() ? ",..." : "");
}

void require_ranges(Decoder decoder) {
  for_each_field(decoder, []<class Value>(const Field& field, const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      const bool fits = value >= field.least && value <= field.most;
      if (!fits && !(field.zero_is_unset && value == 0)) {
        throw InputError(
            fmt::format("the decoder has {} = {}, which is out of range; use {:g} to {:g}",
                        field.key, value, field.least, field.most));
      }
    }
  });
}

void validate_fixed_point(const Decoder& decoder) {
  const FixedPoint fixed = fixed_point_of(decoder);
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
  if (decoder.message_limit != 0 && decoder.message_limit < fixed.llr_step) {
    throw InputError(fmt::format("the message limit {} is under one step; use {} or more",
                                 decoder.message_limit, fixed.llr_step));
  }
}

}  // namespace

Field decoder_field(std::string_view key) {
  Decoder decoder;
  Field found;
  for_each_field(decoder, [&](const Field& field, const auto& /*value*/) {
    found = field.key == key ? field : found;
  });
  return found;
}

int integer_bits(Precision precision) {
  if (precision == Precision::kI16) {
    return 16;
  }
  return precision == Precision::kI8 ? 8 : 0;
}

FixedPoint fixed_point_of(const Decoder& decoder, double rate) {
  const FixedPoint usual =
      decoder.precision == Precision::kI8
          ? FixedPoint{.llr_step = eight_bit_step(decoder, rate),
                       .channel_bits = 8,
                       .message_bits = 6,
                       .posterior_bits = 8}
          : FixedPoint{
                .llr_step = 1.0 / 32, .channel_bits = 13, .message_bits = 13, .posterior_bits = 16};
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

Decoder with_defaults(Decoder decoder, double rate) {
  if (integer_bits(decoder.precision) == 0) {
    return decoder;
  }
  if (decoder.precision == Precision::kI8 && decoder.fixed_point.llr_step == 0 &&
      traits_of(decoder.rule).correction == Correction::kScale &&
      decoder.scale == Decoder().scale) {
    decoder.scale = kEightBitScale;
  }
  decoder.fixed_point = fixed_point_of(decoder, rate);
  return decoder;
}

std::string describe_order(const Decoder& decoder, int rows) {
  if (decoder.schedule != Schedule::kLayered) {
    return {};
  }
  if (std::ranges::equal(decoder.layer_order,
                         std::views::iota(0, static_cast<int>(decoder.layer_order.size())))) {
    return "natural";
  }
  return decoder.layer_order == reversed_layer_order(rows) ? "reversed"
                                                           : first_rows(decoder.layer_order);
}

std::string describe_algorithm(const Decoder& decoder) {
  std::string text(name_of(decoder.rule));
  if (traits_of(decoder.rule).correction == Correction::kOffset) {
    text += fmt::format(" (offset {})", decoder.offset);
  } else if (traits_of(decoder.rule).correction == Correction::kScale) {
    text += fmt::format(" (scale {})", decoder.scale);
  }
  if (decoder.precision != Precision::kF32) {
    text += fmt::format(" in {}", name_of(decoder.precision));
  }
  if (integer_bits(decoder.precision) != 0) {
    const FixedPoint fixed = fixed_point_of(decoder);
    text += fmt::format(" (step {}, bits {}/{}/{})", fixed.llr_step, fixed.channel_bits,
                        fixed.message_bits, fixed.posterior_bits);
  }
  if (decoder.message_limit != 0) {
    text += fmt::format(", messages up to {:g}", decoder.message_limit);
  }
  text += fmt::format(", {}", name_of(decoder.schedule));
  if (decoder.schedule == Schedule::kLayered && !decoder.layer_order.empty()) {
    text += fmt::format(" ({})", first_rows(decoder.layer_order));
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
  require_ranges(decoder);
  if (decoder.precision != Precision::kF32 && !traits_of(decoder.rule).has_narrow_precisions) {
    throw InputError(fmt::format("{} is not offered for {}; use f32, or a min-sum rule",
                                 name_of(decoder.precision), name_of(decoder.rule)));
  }
  if (integer_bits(decoder.precision) != 0) {
    validate_fixed_point(decoder);
  }
  complete_layer_order(decoder.layer_order, rows);
}

}  // namespace spat
