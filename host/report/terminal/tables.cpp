#include "host/report/terminal/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/report/terminal/floor_tables.hpp"

namespace spat {
namespace {

using Cells = TextTable::Cells;

std::string decibels(double value) { return fmt::format("{:.3f}", value); }
std::string rate_text(double rate) { return fmt::format("{:.2e}", rate); }
std::string rate_text(Interval rates) {
  return fmt::format("{:.2e} to {:.2e}", rates.low, rates.high);
}

std::vector<TextTable::Column> point_columns(const System& system, SnrAxis axis) {
  const bool iterations_vary = system.decoder.early_stop || system.code().transmissions() > 1;
  return snr_columns(axis, {{"frames", 1},
                            {"errors"},
                            {"BLER"},
                            {"95 % interval", 3, true},
                            {"BER", 4},
                            {"iter.", iterations_vary ? 5 : 8},
                            {"undet.", 6}});
}

Cells point_cells(const System& system, double snr_db, const Counts& counts) {
  return {decibels(snr_db),
          decibels(snr_db - system.link.snr_over_esn0_db()),
          decibels(snr_db - system.link.snr_over_ebn0_db(system.rate())),
          fmt::to_string(counts.frames),
          fmt::to_string(counts.block_errors),
          rate_text(counts.bler()),
          rate_text(binomial_interval(counts.block_errors, counts.frames)),
          rate_text(counts.ber(system.code().k())),
          fmt::format("{:.2f}", counts.mean_iterations()),
          fmt::to_string(counts.undetected_errors)};
}

Cells point_cells(const Point& point) {
  return point.weighted ? weighted_cells(point.system, point.snr_db, *point.weighted)
                        : point_cells(point.system, point.snr_db, point.counts);
}

std::vector<Cells> widest_rows(const System& system, std::span<const double> snrs_db,
                               ImportanceRule rule) {
  WeightedBler widest{.interval = {},
                      .frames = rule.frames_for(system),
                      .floor_share = 1,
                      .mean_iterations = static_cast<double>(system.decoder.iterations)};
  std::vector<Cells> rows;
  rows.reserve(2 * snrs_db.size());
  for (const double snr_db : snrs_db) {
    for (const char* doubt : {"", "any"}) {
      widest.doubt = doubt;
      rows.push_back(weighted_cells(system, snr_db, widest));
    }
  }
  return rows;
}

/// The widest rows that a request can give.
std::vector<Cells> widest_rows(const SimulateRequest& request) {
  const System& system = request.subject.system;
  const StopRule& limit = request.limit;
  // No run gets further, whatever its limit.
  const std::uint64_t frames = std::clamp<std::uint64_t>(limit.max_frames, 1, 999'999'999'999);
  const std::uint64_t errors =
      limit.max_errors != 0 ? std::min(limit.max_errors + system.chunk_frames(), frames) : frames;
  const Counts counts{
      .frames = frames,
      .block_errors = errors,
      .iterations = frames * system.decoder.iterations * system.code().transmissions()};
  std::vector<Cells> rows;
  rows.reserve(request.snrs_db.size());
  for (const double snr_db : request.snrs_db) {
    rows.push_back(point_cells(system, snr_db, counts));
  }
  return rows;
}

}  // namespace

std::string labelled_line(std::string_view label, std::string_view value) {
  return fmt::format("{:<8} {}\n", label, value);
}

std::string describe_harq(const CodeOrigin& origin, std::span<const int> lengths) {
  std::vector<std::string> parts;
  if (lengths.size() > 1) {
    std::vector<std::string> versions(lengths.size() - 1, "own");
    for (std::size_t index = 0; index < std::min(versions.size(), origin.versions.size());
         ++index) {
      if (const std::optional<int> version = origin.versions[index]) {
        versions[index] = std::to_string(*version);
      }
    }
    parts.push_back(fmt::format("then rv {}", fmt::join(versions, ",")));
    if (std::ranges::count(lengths, lengths.front()) != std::ssize(lengths)) {
      parts.back() += fmt::format(" with {} bits", fmt::join(lengths.subspan(1), ","));
    }
  }
  if (origin.buffer_bits != 0) {
    parts.push_back(fmt::format("ncb {}", origin.buffer_bits));
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string describe(const Estimate& estimate_db) {
  if (std::isnan(estimate_db.value)) {
    return "not known";
  }
  if (estimate_db.is_rough()) {
    return brief(estimate_db) + (estimate_db.is_bound() ? " dB" : " dB (with no interval)");
  }
  return fmt::format("{:.3f} dB (95 % interval {:.3f} to {:.3f})", estimate_db.value,
                     estimate_db.interval().low, estimate_db.interval().high);
}

std::string brief(const Estimate& estimate_db) {
  const double value = estimate_db.value;
  if (std::isnan(value)) {
    return "not known";
  }
  // A bound is rounded to the side on which it still holds. Adding 0 turns -0 into 0.
  switch (estimate_db.bound) {
    case Estimate::Bound::kAtLeast:
      return fmt::format("at least {:.2f}", std::floor(100 * value) / 100 + 0);
    case Estimate::Bound::kAtMost:
      return fmt::format("at most {:.2f}", std::ceil(100 * value) / 100 + 0);
    default:
      return estimate_db.is_rough() ? fmt::format("about {:.2f}", value)
                                    : fmt::format("{:.3f} +- {:.3f}", value, estimate_db.margin());
  }
}

Estimate shown_snr(const Crossing& crossing, const SnrScale& scale) {
  Estimate snr_db = crossing.snr_db;
  snr_db.value = scale.shown(snr_db.value);
  return snr_db;
}

std::vector<TextTable::Column> snr_columns(SnrAxis axis, std::vector<TextTable::Column> others) {
  const bool is_plain = axis == SnrAxis::kSnr;
  const int of_ebn0 = is_plain ? 2 : 7;
  others.insert(others.begin(), {{"SNR", is_plain ? 0 : 2},
                                 {"Es/N0", axis == SnrAxis::kEsn0 ? 0 : 7},
                                 {"Eb/N0", axis == SnrAxis::kEbn0 ? 0 : of_ebn0}});
  return others;
}

std::string describe_curve(std::span<const Point> points, SnrAxis axis) {
  if (points.empty()) {
    return "no points";
  }
  const Counts& counts = points.back().counts;
  std::string bler = counts.block_errors > 0
                         ? fmt::format("{:.2e}", counts.bler())
                         : fmt::format("under {:.1e}", binomial_interval(0, counts.frames).high);
  if (const std::optional<WeightedBler>& weighted = points.back().weighted) {
    bler = fmt::format("{}{:.2e}", weighted->is_reliable() ? "" : "at least ", weighted->bler);
  }
  return fmt::format(
      "BLER {} at {}{}", bler, SnrScale::of(points.back().system, axis).text(points.back().snr_db),
      points.size() > 1 ? fmt::format(", the last of {} points", points.size()) : "");
}

std::optional<PointTable> PointTable::of(const Request& request, std::size_t width) {
  const auto sampled = [&](const auto& curve, ImportanceRule rule) {
    return PointTable({weighted_columns(curve.subject.axis),
                       widest_rows(curve.subject.system, curve.snrs_db, rule), width});
  };
  if (const auto* floor = std::get_if<FloorRequest>(&request)) {
    return sampled(*floor, floor->limit);
  }
  const auto* curve = std::get_if<SimulateRequest>(&request);
  if (curve == nullptr) {
    return std::nullopt;
  }
  return curve->importance ? sampled(*curve, *curve->importance)
                           : PointTable({point_columns(curve->subject.system, curve->subject.axis),
                                         widest_rows(*curve), width});
}

std::string PointTable::row(const Point& point) const { return table_.row(point_cells(point)); }

std::string point_table(const System& system, std::span<const Point> points, SnrAxis axis,
                        std::size_t width) {
  std::vector<Cells> rows;
  for (const Point& point : points) {
    rows.push_back(point_cells(point));
  }
  const bool sampled = !points.empty() && points.front().weighted;
  return TextTable::of(sampled ? weighted_columns(axis) : point_columns(system, axis), rows,
                       width) +
         weighted_notes(points, axis);
}

std::string harq_table(std::span<const Point> points, SnrAxis axis, std::size_t width) {
  const int transmissions = points.empty() ? 1 : points.front().system.code().transmissions();
  if (transmissions == 1) {
    return {};
  }
  std::vector<TextTable::Column> columns{{std::string(measure_name(axis))}};
  for (int index = 1; index <= transmissions; ++index) {
    columns.push_back({fmt::format("after {}", index), index == transmissions ? 0 : index});
  }
  columns.insert(columns.end(), {{"transmissions"}, {"throughput"}});
  std::vector<Cells> rows;
  for (const Point& point : points) {
    Cells& cells =
        rows.emplace_back(Cells{decibels(SnrScale::of(point.system, axis).shown(point.snr_db))});
    for (int index = 0; index < transmissions; ++index) {
      cells.push_back(rate_text(point.counts.bler_after(index)));
    }
    cells.push_back(fmt::format("{:.3f}", point.counts.mean_transmissions()));
    cells.push_back(fmt::format("{:.4f}", throughput_of(point).value));
  }
  return "\nThe errors above are those left at the end.\n"
         "BLER after each transmission, and throughput in bits a symbol:\n" +
         TextTable::of(columns, rows, width);
}

std::string code_block_table(std::span<const Point> points, SnrAxis axis, std::size_t width) {
  if (points.empty() || !points.front().system.transport || points.front().weighted) {
    return {};
  }
  std::vector<Cells> rows;
  for (const Point& point : points) {
    const Counts blocks = point.counts.of_code_blocks();
    rows.push_back({decibels(SnrScale::of(point.system, axis).shown(point.snr_db)),
                    fmt::to_string(blocks.frames), fmt::to_string(blocks.block_errors),
                    rate_text(blocks.bler()),
                    rate_text(binomial_interval(blocks.block_errors, blocks.frames)),
                    fmt::format("{:.4f}", throughput_of(point).value)});
  }
  return "\nThe frames above are transport blocks.\n"
         "Their code blocks, and throughput in bits a symbol:\n" +
         TextTable::of({{std::string(measure_name(axis))},
                        {"code blocks", 2},
                        {"errors", 1},
                        {"BLER"},
                        {"95 % interval", 3, true},
                        {"throughput"}},
                       rows, width);
}

std::string operating_point_text(const System& system, const OperatingPoint& result,
                                 double target_bler, SnrAxis axis, std::size_t width) {
  std::vector<Point> points = result.points;
  // The bisection's far probes say nothing about the curve.
  std::erase_if(points, [&](const Point& point) {
    return result.crossing && !point.weighted &&
           (point.counts.block_errors == 0 || point.counts.bler() == 1);
  });
  std::string text = point_table(system, points, axis, width);
  text += fmt::format("\nOperating point at BLER {:g}{}\n", target_bler,
                      result.interrupted ? ", as far as it was measured" : "");
  if (!result.crossing) {
    return text + labelled_line("SNR", "not yet located");
  }
  for (const auto& measure : kSnrAxes) {
    text +=
        labelled_line(measure_name(measure.value),
                      describe(shown_snr(*result.crossing, SnrScale::of(system, measure.value))));
  }
  return text;
}

std::string operating_table_text(const System& system, std::span<const TableEntry> entries,
                                 SnrAxis axis, std::size_t width) {
  // The interval is in the first measure.
  std::vector measures{SnrAxis::kSnr, SnrAxis::kEsn0, SnrAxis::kEbn0};
  std::ranges::stable_partition(measures, [&](SnrAxis measure) { return measure == axis; });
  std::vector<Cells> rows;
  for (const TableEntry& entry : entries) {
    Cells& cells = rows.emplace_back(
        Cells{fmt::to_string(entry.iterations), fmt::format("{:g}", entry.target_bler)});
    if (!entry.crossing) {
      cells.insert(cells.end(),
                   {"", entry.obstacle.empty() ? "not measured" : "no SNR reaches it", "", "", ""});
      continue;
    }
    const Estimate snr = shown_snr(*entry.crossing, SnrScale::of(system, axis));
    const auto in = [&, snr_db = entry.crossing->snr_db.value](SnrAxis measure) {
      return (snr.is_bound() ? ">" : "") + decibels(SnrScale::of(system, measure).shown(snr_db));
    };
    const char* const rough = snr.is_bound() ? "a lower bound" : "extrapolated";
    cells.insert(cells.end(), {in(measures[0]),
                               snr.is_rough() ? rough
                                              : fmt::format("{:.3f} to {:.3f}", snr.interval().low,
                                                            snr.interval().high),
                               in(measures[1]), in(measures[2]),
                               fmt::format("{:.1f}", system.complexity(entry.iterations))});
  }
  const auto name = [&](int index) { return std::string(measure_name(measures[index])); };
  return TextTable::of({{"iterations"},
                        {"BLER"},
                        {name(0)},
                        {"95 % interval", 1, true},
                        {name(1), 4},
                        {name(2), 3},
                        {"complexity", 2}},
                       rows, width);
}

std::string convergence_text(const Point& point, std::size_t width) {
  const System& system = point.system;
  std::vector<Cells> rows;
  rows.reserve(point.by_iteration.size());
  for (const Counts& counts : point.by_iteration) {
    rows.push_back({fmt::to_string(rows.size() + 1), fmt::format("{:.3e}", bce_of(counts).value),
                    rate_text(bce_interval(counts)), rate_text(counts.ber(system.code().k())),
                    fmt::to_string(counts.block_errors), rate_text(counts.bler()),
                    rate_text(binomial_interval(counts.block_errors, counts.frames))});
  }
  return fmt::format("SNR {:.3f} dB, Es/N0 {:.3f} dB, Eb/N0 {:.3f} dB; {} frames\n", point.snr_db,
                     point.snr_db - system.link.snr_over_esn0_db(),
                     point.snr_db - system.link.snr_over_ebn0_db(system.rate()),
                     point.counts.frames) +
         TextTable::of({{"iteration"},
                        {"BCE"},
                        {"95 % interval", 2, true},
                        {"BER"},
                        {"errors", 4},
                        {"BLER"},
                        {"95 % interval", 3, true}},
                       rows, width);
}

}  // namespace spat
