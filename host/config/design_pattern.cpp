#include "host/config/design_pattern.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <vector>

#include "host/code/pattern_json.hpp"
#include "host/text/output_file.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

/// Returns what the pattern has that the plain matrix lacks; nothing for another graph's pattern.
std::vector<std::string_view> additions_of(const std::filesystem::path& path,
                                           const std::shared_ptr<const MotherCode>& mother) {
  const Json json =
      Json::parse(file_content(path).value_or(""), nullptr, /*allow_exceptions=*/false);
  const Json::json_pointer digest("/matrix/digest");
  if (!json.contains(digest) || json.at(digest) != mother->digest) {
    return {};
  }
  const PatternFile file = pattern_from_json(json, {.matrix = mother});
  const Code& code = file.code;
  std::vector<std::string_view> additions;
  if (code.fillers() != 0) {
    additions.emplace_back("fillers");
  }
  if (code.sent() != standard_code({.k = code.k(), .n = code.n(), .matrix = mother}).sent()) {
    additions.emplace_back("order of sending");
  }
  if (!file.layer_order.empty()) {
    additions.emplace_back("layer order");
  }
  if (file.offset || file.scale || !file.offsets.empty() || !file.scales.empty()) {
    additions.emplace_back("weights");
  }
  return additions;
}

}  // namespace

std::string design_pattern_warning(const std::filesystem::path& matrix_file,
                                   const std::shared_ptr<const MotherCode>& mother) {
  namespace fs = std::filesystem;
  std::set<std::string> files;
  std::set<std::string_view> additions;
  std::error_code unreadable;
  for (const fs::directory_entry& file :
       fs::directory_iterator(fs::absolute(matrix_file).parent_path(), unreadable)) {
    const fs::path& entry = file.path();
    if (!entry.filename().string().starts_with("pattern-") || entry.extension() != ".json") {
      continue;
    }
    try {
      for (const std::string_view addition : additions_of(entry, mother)) {
        additions.insert(addition);
        files.insert((matrix_file.parent_path() / entry.filename()).string());
      }
    } catch (const InputError&) {
      // The user did not name this file, so its faults are no concern here.
      continue;
    }
  }
  return files.empty()
             ? ""
             : fmt::format(
                   "{} has its design's graph, but not its {}; for the code as it was designed, "
                   "use {}",
                   matrix_file.string(), fmt::join(additions, " and "), fmt::join(files, " or "));
}

}  // namespace spat
