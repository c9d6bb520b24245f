#pragma once

#include "host/code/pattern_json.hpp"
#include "spat/decoder.hpp"

namespace spat {

/// Only the settings that have an effect.
Json decoder_json(const Decoder& decoder);
Decoder decoder_from(const Json& json);
/// From the fields `modulation` and `channel`, where it has them.
Link link_of(const Json& result);

}  // namespace spat
