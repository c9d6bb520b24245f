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

std::vector<TextTable::Column> point_columns(const System& system, bool prefers_esn0) {
  const bool iterations_vary = system.decoder.early_stop || system.code().transmissions() > 1;
  return {{"SNR"},
          {"Es/N0", prefers_esn0 ? 2 : 7},
          {"Eb/N0", prefers_esn0 ? 7 : 2},
          {"frames", 1},
          {"errors"},
          {"BLER"},
          {"95 % interval", 3, true},
          {"BER", 4},
          {"iter.", iterations_vary ? 5 : 8},
          {"undet.", 6}};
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
                      .frames = rule.max_frames,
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
  if (estimate_db.is_rough()) {
    return fmt::format("about {:.2f} dB (with no interval)", estimate_db.value);
  }
  return fmt::format("{:.3f} dB (95 % interval {:.3f} to {:.3f})", estimate_db.value,
                     estimate_db.interval().low, estimate_db.interval().high);
}

std::string describe(const Crossing& crossing, double shift_db) {
  const Estimate snr_db{.value = crossing.snr_db.value - shift_db, .sigma = crossing.snr_db.sigma};
  return crossing.doubt.empty() ? describe(snr_db)
                                : fmt::format("at least {:.2f} dB", snr_db.value);
}

std::string describe_curve(std::span<const Point> points) {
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
      "BLER {} at {:.2f} dB{}", bler, points.back().snr_db,
      points.size() > 1 ? fmt::format(", the last of {} points", points.size()) : "");
}

std::optional<PointTable> PointTable::of(const Request& request, std::size_t width) {
  const auto sampled = [&](const auto& curve, ImportanceRule rule) {
    return PointTable({weighted_columns(curve.subject.axis == SnrAxis::kEsn0),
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
                           : PointTable({point_columns(curve->subject.system,
                                                       curve->subject.axis == SnrAxis::kEsn0),
                                         widest_rows(*curve), width});
}

std::string PointTable::row(const Point& point) const { return table_.row(point_cells(point)); }

std::string point_table(const System& system, std::span<const Point> points, std::size_t width) {
  std::vector<Cells> rows;
  for (const Point& point : points) {
    rows.push_back(point_cells(point));
  }
  const bool sampled = !points.empty() && points.front().weighted;
  return TextTable::of(sampled ? weighted_columns(/*prefers_esn0=*/false)
                               : point_columns(system, /*prefers_esn0=*/false),
                       rows, width) +
         weighted_notes(points);
}

std::string harq_table(std::span<const Point> points, std::size_t width) {
  const int transmissions = points.empty() ? 1 : points.front().system.code().transmissions();
  if (transmissions == 1) {
    return {};
  }
  std::vector<TextTable::Column> columns{{"SNR"}};
  for (int index = 1; index <= transmissions; ++index) {
    columns.push_back({fmt::format("after {}", index), index == transmissions ? 0 : index});
  }
  columns.insert(columns.end(), {{"transmissions"}, {"throughput"}});
  std::vector<Cells> rows;
  for (const Point& point : points) {
    Cells& cells = rows.emplace_back(Cells{decibels(point.snr_db)});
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

std::string code_block_table(std::span<const Point> points, std::size_t width) {
  if (points.empty() || !points.front().system.transport || points.front().weighted) {
    return {};
  }
  std::vector<Cells> rows;
  for (const Point& point : points) {
    const Counts blocks = point.counts.of_code_blocks();
    rows.push_back({decibels(point.snr_db), fmt::to_string(blocks.frames),
                    fmt::to_string(blocks.block_errors), rate_text(blocks.bler()),
                    rate_text(binomial_interval(blocks.block_errors, blocks.frames)),
                    fmt::format("{:.4f}", throughput_of(point).value)});
  }
  return "\nThe frames above are transport blocks.\n"
         "Their code blocks, and throughput in bits a symbol:\n" +
         TextTable::of({{"SNR"},
                        {"code blocks", 2},
                        {"errors", 1},
                        {"BLER"},
                        {"95 % interval", 3, true},
                        {"throughput"}},
                       rows, width);
}

std::string operating_point_text(const System& system, const OperatingPoint& result,
                                 double target_bler, std::size_t width) {
  std::vector<Point> points = result.points;
  // The bisection's far probes say nothing about the curve.
  std::erase_if(points, [&](const Point& point) {
    return result.crossing && !point.weighted &&
           (point.counts.block_errors == 0 || point.counts.bler() == 1);
  });
  std::string text = point_table(system, points, width);
  text += fmt::format("\nOperating point at BLER {:g}{}\n", target_bler,
                      result.interrupted ? ", as far as it was measured" : "");
  if (!result.crossing) {
    return text + labelled_line("SNR", "not yet located");
  }
  const auto shifted = [&crossing = *result.crossing](double shift_db) {
    return describe(crossing, shift_db);
  };
  return text + labelled_line("SNR", shifted(0)) +
         labelled_line("Es/N0", shifted(system.link.snr_over_esn0_db())) +
         labelled_line("Eb/N0", shifted(system.link.snr_over_ebn0_db(system.rate())));
}

std::string operating_table_text(const System& system, std::span<const TableEntry> entries,
                                 std::size_t width) {
  std::vector<Cells> rows;
  for (const TableEntry& entry : entries) {
    Cells& cells = rows.emplace_back(
        Cells{fmt::to_string(entry.iterations), fmt::format("{:g}", entry.target_bler)});
    if (!entry.crossing) {
      cells.insert(cells.end(),
                   {"", entry.obstacle.empty() ? "not measured" : "no SNR reaches it", "", "", ""});
      continue;
    }
    const Estimate snr = entry.crossing->snr_db;
    const char* const rough = entry.crossing->doubt.empty() ? "extrapolated" : "a lower bound";
    cells.insert(cells.end(), {decibels(snr.value),
                               snr.is_rough() ? rough
                                              : fmt::format("{:.3f} to {:.3f}", snr.interval().low,
                                                            snr.interval().high),
                               decibels(snr.value - system.link.snr_over_esn0_db()),
                               decibels(snr.value - system.link.snr_over_ebn0_db(system.rate())),
                               fmt::format("{:.1f}", system.complexity(entry.iterations))});
  }
  return TextTable::of({{"iterations"},
                        {"BLER"},
                        {"SNR"},
                        {"95 % interval", 1, true},
                        {"Es/N0", 4},
                        {"Eb/N0", 3},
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
