#include "host/code/decoder_json.hpp"

#include <nlohmann/json.hpp>

namespace spat {

Json decoder_json(const Decoder& decoder) {
  Json json{{"rule", name_of(decoder.rule)},
            {"schedule", name_of(decoder.schedule)},
            {"iterations", decoder.iterations},
            {"early_stop", decoder.early_stop},
            {"precision", name_of(decoder.precision)}};
  if (decoder.rule == Rule::kOffsetMinSum) {
    json["offset"] = decoder.offset;
  } else if (decoder.rule == Rule::kNormalizedMinSum) {
    json["scale"] = decoder.scale;
  }
  if (integer_bits(decoder.precision) != 0) {
    const FixedPoint fixed = fixed_point_of(decoder);
    json["llr_step"] = fixed.llr_step;
    json["channel_bits"] = fixed.channel_bits;
    json["message_bits"] = fixed.message_bits;
    json["posterior_bits"] = fixed.posterior_bits;
  }
  if (decoder.message_limit != 0) {
    json["message_limit"] = decoder.message_limit;
  }
  if (decoder.schedule == Schedule::kLayered) {
    json["layer_order"] = decoder.layer_order;
  }
  return json;
}

Decoder decoder_from(const Json& json) {
  Decoder decoder;
  for (const Rule rule : {Rule::kMinSum, Rule::kOffsetMinSum, Rule::kNormalizedMinSum}) {
    decoder.rule = json.at("rule") == name_of(rule) ? rule : decoder.rule;
  }
  if (json.at("schedule") == name_of(Schedule::kLayered)) {
    decoder.schedule = Schedule::kLayered;
    decoder.layer_order = json.at("layer_order").get<std::vector<int>>();
  }
  for (const Precision precision : {Precision::kF16, Precision::kI16, Precision::kI8}) {
    decoder.precision = json.at("precision") == name_of(precision) ? precision : decoder.precision;
  }
  decoder.fixed_point = {.llr_step = json.value("llr_step", 0.0),
                         .channel_bits = json.value("channel_bits", 0),
                         .message_bits = json.value("message_bits", 0),
                         .posterior_bits = json.value("posterior_bits", 0)};
  decoder.iterations = json.at("iterations");
  decoder.early_stop = json.at("early_stop");
  decoder.offset = json.value("offset", decoder.offset);
  decoder.scale = json.value("scale", decoder.scale);
  decoder.message_limit = json.value("message_limit", 0.0);
  return decoder;
}

Link link_of(const Json& result) {
  Link link{.channel = result.value("channel", "") == name_of(Channel::kRayleigh)
                           ? Channel::kRayleigh
                           : Channel::kAwgn};
  for (const int bits : {2, 4, 6, 8}) {
    if (result.value("modulation", "") == modulation_name({.bits_per_symbol = bits})) {
      link.bits_per_symbol = bits;
    }
  }
  return link;
}

}  // namespace spat
