#include "host/config/config_file.hpp"

#include <fmt/format.h>

#include "host/config/toml_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {

Options read_config(const std::filesystem::path& path) {
  const TomlFile file(path);
  const std::vector<TomlFile::Entry> entries = file.top();
  Options options;
  for (const TomlFile::Entry& entry : entries) {
    if (entry.node->is_table() || entry.node->is_array_of_tables()) {
      throw InputError(
          fmt::format("{}: {} starts a table; keep every key at the top, or if this is a study, "
                      "start it with `spat run`",
                      entry.place, quote(entry.key)));
    }
  }
  for (const TomlFile::Entry& entry : entries) {
    TomlFile::require_option(entry);
    options.set(entry.name, file.value_of(entry, *entry.node));
  }
  return options;
}

void add_config(Options& options) {
  if (options.has("config")) {
    options.fill_from(read_config(options.path("config")));
  }
}

}  // namespace spat
