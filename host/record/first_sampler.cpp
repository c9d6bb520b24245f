#include "host/record/first_sampler.hpp"

#include <cmath>
#include <initializer_list>
#include <string>

namespace spat {
namespace {

constexpr const char* kFirstSamplersDoubt =
    "the sampler of spat 0.2 could miss most failures; run the command again";

void clear_fields(Json& row, std::initializer_list<const char*> keys) {
  for (const char* const key : keys) {
    if (row.contains(key)) {
      row[key] = nullptr;
    }
  }
}

void keep_lower_bound(Json& row, const std::string& stem, const std::string& unit) {
  if (!row.value(stem + "_low", Json()).is_number()) {
    return;
  }
  const double fall = row.at(stem + unit).get<double>() - row.at(stem + "_low").get<double>();
  row[stem + unit] = row[stem + "_low"];
  row[stem + "_high"] = nullptr;
  if (!row["reason"].is_string()) {
    row["reason"] = kFirstSamplersDoubt;
  }
  for (const char* const measure : {"esn0_db", "ebn0_db"}) {
    if (stem == "snr") {
      row[measure] = row.at(measure).get<double>() - fall;
    }
  }
}

/// Shows each item of a list that the record may lack.
template <class Change>
void change_each(Json& record, const char* list, const Change& change) {
  if (record.contains(list)) {
    for (Json& item : record[list]) {
      change(item);
    }
  }
}

}  // namespace

Json without_first_samplers_claims(Json record) {
  if (record.contains("sampler")) {
    return record;
  }
  const auto drop_gain = [](Json& row) { clear_fields(row, {"gain_db", "gain_low", "gain_high"}); };
  const auto bound_snr = [](Json& row) { keep_lower_bound(row, "snr", "_db"); };
  change_each(record, "points", [](Json& point) {
    // Where it counted plainly, the errors are whole, and the figure holds.
    const double errors = point.value("effective_errors", Json()).is_number()
                              ? point["effective_errors"].get<double>()
                              : NAN;
    if (point.contains("estimator") &&
        (errors != std::floor(errors) || !point.value("reliable", true))) {
      keep_lower_bound(point, "bler", "");
      point["reliable"] = false;
      point["floor_share"] = nullptr;
    }
  });
  for (const char* const list : {"classes", "sets"}) {
    change_each(record, list, [](Json& row) { row["share"] = nullptr; });
  }
  // A guard's gain without an interval rested on a bound.
  change_each(record, "guard_baselines", [&](Json& row) {
    if (row.value("gain_low", Json()).is_null()) {
      drop_gain(row);
    }
  });
  if (record.contains("estimator")) {
    change_each(record, "operating_points", bound_snr);
    change_each(record, "baselines", drop_gain);
    drop_gain(record);
    if (record.contains("rival")) {
      bound_snr(record["baseline"]);
      bound_snr(record["rival"]);
    }
  }
  return record;
}

}  // namespace spat
