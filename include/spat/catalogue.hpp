#pragma once

#include <vector>

#include "spat/decoder.hpp"
#include "spat/pattern_file.hpp"

/// Patterns that `spat` has found, built in from configs/catalogue. docs/catalogue.md has their
/// gains.
namespace spat {

struct CatalogueEntry {
  PatternFile pattern;
  /// The rule, schedule and iterations that it was found for.
  Decoder decoder;
};

/// By k, then n, then schedule.
std::vector<CatalogueEntry> catalogue();

/// The entry for this code and schedule. Throws InputError, which lists the codes, if there is
/// none.
CatalogueEntry catalogue_entry(int k, int n, Schedule schedule);

}  // namespace spat
