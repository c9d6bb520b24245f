#pragma once

#include <string>
#include <vector>

#include "spat/options.hpp"
#include "spat/search.hpp"

/// From options to the settings of a search. Each function throws InputError for a bad option.
namespace spat {

/// With one target.
OperatingPointSettings single_target_from(const Options& options);

SearchSettings family_settings_from(const Options& options);
SearchSettings search_settings_from(const Options& options, const System& system);

/// Warns of options that are set and that this search ignores.
void warn_of_search_options(const Options& options, const SearchSettings& settings,
                            const Decoder& decoder, Monitor& monitor);

/// The 5G pattern of each code that --k lists, with --n or --rate.
std::vector<System> family_from(const Options& options);

}  // namespace spat
