#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "host/text/field_json.hpp"
#include "spat/floor.hpp"
#include "spat/search.hpp"

/// The rows of results. One type serves the JSON, the CSV, the store and the report's figures. A
/// figure that is not known is NaN.
namespace spat {

/// A figure with its 95 % interval. A bound has only one end.
struct Bounded {
  /// Whether it has an interval, or is a bound.
  [[nodiscard]] bool is_known() const { return !std::isnan(low) || !std::isnan(high); }
  /// Whether it is the more precise.
  [[nodiscard]] bool is_better_than(const Bounded& other) const;

  double value = NAN;
  double low = NAN;
  double high = NAN;
};

/// A bound has no value.
Bounded bounded(const std::optional<Estimate>& estimate);
Estimate estimate_of(const Bounded& figure);

struct ErrorRates {
  std::uint64_t frames = 0;
  std::uint64_t block_errors = 0;
  std::uint64_t bit_errors = 0;
  Bounded bler;
  Bounded ber;
  double mean_iterations = 0;
  /// Missing in the oldest stored results.
  std::optional<std::uint64_t> undetected_errors;
};

/// System::complexity() for all iterations, and for their mean.
struct Complexity {
  double most = NAN;
  double mean = NAN;
};

struct TransmissionRow {
  std::uint64_t block_errors = 0;
  Bounded bler;
  /// For a transport block.
  std::optional<double> code_block_bler;
};

/// One SNR in its three measures.
struct Snrs {
  double snr_db = NAN;
  double esn0_db = NAN;
  double ebn0_db = NAN;
};

Snrs snrs_of(const System& system, double snr_db);

/// What importance sampling adds to a point, which then has no counts of errors and no BER.
struct WeightedRow {
  Estimator estimator = Estimator::kPlain;
  double effective_errors = NAN;
  double floor_share = NAN;
  bool reliable = true;
  std::optional<std::string> reason;
};

struct PointRow {
  /// Whether it says more than the other row for its SNR.
  [[nodiscard]] bool is_better_than(const PointRow& other) const;
  /// The plain errors that it is worth; 0 for a bound.
  [[nodiscard]] double errors() const;

