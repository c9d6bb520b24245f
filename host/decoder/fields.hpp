#pragma once

#include "host/text/field.hpp"
#include "spat/decoder.hpp"
#include "spat/limits.hpp"

namespace spat {

template <class Visit>
void for_each_field(FixedPoint& fixed_point, bool applies, const Visit& visit) {
  auto& [llr_step, channel_bits, message_bits, posterior_bits] = fixed_point;
  constexpr std::string_view kNeeds = "--precision i16 or i8";
  const auto width = [&](std::string_view key, std::string_view help) {
    return Field{.key = key,
                 .applies = applies,
                 .least = 2,
                 .most = 16,
                 .zero_is_unset = true,
                 .placeholder = "BITS",
                 .help = help,
                 .needs = kNeeds};
  };
  visit({.key = "llr_step",
         .applies = applies,
         .least = limits::kLeastLlrStep,
         .most = limits::kLlrStep,
         .zero_is_unset = true,
         .placeholder = "LLR",
         .help = "fixed point: LLR of a step (i8: 0.25 to 0.5, by rule and rate; i16: 0.03125)",
         .needs = kNeeds},
        llr_step);
  visit(width("channel_bits", "fixed point: width of channel values (i8: 8; i16: 13)"),
        channel_bits);
  visit(width("message_bits", "fixed point: width of messages (i8: 6; i16: 13)"), message_bits);
  visit(width("posterior_bits", "fixed point: width of posteriors (i8: 8; i16: 16)"),
        posterior_bits);
}

/// The one definition of a decoder's settings. Each gets its flag, config key, Python keyword,
/// range check and JSON from here. The binding stops compiling when Decoder gains a member.
///
/// Store keys hash the JSON. So keep this order, and let a new field apply only away from its
/// default.
template <class Visit>
void for_each_field(Decoder& decoder, const Visit& visit) {
  auto& [rule, schedule, iterations, early_stop, offset, scale, precision, fixed_point, layer_order,
         message_limit, offsets, scales] = decoder;
  const Correction correction = traits_of(rule).correction;
  visit({.key = "rule", .help = "the check rule (default spa)"}, rule);
  visit({.key = "schedule", .help = "order of updates (default flooding)"}, schedule);
  visit({.key = "iterations",
         .least = 0,
         .most = limits::kIterations,
         .placeholder = "COUNT",
         .help = "iterations (default 10); operating-point takes a list"},
        iterations);
  visit({.key = "early_stop", .help = "end a frame once all checks hold"}, early_stop);
  visit({.key = "precision",
         .help = "arithmetic (default f32); the others are for plain, offset and normalized "
                 "min-sum, and f16 needs CUDA"},
        precision);
  visit({.key = "offset",
         .applies = correction == Correction::kOffset && offsets.empty(),
         .least = 0,
         .most = limits::kOffset,
         .placeholder = "LLR",
         .help = "offset of offset-min-sum (default 0.5)",
         .needs = "--rule offset-min-sum",
         .sets = "offset"},
        offset);
  visit({.key = "offsets",
         .applies = correction == Correction::kOffset && !offsets.empty(),
         .least = 0,
         .most = limits::kOffset,
         .placeholder = "LIST",
         .help = "in place of --offset: one for each iteration, the last repeating",
         .needs = "--rule offset-min-sum",
         .sets = "offset"},
        offsets);
  visit({.key = "scale",
         .applies = correction == Correction::kScale && scales.empty(),
         .least = limits::kLeastScale,
         .most = 1,
         .placeholder = "FACTOR",
         .help = "scale of normalized-min-sum (default 0.75; i8: 0.74)",
         .needs = "--rule normalized-min-sum",
         .sets = "scale"},
        scale);
  visit({.key = "scales",
         .applies = correction == Correction::kScale && !scales.empty(),
         .least = limits::kLeastScale,
         .most = 1,
         .placeholder = "LIST",
         .help = "in place of --scale: one for each iteration, the last repeating",
         .needs = "--rule normalized-min-sum",
         .sets = "scale"},
        scales);
  for_each_field(fixed_point, integer_bits(precision) != 0, visit);
  visit({.key = "message_limit",
         .applies = message_limit != 0,
         .least = limits::kLeastMessageLimit,
         .most = limits::kMessageLimit,
         .zero_is_unset = true,
         .placeholder = "LLR",
         .help = "clip check-to-variable messages (default: no limit)"},
        message_limit);
  visit({.key = "layer_order",
         .applies = schedule == Schedule::kLayered,
         .placeholder = "ORDER",
         .help = "natural (default), reversed, or the rows that come first",
         .needs = "--schedule layered"},
        layer_order);
}

inline bool is_whole_in_steps(double llr, double step) {
  return std::abs(llr / step - std::round(llr / step)) <= 1e-6;
}

/// The field with this key, for a default decoder.
Field decoder_field(std::string_view key);

}  // namespace spat
