#pragma once

#include <optional>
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
  Link link;
};

/// By k, then n, then schedule, then link.
std::vector<CatalogueEntry> catalogue();

/// The entry for this code and schedule that was found for this modulation and channel. Over AWGN,
/// QPSK is BPSK twice, and shares its entries.
std::optional<CatalogueEntry> find_in_catalogue(int k, int n, Schedule schedule, const Link& link);

/// The same, or the 5G pattern without `found_for` where the catalogue has nothing better for the
/// link. Throws InputError, which lists the codes, for a code that it lacks altogether.
CatalogueEntry catalogue_entry(int k, int n, Schedule schedule, const Link& link = {});

}  // namespace spat