  Snrs snrs;
  ErrorRates rates;
  /// These three are for HARQ, and the throughput also for transport blocks and tables.
  double mean_transmissions = 1;
  Bounded throughput;
  std::vector<TransmissionRow> transmissions;
  /// For fixed point.
  std::optional<double> saturated_share;
  Complexity complexity;
  WeightedRow weighted;
  /// These two are for a transport block.
  std::optional<std::uint64_t> code_block_errors;
  Bounded code_block_bler;
};

std::vector<PointRow> point_rows(std::span<const Point> points, bool with_throughput = false);

struct IterationRow {
  int iteration = 0;
  Bounded bce;
  ErrorRates rates;
  Complexity complexity;
};

/// Of a point with Tracking::kErrorsAndBce.
std::vector<IterationRow> iteration_rows(const Point& point);

struct CrossingRow {
  Bounded snr_db;
  double esn0_db = NAN;
  double ebn0_db = NAN;
  Complexity complexity;
  /// Why importance sampling gives only a lower bound, if it does.
  std::optional<std::string> reason;
};

/// `iterations` take the place of the system's own.
CrossingRow crossing_row(const System& system, const std::optional<Crossing>& crossing,
                         std::optional<double> iterations = std::nullopt);

struct OperatingRow {
  int iterations = 0;
  double target_bler = 0;
  CrossingRow crossing;
};

std::vector<OperatingRow> operating_rows(const System& system, std::span<const TableEntry> entries);

struct GainRow {
  Bounded gain_db;
};

struct RatioRow {
  Bounded complexity_ratio;
};

struct SetRow {
  int bits = 0;
  int unsatisfied = 0;
  int count = 0;
  double share = 0;
  /// Of each position.
  std::vector<int> blocks;
  std::vector<int> positions;
};

SetRow set_row(const TrappingSet& set, int period);
/// With their lists as text, for a CSV file or a page.
Json set_table(std::span<const SetRow> rows);

/// Where a search stood after one step.
struct StepRow {
  int step = 0;
  std::uint64_t frames = 0;
  double score = NAN;
};

template <class Visit>
void visit_bounded(const Visit& visit, const std::string& stem, std::string_view unit,
                   Bounded& figure, bool applies = true) {
  visit({.key = stem + std::string(unit), .applies = applies}, figure.value);
  visit({.key = stem + "_low", .applies = applies}, figure.low);
  visit({.key = stem + "_high", .applies = applies}, figure.high);
}

template <class Visit>
void for_each_field(ErrorRates& rates, const Visit& visit, bool counted = true) {
  auto& [frames, block_errors, bit_errors, bler, ber, mean_iterations, undetected_errors] = rates;
  visit({.key = "frames"}, frames);
  visit({.key = "block_errors", .applies = counted}, block_errors);
  visit({.key = "bit_errors", .applies = counted}, bit_errors);
  visit_bounded(visit, "bler", "", bler);
  visit_bounded(visit, "ber", "", ber);
  visit({.key = "mean_iterations"}, mean_iterations);
  visit({.key = "undetected_errors", .applies = counted}, undetected_errors);
}

template <class Visit>
void for_each_field(Complexity& complexity, const Visit& visit) {
  auto& [most, mean] = complexity;
  visit({.key = "complexity"}, most);
  visit({.key = "mean_complexity"}, mean);
}

template <class Visit>
void for_each_field(TransmissionRow& row, const Visit& visit) {
  auto& [block_errors, bler, code_block_bler] = row;
  visit({.key = "block_errors"}, block_errors);
  visit_bounded(visit, "bler", "", bler);
  visit({.key = "code_block_bler", .applies = code_block_bler.has_value()}, code_block_bler);
}

template <class Visit>
void for_each_field(Snrs& snrs, const Visit& visit) {
  auto& [snr_db, esn0_db, ebn0_db] = snrs;
  visit({.key = "snr_db"}, snr_db);
  visit({.key = "esn0_db"}, esn0_db);
  visit({.key = "ebn0_db"}, ebn0_db);
}

template <class Visit>
void for_each_field(PointRow& row, const Visit& visit) {
  auto& [snrs, rates, mean_transmissions, throughput, transmissions, saturated_share, complexity,
         weighted, code_block_errors, code_block_bler] = row;
  const bool harq = !transmissions.empty();
  auto& [estimator, effective_errors, floor_share, reliable, reason] = weighted;
  const bool sampled = estimator == Estimator::kImportance;
  for_each_field(snrs, visit);
  for_each_field(rates, visit, !sampled);
  visit({.key = "code_block_errors", .applies = code_block_errors.has_value()}, code_block_errors);
  visit_bounded(visit, "code_block_bler", "", code_block_bler, code_block_errors.has_value());
  visit({.key = "mean_transmissions", .applies = harq}, mean_transmissions);
  visit_bounded(visit, "throughput", "", throughput, !std::isnan(throughput.value));
  visit({.key = "transmissions", .applies = harq}, transmissions);
  visit({.key = "saturated_share", .applies = saturated_share.has_value()}, saturated_share);
  for_each_field(complexity, visit);
  visit({.key = "estimator", .applies = sampled}, estimator);
  visit({.key = "effective_errors", .applies = sampled}, effective_errors);
  visit({.key = "floor_share", .applies = sampled}, floor_share);
  visit({.key = "reliable", .applies = sampled}, reliable);
  visit({.key = "reason", .applies = sampled}, reason);
}

template <class Visit>
void for_each_field(SetRow& row, const Visit& visit) {
  auto& [bits, unsatisfied, count, share, blocks, positions] = row;
  visit({.key = "a"}, bits);
  visit({.key = "b"}, unsatisfied);
  visit({.key = "count"}, count);
  visit({.key = "share"}, share);
  visit({.key = "blocks"}, blocks);
  visit({.key = "positions"}, positions);
}

template <class Visit>
void for_each_field(TrappingClass& row, const Visit& visit) {
  auto& [bits, unsatisfied, sets, share] = row;
  visit({.key = "a"}, bits);
  visit({.key = "b"}, unsatisfied);
  visit({.key = "count"}, sets);
  visit({.key = "share"}, share);
}

template <class Visit>
void for_each_field(IterationRow& row, const Visit& visit) {
  auto& [iteration, bce, rates, complexity] = row;
  visit({.key = "iteration"}, iteration);
  visit_bounded(visit, "bce", "", bce);
  for_each_field(rates, visit);
  for_each_field(complexity, visit);
}

template <class Visit>
void for_each_field(CrossingRow& row, const Visit& visit) {
  auto& [snr_db, esn0_db, ebn0_db, complexity, reason] = row;
  visit_bounded(visit, "snr", "_db", snr_db);
  visit({.key = "esn0_db"}, esn0_db);
  visit({.key = "ebn0_db"}, ebn0_db);
  for_each_field(complexity, visit);
  visit({.key = "reason", .applies = reason.has_value()}, reason);
}

template <class Visit>
void for_each_field(OperatingRow& row, const Visit& visit) {
  auto& [iterations, target_bler, crossing] = row;
  visit({.key = "iterations"}, iterations);
  visit({.key = "target_bler"}, target_bler);
  for_each_field(crossing, visit);
}

template <class Visit>
void for_each_field(GainRow& row, const Visit& visit) {
  auto& [gain_db] = row;
  visit_bounded(visit, "gain", "_db", gain_db);
}

template <class Visit>
void for_each_field(RatioRow& row, const Visit& visit) {
  auto& [complexity_ratio] = row;
  visit_bounded(visit, "complexity_ratio", "", complexity_ratio);
}

template <class Visit>
void for_each_field(StepRow& row, const Visit& visit) {
  auto& [step, frames, score] = row;
  visit({.key = "step"}, step);
  visit({.key = "frames"}, frames);
  visit({.key = "score"}, score);
}

template <class Visit>
void for_each_field(Swap& swap, const Visit& visit) {
  auto& [step, from_block, to_block] = swap;
  visit({.key = "step"}, step);
  visit({.key = "from_block"}, from_block);
  visit({.key = "to_block"}, to_block);
}

}  // namespace spat
