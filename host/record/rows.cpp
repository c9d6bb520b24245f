#include "host/record/rows.hpp"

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

PointRow row_of(const Point& point) {
  const System& system = point.system;
  const Counts& counts = point.counts;
  PointRow row{.snrs = snrs_of(system, point.snr_db),
               .rates = rates_of(counts, system.code().k()),
               .complexity = {.most = system.complexity(),
                              .mean = system.complexity(counts.mean_iterations())}};
  if (const int transmissions = system.code().transmissions(); transmissions > 1) {
    row.mean_transmissions = counts.mean_transmissions();
    row.throughput = with_interval(throughput_of(point).value, throughput_interval(point));
    for (int index = 0; index < transmissions; ++index) {
      const std::uint64_t errors = counts.errors_after(index);
      row.transmissions.push_back(
          {.block_errors = errors,
           .bler =
               with_interval(counts.bler_after(index), binomial_interval(errors, counts.frames))});
    }
  }
  if (integer_bits(system.decoder.precision) != 0) {
    row.saturated_share = saturated_share(system, point.snr_db);
  }
  return row;
}

}  // namespace

Bounded bounded(const std::optional<Estimate>& estimate) {
  return estimate ? with_interval(estimate->value, estimate->interval()) : Bounded();
}

Snrs snrs_of(const System& system, double snr_db) {
  return {.snr_db = snr_db,
          .esn0_db = snr_db - system.link.snr_over_esn0_db(),
          .ebn0_db = snr_db - system.link.snr_over_ebn0_db(system.code().rate())};
}

std::vector<PointRow> point_rows(std::span<const Point> points) {
  std::vector<PointRow> rows(points.size());
  std::ranges::transform(points, rows.begin(), row_of);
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
  return {.snr_db = bounded(crossing->snr_db),
          .esn0_db = snrs.esn0_db,
          .ebn0_db = snrs.ebn0_db,
          .complexity = {.most = most, .mean = system.complexity(crossing->mean_iterations)}};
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
