#pragma once

#include <string_view>

namespace spat {

/// A row of an enum's one table of names, which flags, config files, JSON and the store all use.
/// `names_of(Enum)` returns the table.
template <class Enum>
struct Name {
  Enum value;
  std::string_view name;
  /// Other spellings that a user may write, between spaces.
  std::string_view aliases;
};

template <class Enum>
concept NamedEnum = requires { names_of(Enum{}); };

template <NamedEnum Enum>
constexpr std::string_view name_of(Enum value) {
  for (const auto& row : names_of(value)) {
    if (row.value == value) {
      return row.name;
    }
  }
  return "unknown";
}

}  // namespace spat
