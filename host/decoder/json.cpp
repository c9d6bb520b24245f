#include "host/decoder/json.hpp"

#include "host/decoder/fields.hpp"
#include "host/text/field_json.hpp"

namespace spat {

void to_json(Json& json, const Weights& weights) {
  json = Json::array();
  for (const std::vector<double>& layers : weights.values) {
    json.push_back(layers.size() == 1 ? Json(layers.front()) : Json(layers));
  }
}

void from_json(const Json& json, Weights& weights) {
  weights.values.clear();
  for (const Json& layers : json) {
    weights.values.push_back(layers.is_array() ? layers.get<std::vector<double>>()
                                               : std::vector{layers.get<double>()});
  }
}

Json decoder_json(Decoder decoder) {
  decoder.fixed_point = fixed_point_of(decoder);
  return json_of(decoder);
}

Decoder decoder_from(const Json& json, Decoder decoder) {
  read_json(json, decoder);
  return decoder;
}

}  // namespace spat
