#include "host/record/rows.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "spat/saturation.hpp"

namespace spat {
namespace {

Bounded with_interval(double value, Interval interval) {
  return {.value = value, .low = interval.low, .high = interval.high};
}

ErrorRates rates_of(const Counts& counts, int k) {
  return {
      .frames = counts.frames,
      .block_errors = counts.block_errors,
      .bit_errors = counts.bit_errors,
      .bler = with_interval(counts.bler(), binomial_interval(counts.block_errors, counts.frames)),
      .ber = with_interval(counts.ber(k), ber_interval(counts, k)),
      .mean_iterations = counts.mean_iterations(),
      .undetected_errors = counts.undetected_errors};
}

PointRow row_of(const Point& point, bool with_throughput) {
  const System& system = point.system;
  const Counts& counts = point.counts;
  PointRow row{.snrs = snrs_of(system, point.snr_db),
               .rates = rates_of(counts, system.code().k()),
               .complexity = {.most = system.complexity(),
                              .mean = system.complexity(counts.mean_iterations())}};
  if (const std::optional<WeightedBler>& weighted = point.weighted) {
    row.rates = {.frames = weighted->frames,
                 .bler = with_interval(weighted->bler, weighted->interval),
                 .mean_iterations = weighted->mean_iterations};
    row.complexity.mean = system.complexity(weighted->mean_iterations);
    row.weighted = {
        .estimator = Estimator::kImportance,
        .effective_errors = weighted->effective_errors,
        .floor_share = weighted->floor_share,
        .reliable = weighted->is_reliable(),
        .reason = weighted->is_reliable() ? std::nullopt : std::optional(weighted->doubt)};
  }
  const int transmissions = system.code().transmissions();
  const Counts blocks = counts.of_code_blocks();
  if (!point.weighted && (with_throughput || transmissions > 1 || system.transport)) {
    row.throughput = with_interval(throughput_of(point).value, throughput_interval(point));
  }
  if (!point.weighted && system.transport) {
    row.code_block_errors = blocks.block_errors;
    row.code_block_bler =
        with_interval(blocks.bler(), binomial_interval(blocks.block_errors, blocks.frames));
  }
  if (transmissions > 1) {
    row.mean_transmissions = counts.mean_transmissions();
    for (int index = 0; index < transmissions; ++index) {
      const std::uint64_t errors = counts.errors_after(index);
      row.transmissions.push_back(
          {.block_errors = errors,
           .bler =
               with_interval(counts.bler_after(index), binomial_interval(errors, counts.frames)),
           .code_block_bler =
               system.transport ? std::optional(blocks.bler_after(index)) : std::nullopt});
    }
  }
  if (integer_bits(system.decoder.precision) != 0) {
    row.saturated_share = saturated_share(system, point.snr_db);
  }
  return row;
}

}  // namespace

double PointRow::errors() const {
  if (weighted.estimator == Estimator::kPlain) {
    return static_cast<double>(rates.block_errors);
  }
  return weighted.reliable ? weighted.effective_errors : 0;
}

bool PointRow::is_better_than(const PointRow& other) const {
  return std::pair(errors(), rates.frames) > std::pair(other.errors(), other.rates.frames);
}

SetRow set_row(const TrappingSet& set, int period) {
  SetRow row{.bits = static_cast<int>(set.positions.size()),
             .unsatisfied = set.unsatisfied,
             .count = set.rotations,
             .share = set.share,
             .blocks = set.positions,
             .positions = set.positions};
  for (int& block : row.blocks) {
    block /= period;
  }
  return row;
}

Json set_table(std::span<const SetRow> rows) {
  Json table = Json::array();
  for (const SetRow& row : rows) {
    table.push_back({{"set", table.size() + 1}});
    table.back().update(json_of(row));
    table.back()["blocks"] = fmt::to_string(fmt::join(row.blocks, " "));
    table.back()["positions"] = fmt::to_string(fmt::join(row.positions, " "));
  }
  return table;
}

Bounded bounded(const std::optional<Estimate>& estimate) {
  return estimate
             ? with_interval(estimate->is_bound() ? NAN : estimate->value, estimate->interval())
             : Bounded();
}

Estimate estimate_of(const Bounded& figure) {
  if (std::isnan(figure.low) != std::isnan(figure.high)) {
    return std::isnan(figure.high) ? Estimate::at_least(figure.low)
                                   : Estimate::at_most(figure.high);
  }
  return {.value = figure.value, .sigma = (figure.high - figure.value) / kIntervalSigmas};
}

bool Bounded::is_better_than(const Bounded& other) const {
  const auto rank = [](const Bounded& figure) {
    const double width = figure.high - figure.low;
    if (!std::isnan(width)) {
      return std::pair(2, -width);
    }
    // Of two bounds, the tighter says more.
    return figure.is_known() ? std::pair(1, std::fmax(figure.low, -figure.high))
                             : std::pair(0, 0.0);
  };
  return rank(*this) > rank(other);
}

Snrs snrs_of(const System& system, double snr_db) {
  return {.snr_db = snr_db,
          .esn0_db = snr_db - system.link.snr_over_esn0_db(),
          .ebn0_db = snr_db - system.link.snr_over_ebn0_db(system.rate())};
}

std::vector<PointRow> point_rows(std::span<const Point> points, bool with_throughput) {
  std::vector<PointRow> rows(points.size());
  std::ranges::transform(points, rows.begin(),
                         [&](const Point& point) { return row_of(point, with_throughput); });
  return rows;
}

std::vector<IterationRow> iteration_rows(const Point& point) {
  std::vector<IterationRow> rows;
  rows.reserve(point.by_iteration.size());
  for (const Counts& counts : point.by_iteration) {
    const int iteration = static_cast<int>(rows.size()) + 1;
    rows.push_back({.iteration = iteration,
                    .bce = with_interval(bce_of(counts).value, bce_interval(counts)),
                    .rates = rates_of(counts, point.system.code().k()),
                    .complexity = {.most = point.system.complexity(iteration),
                                   .mean = point.system.complexity(counts.mean_iterations())}});
  }
  return rows;
}

CrossingRow crossing_row(const System& system, const std::optional<Crossing>& crossing,
                         std::optional<double> iterations) {
  const double most = system.complexity(iterations.value_or(system.decoder.iterations));
  if (!crossing) {
    return {.complexity = {.most = most}};
  }
  const Snrs snrs = snrs_of(system, crossing->snr_db.value);
  const bool is_bound = !crossing->doubt.empty();
  return {.snr_db = with_interval(snrs.snr_db, crossing->snr_db.interval()),
          .esn0_db = snrs.esn0_db,
          .ebn0_db = snrs.ebn0_db,
          .complexity = {.most = most, .mean = system.complexity(crossing->mean_iterations)},
          .reason = is_bound ? std::optional(crossing->doubt) : std::nullopt};
}

std::vector<OperatingRow> operating_rows(const System& system,
                                         std::span<const TableEntry> entries) {
  std::vector<OperatingRow> rows;
  for (const TableEntry& entry : entries) {
    rows.push_back({.iterations = entry.iterations,
                    .target_bler = entry.target_bler,
                    .crossing = crossing_row(system, entry.crossing, entry.iterations)});
  }
  return rows;
}

}  // namespace spat
