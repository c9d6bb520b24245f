#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/record/rows.hpp"
#include "host/text/output_file.hpp"
#include "spat/experiment.hpp"

/// A table by MCS as rows, as JSON and as files.
namespace spat {

struct TableRow {
  /// Between two points it follows a line of log BLER. Before the first it is 1, and after the
  /// last it stays.
  [[nodiscard]] double bler_at(double at_db, double Bounded::* part = &Bounded::value) const;

  int mcs = 0;
  /// As the table was asked for: k, the transport block's bits, or its PRBs.
  int size = 0;
  std::string modulation;
  int bits_per_symbol = 0;
  double target_rate = 0;
  int k = 0;
  int n = 0;
  int code_blocks = 0;
  std::optional<int> base_graph;
  int lifting = 0;
  /// At TableCurve::kLinkBler.
  Bounded snr_db;
  std::vector<PointRow> points;
};

template <class Visit>
void for_each_field(TableRow& row, const Visit& visit) {
  auto& [mcs, size, modulation, bits_per_symbol, target_rate, k, n, code_blocks, base_graph,
         lifting, snr_db, points] = row;
  visit({.key = "mcs"}, mcs);
  visit({.key = "size"}, size);
  visit({.key = "modulation"}, modulation);
  visit({.key = "bits_per_symbol"}, bits_per_symbol);
  visit({.key = "target_rate"}, target_rate);
  visit({.key = "k"}, k);
  visit({.key = "n"}, n);
  visit({.key = "code_blocks"}, code_blocks);
  visit({.key = "base_graph"}, base_graph);
  visit({.key = "lifting"}, lifting);
  visit_bounded(visit, "snr", "_db", snr_db);
  visit({.key = "points", .applies = !points.empty()}, points);
}

/// What a report takes from a table's record.
struct StoredTable {
  std::string label;
  /// For people: its MCS table, decoder and channel.
  std::string setting;
  std::string size_name;
  /// As in_esn0() gives them.
  std::vector<TableRow> rows;
};

std::vector<TableRow> table_rows(const TableResult& result);
/// With Es/N0 in place of every SNR, so that pi/2-BPSK shares an axis with the other modulations.
std::vector<TableRow> in_esn0(std::vector<TableRow> rows);
Json table_fields(const TableResult& result);
std::vector<OutputFile> table_files(const TableResult& result);
StoredTable stored_table(const Json& record, const std::string& label);

/// For people: "k = 1056", "TBS 9992" or "52 PRBs".
std::string describe_size(std::string_view size_name, int size);

}  // namespace spat
