#include "host/record/table_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/decoder/json.hpp"
#include "host/record/csv.hpp"
#include "host/record/sionna_table.hpp"

namespace spat {
namespace {

/// Tables 1 to 4 go by their numbers, and the others by their names.
Json table_json(McsTable table) {
  return is_for_transform_precoding(table) ? Json(name_of(table)) : Json(static_cast<int>(table));
}

/// At TableCurve::kLinkBler. Only for pi/2-BPSK does it differ from the SNR.
Json link_esn0_db(const TableResult& result, std::size_t index) {
  const std::optional<Estimate>& snr_db = result.curves[index].snr_db;
  return snr_db ? Json(snr_db->value - result.request.cases[index].system.link.snr_over_esn0_db())
                : Json();
}

}  // namespace

double TableRow::bler_at(double at_db, double Bounded::* part) const {
  const auto after = std::ranges::lower_bound(
      points, at_db, {}, [](const PointRow& point) { return point.snrs.snr_db; });
  if (after == points.end()) {
    return points.back().rates.bler.*part;
  }
  const double to = after->rates.bler.*part;
  if (after->snrs.snr_db == at_db || after == points.begin()) {
    return after->snrs.snr_db == at_db ? to : 1;
  }
  const PointRow& before = *std::prev(after);
  const double from = before.rates.bler.*part;
  const double share = (at_db - before.snrs.snr_db) / (after->snrs.snr_db - before.snrs.snr_db);
  return from > 0 && to > 0 ? from * std::pow(to / from, share) : std::lerp(from, to, share);
}

std::vector<TableRow> table_rows(const TableResult& result) {
  std::vector<TableRow> rows;
  for (const auto& [points, snr_db] : result.curves) {
    const auto& [mcs, size, system] = result.request.cases[rows.size()];
    const MotherCode& mother = system.code().mother();
    rows.push_back({.mcs = mcs,
                    .size = size,
                    .modulation = std::string(modulation_name(system.link)),
                    .bits_per_symbol = system.link.bits_per_symbol,
                    .target_rate = schemes_of(result.request.table,
                                              /*pi2_bpsk=*/system.link.bits_per_symbol == 1)[mcs]
                                       .rate,
                    .k = system.k(),
                    .n = system.n(),
                    .code_blocks = system.code_blocks(),
                    .base_graph = mother.is_5g() ? std::optional(mother.base_graph) : std::nullopt,
                    .lifting = mother.lifting,
                    .snr_db = bounded(snr_db),
                    .points = point_rows(points, /*with_throughput=*/true)});
  }
  return rows;
}

std::vector<TableRow> in_esn0(std::vector<TableRow> rows) {
  for (TableRow& row : rows) {
    const double excess_db = Link{.bits_per_symbol = row.bits_per_symbol}.snr_over_esn0_db();
    for (double* snr_db : {&row.snr_db.value, &row.snr_db.low, &row.snr_db.high}) {
      *snr_db -= excess_db;
    }
    for (PointRow& point : row.points) {
      point.snrs.snr_db -= excess_db;
    }
  }
  return rows;
}

Json table_fields(const TableResult& result) {
  const TableRequest& request = result.request;
  Json curves = json_of(table_rows(result));
  for (std::size_t index = 0; index < curves.size(); ++index) {
    curves[index]["esn0_db"] = link_esn0_db(result, index);
    curves[index]["decoder"] = decoder_json(request.cases[index].system.decoder);
  }
  // Only QAM has a choice of demapper.
  const Link& link = std::ranges::max_element(request.cases, {}, [](const TableCase& one) {
                       return one.system.link.bits_per_symbol;
                     })->system.link;
  return {{"mcs_table", table_json(request.table)},
          {"size_name", request.size_name},
          {"channel", name_of(link.channel)},
          {"demapper", name_of(link.demapper)},
          {"lowest_bler", request.grid.lowest_bler},
          {"target_bler", TableCurve::kLinkBler},
          {"curves", std::move(curves)}};
}

std::vector<OutputFile> table_files(const TableResult& result) {
  const std::vector<TableRow> rows = table_rows(result);
  Json points = Json::array();
  Json link_snrs = Json::array();
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const auto add = [&](Json& table, const Json& own) {
      table.push_back(labelled_rows(result.request.cases[index].system, result.request.label,
                                    result.info.seed, Json::array({own}))
                          .front());
    };
    TableRow summary = rows[index];
    summary.points.clear();
    Json own{{"mcs_table", table_json(result.request.table)}};
    own.update(json_of(summary));
    own["esn0_db"] = link_esn0_db(result, index);
    add(link_snrs, own);
    own.erase("esn0_db");
    own.erase("snr_low");
    own.erase("snr_high");
    for (const PointRow& point : rows[index].points) {
      own.update(json_of(point));
      add(points, own);
    }
  }
  return {{.name = "table.csv", .text = csv_of(points)},
          {.name = "snr-by-mcs.csv", .text = csv_of(link_snrs)},
          {.name = "sionna.json", .text = sionna_table(result, in_esn0(rows))}};
}

StoredTable stored_table(const Json& record, const std::string& label) {
  const Json& curves = record.at("curves");
  // The default step of i8 goes by the rate, so the curves may differ in it.
  std::string decoder = curves.empty() ? "" : describe(decoder_from(curves.front().at("decoder")));
  if (!curves.empty() && curves.front().at("decoder") != curves.back().at("decoder")) {
    decoder += fmt::format(" at MCS {}", curves.front().at("mcs").get<int>());
  }
  const Json& table = record.at("mcs_table");
  return {.label = label,
          .setting = fmt::format("MCS table {}; {}; {}, {} demapper",
                                 table.is_string() ? table.get<std::string>() : table.dump(),
                                 decoder, record.at("channel").get<std::string>(),
                                 record.at("demapper").get<std::string>()),
          .size_name = record.at("size_name"),
          .rows = in_esn0(value_from<std::vector<TableRow>>(curves))};
}

std::string describe_size(std::string_view size_name, int size) {
  if (size_name == "prbs") {
    return fmt::format("{} PRBs", size);
  }
  return fmt::format("{} {}", size_name == "k" ? "k =" : "TBS", size);
}

}  // namespace spat
