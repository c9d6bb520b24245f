#pragma once

#include "host/text/json.hpp"

namespace spat {

/// The first sampler named itself in no record, and vouched for figures that were far too low. This
/// returns its record with each BLER and operating point as the lower bound that still holds, and
/// with nothing that was worked out from them. Any other record stays as it is.
Json without_first_samplers_claims(Json record);

}  // namespace spat
