#pragma once

#include "host/text/json.hpp"
#include "spat/decoder.hpp"

namespace spat {

/// Only the settings that have an effect. Results, store keys, journals and MPI messages all hold
/// this.
Json decoder_json(Decoder decoder);

/// `decoder` gives what the JSON leaves out. Throws InputError for an unknown name.
Decoder decoder_from(const Json& json, Decoder decoder = {});

}  // namespace spat
