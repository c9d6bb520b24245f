#pragma once

#include <span>
#include <vector>

#include "spat/options.hpp"
#include "spat/search.hpp"

/// From options to the settings of a search. Each function throws InputError for a bad option.
namespace spat {

/// With one target.
OperatingPointSettings single_target_from(const Options& options);

/// For a family or a design, which by default changes `usual`.
SearchSettings family_settings_from(const Options& options, Vary usual);
SearchSettings search_settings_from(const Options& options, const System& system);

/// Warns of options that are set and that this search ignores.
void warn_of_search_options(const Options& options, const SearchSettings& settings,
                            const System& system, Monitor& monitor);

/// The limit of --max-edges, which must be set, for each of the baseline's lengths; 0 is none.
std::vector<int> max_edges_from(const Options& options, std::span<const int> standard_edges);

}  // namespace spat
