#include "host/record/sionna_table.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>
#include <set>

namespace spat {
namespace {

/// A measured curve that goes on past its last error along its last slope, in log BLER.
class ContinuedCurve {
 public:
  /// One that never fell under `lowest_bler` has a floor, and stays there.
  ContinuedCurve(const TableRow& row, double lowest_bler) : row_(&row) {
    const auto bler_of = [](const PointRow& point) { return point.rates.bler.value; };
    const auto backwards = std::views::reverse(row.points);
    const auto last =
        std::ranges::find_if(backwards, [&](const PointRow& point) { return bler_of(point) > 0; });
    if (last == backwards.end() || bler_of(row.points.back()) >= lowest_bler) {
      return;
    }
    last_db_ = last->snrs.snr_db;
    last_bler_ = bler_of(*last);
    const auto slope_to = [&](const PointRow& point, double bler) {
      return std::log(bler / last_bler_) / (point.snrs.snr_db - last_db_);
    };
    // The last points have few errors, so the slope spans a decade where the curve has one.
    for (auto earlier = std::next(last); earlier != backwards.end(); ++earlier) {
      if (bler_of(*earlier) > last_bler_) {
        slope_ = slope_to(*earlier, bler_of(*earlier));
      }
      if (bler_of(*earlier) >= 10 * last_bler_) {
        break;
      }
    }
    // A point without errors still bounds the curve.
    for (auto later = backwards.begin(); later != last; ++later) {
      slope_ = std::min(slope_, slope_to(*later, later->rates.bler.high));
    }
  }

  [[nodiscard]] double bler_at(double snr_db) const {
    return slope_ < 0 && snr_db > last_db_ ? last_bler_ * std::exp(slope_ * (snr_db - last_db_))
                                           : row_->bler_at(snr_db);
  }

  /// From here on, a link never loses a block.
  [[nodiscard]] double end_db() const {
    constexpr double kNegligibleBler = 1e-9;
    return slope_ < 0 ? last_db_ + std::log(kNegligibleBler / last_bler_) / slope_ : -HUGE_VAL;
  }

 private:
  const TableRow* row_;
  double last_db_ = 0;
  double last_bler_ = 0;
  double slope_ = 0;
};

/// Sionna takes one list of SNRs for all sizes, and holds the values at its ends beyond them.
Json sionna_curves(const std::map<int, const TableRow*>& by_size, double lowest_bler) {
  constexpr double kLeastStepDb = 0.125;
  constexpr double kMostSteps = 40;
  std::set<double> snrs_db;
  double end_db = -HUGE_VAL;
  for (const auto& [k, row] : by_size) {
    for (const PointRow& point : row->points) {
      snrs_db.insert(point.snrs.snr_db);
    }
    end_db = std::max(end_db, ContinuedCurve(*row, lowest_bler).end_db());
  }
  snrs_db.insert(*snrs_db.begin() - kLeastStepDb);
  const double step_db =
      kLeastStepDb *
      std::max(1.0, std::ceil((end_db - *snrs_db.rbegin()) / kMostSteps / kLeastStepDb));
  while (*snrs_db.rbegin() < end_db) {
    snrs_db.insert(*snrs_db.rbegin() + step_db);
  }
  Json table;
  for (const auto& [k, row] : by_size) {
    const ContinuedCurve curve(*row, lowest_bler);
    for (const double snr_db : snrs_db) {
      table["CBS"][std::to_string(k)]["BLER"].push_back(curve.bler_at(snr_db));
    }
  }
  table["SNR_db"] = snrs_db;
  return table;
}

}  // namespace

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
    if (by_size.size() > 1) {
      tables[std::to_string(mcs)] = sionna_curves(by_size, result.request.grid.lowest_bler);
    }
  }
  // Sionna's category 0 is the PUSCH, with the two tables for transform precoding; 1 is the PDSCH.
  const bool is_uplink = is_for_transform_precoding(result.request.table);
  const int index = static_cast<int>(result.request.table) -
                    (is_uplink ? static_cast<int>(McsTable::kQam1024) : 0);
  Json file;
  file["category"][is_uplink ? "0" : "1"]["index"][std::to_string(index)]["MCS"] = tables;
  return tables.is_null() ? "" : file.dump() + "\n";
}

}  // namespace spat
