#include "host/decoder/json.hpp"

#include "host/decoder/fields.hpp"
#include "host/text/field_json.hpp"

namespace spat {

Json decoder_json(Decoder decoder) {
  decoder.fixed_point = fixed_point_of(decoder);
  return json_of(decoder);
}

Decoder decoder_from(const Json& json, Decoder decoder) {
  read_json(json, decoder);
  return decoder;
}

}  // namespace spat
