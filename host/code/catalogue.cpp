#include "spat/catalogue.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "catalogue_files.hpp"
#include "spat/error.hpp"

namespace spat {

std::vector<CatalogueEntry> catalogue() {
  std::vector<CatalogueEntry> entries;
  for (const std::string_view text : kCatalogueFiles) {
    PatternFile pattern = parse_pattern(text, "the catalogue");
    Decoder decoder = pattern.found_for.value_or(FoundFor()).decoder;
    entries.push_back({.pattern = std::move(pattern), .decoder = std::move(decoder)});
  }
  std::ranges::sort(entries, {}, [](const CatalogueEntry& entry) {
    return std::tuple(entry.pattern.code.k(), entry.pattern.code.n(), entry.decoder.schedule);
  });
  return entries;
}

CatalogueEntry catalogue_entry(int k, int n, Schedule schedule) {
  std::vector<std::string> codes;
  for (const CatalogueEntry& entry : catalogue()) {
    const Code& code = entry.pattern.code;
    if (entry.decoder.schedule != schedule) {
      continue;
    }
    if (code.k() == k && code.n() == n) {
      return entry;
    }
    codes.push_back(fmt::format("({},{})", code.k(), code.n()));
  }
  throw InputError(
      fmt::format("the catalogue has no pattern for ({},{}); find one with `spat optimize --method "
                  "best`, or take one of {}",
                  k, n, fmt::join(codes, " ")));
}

}  // namespace spat
