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
    const FoundFor found = pattern.found_for.value_or(FoundFor());
    entries.push_back(
        {.pattern = std::move(pattern), .decoder = found.decoder, .link = found.link});
  }
  std::ranges::sort(entries, {}, [](const CatalogueEntry& entry) {
    return std::tuple(entry.pattern.code.k(), entry.pattern.code.n(), entry.decoder.schedule,
                      entry.link.channel, entry.link.bits_per_symbol);
  });
  return entries;
}

std::optional<CatalogueEntry> find_in_catalogue(int k, int n, Schedule schedule, const Link& link) {
  const auto kind_of = [](const Link& one) {
    return std::pair(one.channel, one.channel == Channel::kAwgn ? one.bits_per_dimension()
                                                                : one.bits_per_symbol);
  };
  for (const CatalogueEntry& entry : catalogue()) {
    if (entry.pattern.code.k() == k && entry.pattern.code.n() == n &&
        entry.decoder.schedule == schedule && kind_of(entry.link) == kind_of(link)) {
      return entry;
    }
  }
  return std::nullopt;
}

CatalogueEntry catalogue_entry(int k, int n, Schedule schedule, const Link& link) {
  if (const std::optional<CatalogueEntry> entry = find_in_catalogue(k, n, schedule, link)) {
    return *entry;
  }
  std::vector<std::string> codes;
  for (const CatalogueEntry& entry : catalogue()) {
    const Code& code = entry.pattern.code;
    if (code.k() == k && code.n() == n) {
      return {.pattern = {.code = standard_code({.k = k, .n = n})},
              .decoder = {.schedule = schedule},
              .link = link};
    }
    codes.push_back(fmt::format("({},{})", code.k(), code.n()));
  }
  codes.erase(std::ranges::unique(codes).begin(), codes.end());
  throw InputError(
      fmt::format("the catalogue has no pattern for ({},{}); find one with `spat optimize --method "
                  "best`, or take one of {}",
                  k, n, fmt::join(codes, " ")));
}

}  // namespace spat
