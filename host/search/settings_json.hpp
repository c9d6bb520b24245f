#pragma once

#include "host/text/json.hpp"
#include "spat/search.hpp"

namespace spat {

/// All of the settings that decide what a search finds. Results, store keys and the key of its
/// journal hold this.
Json search_json(const SearchSettings& settings, const System& system);

}  // namespace spat
