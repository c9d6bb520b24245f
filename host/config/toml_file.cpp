#include "host/config/toml_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/config/option_table.hpp"
#include "host/text/loose_lists.hpp"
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
  const std::string text =
      strict_text(read_text_file(path), path.string(), Syntax::kToml, limits::kConfigValues);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}: {}; write `key = value`, with words and ranges in quotes",
                                 path.string(), error.source().begin.line, error.description()));
  }
}

}  // namespace

void TomlFile::Entry::refuse(std::string_view reason) const {
  throw InputError(fmt::format("{}: {}: {}", place, plain_line(key), reason));
}

TomlFile::TomlFile(std::filesystem::path path)
    : path_(std::move(path)), table_(parse_toml(path_)) {}

std::vector<TomlFile::Entry> TomlFile::entries(const toml::table& table) const {
  std::vector<Entry> entries;
  for (const auto& [key, node] : table) {
    entries.push_back({.key = std::string(key.str()),
                       .name = canonical_name(key.str()),
                       .node = &node,
                       .place = fmt::format("{}:{}", path_.string(), key.source().begin.line)});
  }
  std::ranges::sort(entries, [](const Entry& one, const Entry& other) {
    return one.node->source().begin < other.node->source().begin;
  });
  return entries;
}

std::string TomlFile::place_of(const toml::node& node) const {
  return fmt::format("{}:{}", path_.string(), node.source().begin.line);
}

Options::Value TomlFile::value_of(const Entry& entry, const toml::node& node) const {
  const std::string origin = fmt::format("{}: {}", entry.place, plain_line(entry.key));
  return {.text = value_text(node, origin), .origin = origin, .folder = path_.parent_path()};
}

std::string TomlFile::text_of(const Entry& entry) const {
  return plain_line(value_of(entry, *entry.node).text);
}

std::string TomlFile::label_of(const Entry& entry, const std::string& text) {
  if (trim(text).empty() || text.size() > limits::kLabelBytes) {
    entry.refuse(fmt::format("use from 1 to {} bytes of text", limits::kLabelBytes));
  }
  return text;
}

void TomlFile::require_option(const Entry& entry, std::span<const std::string_view> others) {
  if (entry.name == "config") {
    throw InputError(entry.place + ": one config file cannot name another; merge them");
  }
  if (find_option(entry.name) != nullptr) {
    return;
  }
  std::vector<std::string_view> names(others.begin(), others.end());
  for (const OptionSpec& spec : option_table()) {
    if (spec.name != "config") {
      names.push_back(spec.name);
    }
  }
  throw InputError(
      fmt::format("{}: unknown key {}{} The keys are the flags' names; see spat --help",
                  entry.place, quote(entry.key), suggestion(entry.key, names)));
}

}  // namespace spat
