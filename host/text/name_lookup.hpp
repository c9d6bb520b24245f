#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "spat/names.hpp"

/// From a user's word to a row of a table whose rows have a `name` and `aliases`.
namespace spat {

/// Letter case and separators do not count: "16-QAM" is "16qam".
bool is_spelling_of(std::string_view word, std::string_view name, std::string_view aliases);

/// Throws the InputError that lists the names.
[[noreturn]] void refuse_name(std::string_view word, std::span<const std::string_view> names);

template <class Table>
std::vector<std::string_view> names_in(const Table& table) {
  std::vector<std::string_view> names;
  names.reserve(table.size());
  for (const auto& row : table) {
    names.push_back(row.name);
  }
  return names;
}

/// Throws InputError if there is none.
template <class Table>
const auto& row_named(const Table& table, std::string_view word) {
  for (const auto& row : table) {
    if (is_spelling_of(word, row.name, row.aliases)) {
      return row;
    }
  }
  refuse_name(word, names_in(table));
}

}  // namespace spat
