#include "spat/decoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>
#include <set>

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
  const std::vector<double> offsets = distinct_offsets(decoder);
  const double largest = offsets.back();
  if (largest < kFinest || std::isnan(largest) || largest > limits::kOffset) {
    return largest == 0 ? 0.375 : kFinest;
  }
  // Each offset is a whole number of steps, of 0.25 to 0.5 each, if any such step allows that.
  const auto fewest = static_cast<int>(std::ceil(largest / 0.5));
  const auto most = static_cast<int>(std::floor(largest / kFinest));
  for (int tried = 0; tried <= most - fewest; ++tried) {
    const double step = largest / (is_low ? most - tried : fewest + tried);
    if (std::ranges::all_of(offsets,
                            [&](double offset) { return is_whole_in_steps(offset, step); })) {
      return step;
    }
  }
  return largest / most;
}

/// Drops the values that only repeat the one before, and turns a last one into `single`.
void shorten(Weights& weights, double& single) {
  const auto drop_repeats = [](auto& list) {
    while (list.size() > 1 && list.back() == list[list.size() - 2]) {
      list.pop_back();
    }
  };
  std::ranges::for_each(weights.values, drop_repeats);
  drop_repeats(weights.values);
  if (weights.iterations() == 1 && weights.rows() == 1) {
    single = weights.at(1, 0);
    weights = {};
  }
}

std::string describe_weights(std::string_view name, double single, const Weights& weights) {
  if (weights.empty()) {
    return fmt::format(" ({} {})", name, single);
  }
  if (weights.rows() > 1) {
    return fmt::format(" ({}s by layer)", name);
  }
  constexpr int kMostShown = 8;
  std::vector<double> shown(std::min(weights.iterations(), kMostShown));
  std::ranges::generate(shown, [&, iteration = 0]() mutable { return weights.at(++iteration, 0); });
  return fmt::format(" ({}s {}{})", name, fmt::join(shown, ","),
                     weights.iterations() > kMostShown ? ",..." : "");
}

std::string first_rows(std::span<const int> order) {
  if (const auto rows = static_cast<int>(order.size());
      rows > 8 && std::ranges::equal(order, reversed_layer_order(rows))) {
    return fmt::format("rows {} to 0", rows - 1);
  }
  const auto shown = order.first(std::min<std::size_t>(order.size(), 8));
  return fmt::format("rows {}{}", fmt::join(shown, ","), shown.size() < order.size() ? ",..." : "");
}

void require_range(const Field& field, double value) {
  const bool fits =
      (value >= field.least && value <= field.most) || (field.zero_is_unset && value == 0);
  if (!fits) {
    throw InputError(fmt::format("the decoder has {} = {}, which is out of range; use {:g} to {:g}",
                                 field.key, value, field.least, field.most));
  }
}

void require_weights(const Field& field, const Weights& weights, int rows) {
  if (std::int64_t{weights.iterations()} * weights.rows() > limits::kWeights) {
    throw InputError(fmt::format("the {} make a table of over {} values; list fewer iterations",
                                 field.key, limits::kWeights));
  }
  for (const std::vector<double>& layers : weights.values) {
    if (layers.empty() || std::ssize(layers) > rows) {
      throw InputError(fmt::format(
          "the {} have {} values for one iteration; give 1 to {}, by the rows of the base graph",
          field.key, layers.size(), rows));
    }
    for (const double value : layers) {
      require_range(field, value);
    }
  }
}

void require_ranges(Decoder decoder, int rows) {
  for_each_field(decoder, [&]<class Value>(const Field& field, const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      require_range(field, value);
    } else if constexpr (std::is_same_v<Value, Weights>) {
      require_weights(field, value, rows);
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
  const FixedPoint& given = decoder.fixed_point;
  const FixedPoint usual =
      decoder.precision == Precision::kI8
          ? FixedPoint{.llr_step = given.llr_step == 0 ? eight_bit_step(decoder, rate) : 0,
                       .channel_bits = 8,
                       .message_bits = 6,
                       .posterior_bits = 8}
          : FixedPoint{
                .llr_step = 1.0 / 32, .channel_bits = 13, .message_bits = 13, .posterior_bits = 16};
  const auto unless_given = [](auto value, auto otherwise) {
    return value != 0 ? value : otherwise;
  };
  const int posterior_bits = unless_given(given.posterior_bits, usual.posterior_bits);
  return {.llr_step = unless_given(given.llr_step, usual.llr_step),
          .channel_bits =
              unless_given(given.channel_bits, std::min(usual.channel_bits, posterior_bits)),
          .message_bits = unless_given(given.message_bits,
                                       std::clamp(posterior_bits - 2, 2, usual.message_bits)),
          .posterior_bits = posterior_bits};
}

double Decoder::effective_offset(int iteration, int row) const {
  if (traits_of(rule).correction != Correction::kOffset) {
    return 0;
  }
  return offsets.empty() ? offset : offsets.at(iteration, row);
}

double Decoder::effective_scale(int iteration, int row) const {
  if (traits_of(rule).correction != Correction::kScale) {
    return 1;
  }
  return scales.empty() ? scale : scales.at(iteration, row);
}

const Weights& Decoder::effective_weights() const {
  static const Weights kNone;
  switch (traits_of(rule).correction) {
    case Correction::kOffset:
      return offsets;
    case Correction::kScale:
      return scales;
    default:
      return kNone;
  }
}

std::vector<double> distinct_offsets(const Decoder& decoder) {
  if (traits_of(decoder.rule).correction != Correction::kOffset || decoder.offsets.rows() == 0) {
    return {traits_of(decoder.rule).correction == Correction::kOffset ? decoder.offset : 0};
  }
  std::set<double> offsets;
  for (const std::vector<double>& layers : decoder.offsets.values) {
    offsets.insert(layers.begin(), layers.end());
  }
  return {offsets.begin(), offsets.end()};
}

Decoder with_defaults(Decoder decoder, double rate) {
  if (decoder.precision == Precision::kI8 && decoder.fixed_point.llr_step == 0 &&
      traits_of(decoder.rule).correction == Correction::kScale &&
      decoder.scale == Decoder().scale) {
    decoder.scale = kEightBitScale;
  }
  shorten(decoder.offsets, decoder.offset);
  shorten(decoder.scales, decoder.scale);
  if (integer_bits(decoder.precision) != 0) {
    decoder.fixed_point = fixed_point_of(decoder, rate);
  }
  return decoder;
}

Decoder without_rows(Decoder decoder) {
  decoder.layer_order.clear();
  for (Weights* weights : {&decoder.offsets, &decoder.scales}) {
    *weights = weights->rows() > 1 ? Weights() : *weights;
  }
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
    text += describe_weights("offset", decoder.offset, decoder.offsets);
  } else if (traits_of(decoder.rule).correction == Correction::kScale) {
    text += describe_weights("scale", decoder.scale, decoder.scales);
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
  require_ranges(decoder, rows);
  if (decoder.precision != Precision::kF32 && !traits_of(decoder.rule).has_narrow_precisions) {
    throw InputError(
        fmt::format("{} is not offered for {}; use f32, or plain, offset or normalized min-sum",
                    name_of(decoder.precision), name_of(decoder.rule)));
  }
  if (integer_bits(decoder.precision) != 0) {
    validate_fixed_point(decoder);
  }
  complete_layer_order(decoder.layer_order, rows);
}

}  // namespace spat
