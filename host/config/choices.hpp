#pragma once

#include <initializer_list>
#include <optional>

#include "host/text/name_lookup.hpp"
#include "spat/options.hpp"

namespace spat {

/// Runs `make`, and blames its InputError on the first of the options that is set.
template <class Make>
auto blaming(const Options& options, std::initializer_list<std::string_view> names,
             const Make& make) {
  try {
    return make();
  } catch (const InputError& error) {
    for (const std::string_view name : names) {
      if (options.has(name)) {
        options.refuse(name, error.what());
      }
    }
    throw;
  }
}

/// The value in a table of names that the option picks, if it is set.
template <class Table>
auto named_value(const Options& options, std::string_view name, const Table& table) {
  std::optional<decltype(table.front().value)> value;
  if (options.has(name)) {
    value = blaming(options, {name}, [&] { return row_named(table, options.at(name).text).value; });
  }
  return value;
}

template <NamedEnum Enum>
Enum choice_from(const Options& options, std::string_view name, Enum otherwise) {
  return named_value(options, name, names_of(otherwise)).value_or(otherwise);
}

}  // namespace spat
