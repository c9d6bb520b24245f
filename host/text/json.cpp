#include "host/text/json.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace spat {

std::string format_by_key(const Json& object) {
  std::vector<std::string> lines;
  for (auto entry = object.begin(); entry != object.end(); ++entry) {
    lines.push_back(fmt::format("  \"{}\": {}", entry.key(),
                                entry->dump(-1, ' ', false, Json::error_handler_t::replace)));
  }
  return fmt::format("{{\n{}\n}}\n", fmt::join(lines, ",\n"));
}

}  // namespace spat
