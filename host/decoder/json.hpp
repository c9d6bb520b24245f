#pragma once

#include "host/text/json.hpp"
#include "spat/decoder.hpp"

namespace spat {

/// A list with an item for each iteration: a number, or a list with one for each row.
void to_json(Json& json, const Weights& weights);
void from_json(const Json& json, Weights& weights);

/// Only the settings that have an effect. Results, store keys, journals and MPI messages all hold
/// this.
Json decoder_json(Decoder decoder);

/// `decoder` gives what the JSON leaves out. Throws InputError for an unknown name.
Decoder decoder_from(const Json& json, Decoder decoder = {});

}  // namespace spat
