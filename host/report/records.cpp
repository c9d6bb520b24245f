#include "host/report/records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "spat/saturation.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

Json counts_json(const Counts& counts, int k) {
  const Interval bler = binomial_interval(counts.block_errors, counts.frames);
  const Interval ber = ber_interval(counts, k);
  return {{"frames", counts.frames},
          {"block_errors", counts.block_errors},
          {"bit_errors", counts.bit_errors},
          {"bler", counts.bler()},
          {"bler_low", bler.low},
          {"bler_high", bler.high},
          {"ber", counts.ber(k)},
          {"ber_low", ber.low},
          {"ber_high", ber.high},
          {"mean_iterations", counts.mean_iterations()},
          {"undetected_errors",
           counts.unexamined_errors == 0 ? Json(counts.undetected_errors) : Json()}};
}

Json harq_json(const Point& point) {
  const Counts& counts = point.counts;
  const Interval throughput = throughput_interval(point);
  Json json{{"mean_transmissions", counts.mean_transmissions()},
            {"throughput", throughput_of(point).value},
            {"throughput_low", throughput.low},
            {"throughput_high", throughput.high}};
  for (int index = 0; index < point.system.code().transmissions(); ++index) {
    const std::uint64_t errors = counts.errors_after(index);
    const Interval bler = binomial_interval(errors, counts.frames);
    json["transmissions"].push_back({{"block_errors", errors},
                                     {"bler", counts.bler_after(index)},
                                     {"bler_low", bler.low},
                                     {"bler_high", bler.high}});
  }
  return json;
}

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

Json point_json(const Point& point) {
  Json json = snr_json(point.system, point.snr_db);
  json.update(counts_json(point.counts, point.system.code().k()));
  if (point.system.code().transmissions() > 1) {
    json.update(harq_json(point));
  }
  if (integer_bits(point.system.decoder.precision) != 0) {
    json["saturated_share"] = saturated_share(point.system, point.snr_db);
  }
  return json;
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

std::string format_result(std::string_view command, const Json& fields) {
  Json result{
      {"format", kResultFormat}, {"version", kVersion}, {"model", kModel}, {"command", command}};
  result.update(fields);
  return format_by_key(result);
}

Json snr_json(const System& system, double snr_db) {
  return {{"snr_db", snr_db},
          {"esn0_db", snr_db - system.link.snr_over_esn0_db()},
          {"ebn0_db", snr_db - system.link.snr_over_ebn0_db(system.code().rate())}};
}

Json estimate_json(const std::string& name, const std::optional<Estimate>& estimate) {
  return {{name + "_db", estimate ? Json(estimate->value) : Json()},
          {name + "_low", estimate ? Json(estimate->interval().low) : Json()},
          {name + "_high", estimate ? Json(estimate->interval().high) : Json()}};
}

Json crossing_json(const System& system, const std::optional<Crossing>& crossing) {
  Json json = estimate_json("snr", crossing ? std::optional(crossing->snr_db) : std::nullopt);
  const auto less = [&](double shift_db) {
    return crossing ? Json(crossing->snr_db.value - shift_db) : Json();
  };
  json["esn0_db"] = less(system.link.snr_over_esn0_db());
  json["ebn0_db"] = less(system.link.snr_over_ebn0_db(system.code().rate()));
  return json;
}

Json code_json(const System& system) {
  const Code& code = system.code();
  const MotherCode& mother = code.mother();
  Json json{{"k", code.k()},
            {"n", code.n()},
            {"rate", code.rate()},
            {"base_graph", mother.is_5g() ? Json(mother.base_graph) : Json()},
            {"lifting", mother.lifting},
            {"fillers", code.fillers()},
            {"checks", system.graph->checks.size()},
            {"edges", system.graph->edges()}};
  if (!mother.is_5g()) {
    json.update({{"columns", mother.length()},
                 {"rows", mother.rows.size() * mother.lifting},
                 {"ones", mother.ones()},
                 {"rank", mother.length() - mother.systematic_length()}});
  }
  json["pattern"] = pattern_json({.code = code, .layer_order = system.decoder.layer_order});
  json.update(link_json(system));
  return json;
}

Json link_json(const System& system) {
  return {{"modulation", modulation_name(system.link)},
          {"channel", name_of(system.link.channel)},
          {"max_transmissions", system.code().transmissions()}};
}

std::string describe_harq(const Json& result, const Code& code) {
  std::vector<std::string> parts;
  if (code.transmissions() > 1) {
    std::vector<std::string> versions(code.transmissions() - 1, "own");
    const Json given = result.value("retransmit", Json::array());
    for (std::size_t index = 0; index < given.size(); ++index) {
      versions.at(index) = given[index].is_string() ? "own" : given[index].dump();
    }
    parts.push_back(fmt::format("then rv {}", fmt::join(versions, ",")));
  }
  if (result.contains("ncb")) {
    parts.push_back("ncb " + result.at("ncb").dump());
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

Json system_json(const System& system) {
  Json json = code_json(system);
  json["decoder"] = decoder_json(system.decoder);
  return json;
}

Json points_json(std::span<const Point> points) {
  Json json = Json::array();
  for (const Point& point : points) {
    json.push_back(point_json(point));
  }
  return json;
}

Json operating_point_json(const System& system, const OperatingPoint& result) {
  Json json = crossing_json(system, result.crossing);
  json["points"] = points_json(result.points);
  return json;
}

Json table_entries_json(const System& system, std::span<const TableEntry> entries) {
  Json json = Json::array();
  for (const TableEntry& entry : entries) {
    json.push_back({{"iterations", entry.iterations}, {"target_bler", entry.target_bler}});
    json.back().update(crossing_json(system, entry.crossing));
  }
  return json;
}

Json convergence_json(const Point& point) {
  Json json = snr_json(point.system, point.snr_db);
  json["frames"] = point.counts.frames;
  Json rows = Json::array();
  for (const Counts& counts : point.by_iteration) {
    const Interval bce = bce_interval(counts);
    rows.push_back({{"iteration", rows.size() + 1},
                    {"bce", bce_of(counts).value},
                    {"bce_low", bce.low},
                    {"bce_high", bce.high}});
    rows.back().update(counts_json(counts, point.system.code().k()));
  }
  json["iterations"] = std::move(rows);
  return json;
}

Json throughput_json(const Backend& backend, const System& system, double snr_db,
                     const Throughput& speed) {
  return {{"backend", backend.name()},
          {"hardware", backend.description()},
          {"k", system.code().k()},
          {"n", system.code().n()},
          {"edges", system.graph->edges()},
          {"decoder", decoder_json(system.decoder)},
          {"modulation", modulation_name(system.link)},
          {"channel", name_of(system.link.channel)},
          {"snr_db", snr_db},
          {"frames", speed.counts.frames},
          {"seconds", speed.seconds},
          {"mean_iterations", speed.counts.mean_iterations()},
          {"frames_per_second", speed.frames_per_second},
          {"information_mbit_per_second", speed.information_bits_per_second / 1e6},
          {"edge_updates_per_second", speed.edge_updates_per_second}};
}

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

Json labelled_rows(const System& system, std::string_view label, std::uint64_t seed,
                   const Json& rows) {
  const Json first{{"pattern", label},
                   {"k", system.code().k()},
                   {"n", system.code().n()},
                   {"decoder", describe(system.decoder)},
                   {"seed", seed}};
  Json labelled = Json::array();
  for (const Json& row : rows) {
    labelled.push_back(first);
    labelled.back().update(row);
    labelled.back().update(link_json(system));
  }
  return labelled;
}

}  // namespace spat
