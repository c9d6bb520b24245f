#include "host/report/terminal/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace spat {
std::string labelled_line(std::string_view label, std::string_view value) {
  return fmt::format("{:<8} {}\n", label, value);
}

std::string describe_harq(const CodeOrigin& origin, const Code& code) {
  std::vector<std::string> parts;
  if (code.transmissions() > 1) {
    std::vector<std::string> versions(code.transmissions() - 1, "own");
    for (std::size_t index = 0; index < std::min(versions.size(), origin.versions.size());
         ++index) {
      if (const std::optional<int> version = origin.versions[index]) {
        versions[index] = std::to_string(*version);
      }
    }
    parts.push_back(fmt::format("then rv {}", fmt::join(versions, ",")));
  }
  if (origin.buffer_bits != 0) {
    parts.push_back(fmt::format("ncb {}", origin.buffer_bits));
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string describe(const Estimate& estimate_db) {
  return fmt::format("{:.3f} dB (95 % interval {:.3f} to {:.3f})", estimate_db.value,
                     estimate_db.interval().low, estimate_db.interval().high);
}

std::string describe_curve(std::span<const Point> points) {
  if (points.empty()) {
    return "no points";
  }
  const Counts& counts = points.back().counts;
  return fmt::format(
      "BLER {} at {:.2f} dB{}",
      counts.block_errors > 0
          ? fmt::format("{:.2e}", counts.bler())
          : fmt::format("under {:.1e}", binomial_interval(0, counts.frames).high),
      points.back().snr_db,
      points.size() > 1 ? fmt::format(", the last of {} points", points.size()) : "");
}

std::string point_table_header() {
  return fmt::format("{:>7} {:>7} {:>7} {:>11} {:>8} {:>9}  {:<20} {:>9} {:>6} {:>7}\n", "SNR",
                     "Es/N0", "Eb/N0", "frames", "errors", "BLER", "95 % interval", "BER", "iter.",
                     "undet.");
}

std::string point_table_row(const Point& point) {
  const Counts& counts = point.counts;
  const System& system = point.system;
  const Interval interval = binomial_interval(counts.block_errors, counts.frames);
  return fmt::format(
      "{:7.3f} {:7.3f} {:7.3f} {:11} {:8} {:9.2e}  {:.2e} to {:.2e} {:9.2e} {:6.2f} {:>7}\n",
      point.snr_db, point.snr_db - system.link.snr_over_esn0_db(),
      point.snr_db - system.link.snr_over_ebn0_db(system.code().rate()), counts.frames,
      counts.block_errors, counts.bler(), interval.low, interval.high,
      counts.ber(system.code().k()), counts.mean_iterations(), counts.undetected_errors);
}

std::string harq_table(std::span<const Point> points) {
  const int transmissions = points.empty() ? 1 : points.front().system.code().transmissions();
  if (transmissions == 1) {
    return {};
  }
  std::string text = fmt::format(
      "\nThe errors above are those left at the end. BLER after each transmission, and throughput "
      "in "
      "bits a symbol:\n{:>7}",
      "SNR");
  for (int index = 1; index <= transmissions; ++index) {
    text += fmt::format(" {:>9}", fmt::format("after {}", index));
  }
  text += fmt::format(" {:>13} {:>10}\n", "transmissions", "throughput");
  for (const Point& point : points) {
    const Counts& counts = point.counts;
    text += fmt::format("{:7.3f}", point.snr_db);
    for (int index = 0; index < transmissions; ++index) {
      text += fmt::format(" {:9.2e}", counts.bler_after(index));
    }
    text += fmt::format(" {:13.3f} {:10.4f}\n", counts.mean_transmissions(),
                        throughput_of(point).value);
  }
  return text;
}

std::string operating_point_text(const System& system, const OperatingPoint& result,
                                 double target_bler) {
  std::string text = point_table_header();
  for (const Point& point : result.points) {
    // The bisection's far probes say nothing about the curve.
    if (!result.crossing || (point.counts.block_errors > 0 && point.counts.bler() < 1)) {
      text += point_table_row(point);
    }
  }
  text += fmt::format("\nOperating point at BLER {:g}{}\n", target_bler,
                      result.interrupted ? ", as far as it was measured" : "");
  if (!result.crossing) {
    return text + labelled_line("SNR", "not yet located");
  }
  const Estimate snr = result.crossing->snr_db;
  const auto shifted = [&](double shift_db) {
    return describe(Estimate{.value = snr.value - shift_db, .sigma = snr.sigma});
  };
  return text + labelled_line("SNR", describe(snr)) +
         labelled_line("Es/N0", shifted(system.link.snr_over_esn0_db())) +
         labelled_line("Eb/N0", shifted(system.link.snr_over_ebn0_db(system.code().rate())));
}

std::string operating_table_text(const System& system, std::span<const TableEntry> entries) {
  std::string text = fmt::format("{:>10} {:>9} {:>7}  {:<17} {:>7} {:>7}\n", "iterations", "BLER",
                                 "SNR", "95 % interval", "Es/N0", "Eb/N0");
  for (const TableEntry& entry : entries) {
    text += fmt::format("{:10} {:9g} ", entry.iterations, entry.target_bler);
    if (!entry.crossing) {
      text += entry.obstacle.empty() ? "not measured\n" : "no SNR reaches it\n";
      continue;
    }
    const Estimate snr = entry.crossing->snr_db;
    text += fmt::format("{:7.3f}  {:<17} {:7.3f} {:7.3f}\n", snr.value,
                        fmt::format("{:.3f} to {:.3f}", snr.interval().low, snr.interval().high),
                        snr.value - system.link.snr_over_esn0_db(),
                        snr.value - system.link.snr_over_ebn0_db(system.code().rate()));
  }
  return text;
}

std::string convergence_text(const Point& point) {
  const System& system = point.system;
  std::string text = fmt::format(
      "SNR {:.3f} dB, Es/N0 {:.3f} dB, Eb/N0 {:.3f} dB; {} frames\n"
      "{:>9} {:>10}  {:<20} {:>9} {:>8} {:>9}  {}\n",
      point.snr_db, point.snr_db - system.link.snr_over_esn0_db(),
      point.snr_db - system.link.snr_over_ebn0_db(system.code().rate()), point.counts.frames,
      "iteration", "BCE", "95 % interval", "BER", "errors", "BLER", "95 % interval");
  int iteration = 0;
  for (const Counts& counts : point.by_iteration) {
    const Interval interval = binomial_interval(counts.block_errors, counts.frames);
    const Interval bce = bce_interval(counts);
    text += fmt::format("{:9} {:10.3e}  {:.2e} to {:.2e} {:9.2e} {:8} {:9.2e}  {:.2e} to {:.2e}\n",
                        ++iteration, bce_of(counts).value, bce.low, bce.high,
                        counts.ber(system.code().k()), counts.block_errors, counts.bler(),
                        interval.low, interval.high);
  }
  return text;
}

}  // namespace spat
