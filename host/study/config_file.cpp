#include "host/study/config_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "host/study/option_table.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

std::string scalar_text(const toml::node& node, const std::string& origin) {
  if (const auto* text = node.as_string()) {
    return text->get();
  }
  if (const auto* number = node.as_integer()) {
    return fmt::to_string(number->get());
  }
  if (const auto* number = node.as_floating_point()) {
    return fmt::to_string(number->get());
  }
  if (const auto* on = node.as_boolean()) {
    return fmt::to_string(on->get());
  }
  throw InputError(fmt::format(
      "{}: use a number, true, false, a flat list, or text in quotes such as \"3:0.5:5\"", origin));
}

std::string value_text(const toml::node& node, const std::string& origin) {
  const toml::array* list = node.as_array();
  if (list == nullptr) {
    return scalar_text(node, origin);
  }
  std::vector<std::string> items;
  for (const toml::node& item : *list) {
    items.push_back(scalar_text(item, origin));
  }
  return fmt::to_string(fmt::join(items, ","));
}

toml::table parse_toml(const std::filesystem::path& path) {
  const std::string text = read_text_file(path);
  // toml++ recurses once for each part of a dotted key, without a limit.
  for (const std::string_view line : split(text, "\n")) {
    const std::string_view key = line.substr(0, line.find_first_of("=#"));
    if (key.find(',') == std::string_view::npos &&
        std::ranges::count(key, '.') > limits::kNesting) {
      throw InputError(fmt::format("{}: the key {} is nested too deeply; use a flag's name",
                                   path.string(), quote(key)));
    }
  }
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}: {}; write `key = value`, with words and ranges in quotes",
                                 path.string(), error.source().begin.line, error.description()));
  }
}

[[noreturn]] void refuse_key(const std::string& place, std::string_view key, bool is_table) {
  if (is_table) {
    throw InputError(fmt::format("{}: {} starts a table; remove it, and keep every key at the top",
                                 place, quote(key)));
  }
  std::vector<std::string_view> names;
  for (const OptionSpec& spec : option_table()) {
    if (spec.name != "config") {
      names.push_back(spec.name);
    }
  }
  throw InputError(fmt::format("{}: unknown key {}; did you mean {}?", place, quote(key),
                               nearest_name(key, names)));
}

}  // namespace

Options read_config(const std::filesystem::path& path) {
  Options options;
  const toml::table table = parse_toml(path);
  for (const auto& [key, node] : table) {
    const std::string place = fmt::format("{}:{}", path.string(), key.source().begin.line);
    const std::string name = canonical_name(key.str());
    if (name == "config") {
      throw InputError(place + ": one config file cannot name another; merge them");
    }
    if (node.is_table() || find_option(name) == nullptr) {
      refuse_key(place, key.str(), node.is_table());
    }
    const std::string origin = fmt::format("{}: {}", place, key.str());
    options.set(name,
                {.text = value_text(node, origin), .origin = origin, .folder = path.parent_path()});
  }
  return options;
}

}  // namespace spat
