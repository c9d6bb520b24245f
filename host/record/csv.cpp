#include "host/record/csv.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/record/system_records.hpp"

namespace spat {
namespace {

/// A list of objects gives columns with numbers: bler_1, bler_2.
Json flat_row(const Json& row) {
  Json flat = Json::object();
  for (const auto& [name, value] : row.items()) {
    if (!value.is_array()) {
      flat[name] = value;
      continue;
    }
    for (std::size_t index = 0; index < value.size(); ++index) {
      for (const auto& [inner, cell] : value[index].items()) {
        flat[fmt::format("{}_{}", inner, index + 1)] = cell;
      }
    }
  }
  return flat;
}

/// A cell that a spreadsheet shows as this very text, and never runs as a formula.
std::string csv_text(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char letter : text) {
    cell.append(letter == '"' ? 2 : 1, letter);
  }
  return text.find_first_of("\",;\t\r\n") == std::string_view::npos ? cell
                                                                    : fmt::format("\"{}\"", cell);
}

}  // namespace

std::string csv_of(const Json& nested) {
  std::vector<Json> rows;
  std::ranges::transform(nested, std::back_inserter(rows), flat_row);
  std::vector<std::string> names;
  for (const Json& row : rows) {
    for (auto field = row.begin(); field != row.end(); ++field) {
      if (std::ranges::find(names, field.key()) == names.end()) {
        names.push_back(field.key());
      }
    }
  }
  std::string text = rows.empty() ? "" : fmt::format("format,{}\n", fmt::join(names, ","));
  for (const Json& row : rows) {
    text += std::to_string(kResultFormat);
    for (const std::string& name : names) {
      text += ',';
      if (const auto field = row.find(name); field != row.end() && !field->is_null()) {
        text += field->is_string() ? csv_text(field->get<std::string>()) : field->dump();
      }
    }
    text += '\n';
  }
  return text;
}

Json labelled_rows(const System& system, std::string_view label, std::optional<std::uint64_t> seed,
                   const Json& rows) {
  Json first{{"pattern", label},
             {"k", system.k()},
             {"n", system.n()},
             {"decoder", describe(system.decoder)}};
  if (system.transport) {
    first["code_blocks"] = system.code_blocks();
  }
  if (seed) {
    first["seed"] = *seed;
  }
  Json labelled = Json::array();
  for (const Json& row : rows) {
    labelled.push_back(first);
    labelled.back().update(row);
    labelled.back().update(link_json(system));
  }
  return labelled;
}

}  // namespace spat
