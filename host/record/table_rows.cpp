#include "host/record/table_rows.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "host/decoder/json.hpp"
#include "host/record/csv.hpp"

namespace spat {
namespace {

/// Sionna's PHYAbstraction takes one list of SNRs for each MCS, and interpolates between the sizes
/// of code blocks. Its category 1 is the PDSCH. Empty with fewer than two sizes, which it refuses.
std::string sionna_table(const TableResult& result, std::vector<TableRow> rows) {
  std::map<int, std::map<int, const TableRow*>> by_mcs;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    for (PointRow& point : rows[index].points) {
      point.rates.bler = point.code_block_errors ? point.code_block_bler : point.rates.bler;
    }
    by_mcs[rows[index].mcs][result.request.cases[index].system.code().k()] = &rows[index];
  }
  Json tables;
  for (const auto& [mcs, by_size] : by_mcs) {
    if (by_size.size() < 2) {
      continue;
    }
    std::set<double> snrs_db;
    for (const auto& [k, row] : by_size) {
      for (const PointRow& point : row->points) {
        snrs_db.insert(point.snrs.snr_db);
      }
    }
    // It holds the values at both ends for all SNRs beyond them.
    snrs_db.insert({*snrs_db.begin() - 0.125, *snrs_db.rbegin() + 0.125});
    Json& table = tables[std::to_string(mcs)];
    for (const auto& [k, row] : by_size) {
      const PointRow& last = row->points.back();
      const bool has_ended = last.rates.bler.value < result.request.grid.lowest_bler;
      for (const double snr_db : snrs_db) {
        table["CBS"][std::to_string(k)]["BLER"].push_back(
            has_ended && snr_db > last.snrs.snr_db ? 0 : row->bler_at(snr_db));
      }
    }
    table["SNR_db"] = snrs_db;
  }
  Json file;
  file["category"]["1"]["index"][std::string(name_of(result.request.table))]["MCS"] = tables;
  return tables.is_null() ? "" : file.dump() + "\n";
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
                    .target_rate = schemes_of(result.request.table)[mcs].rate,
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

Json table_fields(const TableResult& result) {
  const TableRequest& request = result.request;
  Json curves = json_of(table_rows(result));
  for (std::size_t index = 0; index < curves.size(); ++index) {
    curves[index]["decoder"] = decoder_json(request.cases[index].system.decoder);
  }
  // Only QAM has a choice of demapper.
  const Link& link = std::ranges::max_element(request.cases, {}, [](const TableCase& one) {
                       return one.system.link.bits_per_symbol;
                     })->system.link;
  return {{"mcs_table", static_cast<int>(request.table)},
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
    Json own{{"mcs_table", static_cast<int>(result.request.table)}};
    own.update(json_of(summary));
    add(link_snrs, own);
    own.erase("snr_low");
    own.erase("snr_high");
    for (const PointRow& point : rows[index].points) {
      own.update(json_of(point));
      add(points, own);
    }
  }
  return {{.name = "table.csv", .text = csv_of(points)},
          {.name = "snr-by-mcs.csv", .text = csv_of(link_snrs)},
          {.name = "sionna.json", .text = sionna_table(result, rows)}};
}

StoredTable stored_table(const Json& record, const std::string& label) {
  const Json& curves = record.at("curves");
  // The default step of i8 goes by the rate, so the curves may differ in it.
  std::string decoder = curves.empty() ? "" : describe(decoder_from(curves.front().at("decoder")));
  if (!curves.empty() && curves.front().at("decoder") != curves.back().at("decoder")) {
    decoder += fmt::format(" at MCS {}", curves.front().at("mcs").get<int>());
  }
  return {.label = label,
          .setting = fmt::format(
              "MCS table {}; {}; {}, {} demapper", record.at("mcs_table").get<int>(), decoder,
              record.at("channel").get<std::string>(), record.at("demapper").get<std::string>()),
          .size_name = record.at("size_name"),
          .rows = value_from<std::vector<TableRow>>(curves)};
}

std::string describe_size(std::string_view size_name, int size) {
  if (size_name == "prbs") {
    return fmt::format("{} PRBs", size);
  }
  return fmt::format("{} {}", size_name == "k" ? "k =" : "TBS", size);
}

}  // namespace spat
