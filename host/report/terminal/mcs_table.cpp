#include "host/report/terminal/mcs_table.hpp"

#include <fmt/format.h>

#include <map>

#include "host/record/table_rows.hpp"
#include "host/report/terminal/layout.hpp"

namespace spat {

std::string mcs_table_text(const TableResult& result, std::size_t width) {
  std::map<int, TextTable::Cells> schemes;
  std::map<int, std::map<int, std::string>> snrs_by_size;
  double margin_db = 0;
  for (const TableRow& row : in_esn0(table_rows(result))) {
    schemes[row.mcs] = {fmt::to_string(row.mcs), row.modulation,
                        fmt::format("{:g}", row.target_rate * 1024)};
    const auto [value, low, high] = row.snr_db;
    snrs_by_size[row.size][row.mcs] = std::isnan(value) ? "none" : fmt::format("{:.2f}", value);
    margin_db = std::fmax(margin_db, high - value);
  }
  if (schemes.empty()) {
    return "\nNo curve is finished.\n";
  }
  std::string text = fmt::format(
      "\nEs/N0 in dB for BLER {:g}; the 95 % intervals reach at most {:.2f} dB to each "
      "side.\n",
      TableCurve::kLinkBler, margin_db);
  // The sizes that do not fit go in a further table.
  const std::size_t sizes_across = (width - 28) / 10;
  for (auto size = snrs_by_size.begin(); size != snrs_by_size.end();) {
    std::vector<TextTable::Column> columns{{"MCS"}, {"modulation"}, {"R x 1024"}};
    std::map<int, TextTable::Cells> rows = schemes;
    for (std::size_t across = 0; across < sizes_across && size != snrs_by_size.end();
         ++across, ++size) {
      columns.push_back({describe_size(result.request.size_name, size->first)});
      for (auto& [mcs, cells] : rows) {
        cells.push_back(size->second[mcs]);
      }
    }
    std::vector<TextTable::Cells> lines;
    lines.reserve(rows.size());
    for (const auto& [mcs, cells] : rows) {
      lines.push_back(cells);
    }
    text += "\n" + TextTable::of(columns, lines, width);
  }
  return text;
}

}  // namespace spat
