#pragma once

#include "host/text/field_json.hpp"
#include "spat/link.hpp"

namespace spat {

/// As store keys and MPI messages hold it. The binding stops compiling when Link gains a member.
template <class Visit>
void for_each_field(Link& link, const Visit& visit) {
  auto& [bits_per_symbol, channel, demapper] = link;
  visit({.key = "bits_per_symbol"}, bits_per_symbol);
  visit({.key = "channel", .applies = channel != Channel::kAwgn}, channel);
  visit({.key = "demapper", .applies = demapper != Demapper::kExact}, demapper);
}

/// As results show it: the modulation by its name, and the channel and demapper always.
inline Json link_record(const Link& link) {
  Json json{{"modulation", modulation_name(link)},
            {"channel", name_of(link.channel)},
            {"demapper", name_of(link.demapper)}};
  json.update(json_of(link));
  json.erase("bits_per_symbol");
  return json;
}

inline Link link_of(const Json& record) {
  auto link = value_from<Link>(record);
  link.bits_per_symbol = row_named(kModulations, record.value("modulation", "bpsk")).value;
  return link;
}

}  // namespace spat
