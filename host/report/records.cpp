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

Json point_json(const Point& point) {
  Json json = snr_json(point.system, point.snr_db);
  json.update(counts_json(point.counts, point.system.code().k()));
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
  Json result{{"format", kResultFormat}, {"version", kVersion}, {"command", command}};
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
  return {{"k", code.k()},
          {"n", code.n()},
          {"rate", code.rate()},
          {"base_graph", code.mother().base_graph},
          {"lifting", code.mother().lifting},
          {"fillers", code.fillers()},
          {"checks", system.graph->checks.size()},
          {"edges", system.graph->edges()},
          {"pattern", pattern_json({.code = code, .layer_order = system.decoder.layer_order})}};
}

Json system_json(const System& system) {
  Json json = code_json(system);
  json["decoder"] = decoder_json(system.decoder);
  json["modulation"] = "bpsk";
  json["channel"] = "awgn";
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
    const Estimate bce = bce_of(counts);
    rows.push_back({{"iteration", rows.size() + 1},
                    {"bce", bce.value},
                    {"bce_low", std::max(bce.interval().low, 0.0)},
                    {"bce_high", bce.interval().high}});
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
          {"snr_db", snr_db},
          {"frames", speed.counts.frames},
          {"seconds", speed.seconds},
          {"mean_iterations", speed.counts.mean_iterations()},
          {"frames_per_second", speed.frames_per_second},
          {"information_mbit_per_second", speed.information_bits_per_second / 1e6},
          {"edge_updates_per_second", speed.edge_updates_per_second}};
}

std::string csv_of(const Json& rows) {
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
  }
  return labelled;
}

}  // namespace spat
