#include "host/report/html/floor_figures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/record/system_records.hpp"

namespace spat {

std::vector<Figure> part_figures(const CodeFindings& findings, const Comparison<PointRow>& curves,
                                 const SnrScale& scale) {
  // A smaller share rests on too few failures to draw.
  constexpr double kLeastShare = 0.02;
  std::vector<Figure> figures;
  for (const Trace<PointRow>& trace : curves.traces.items()) {
    const std::string& label = findings.pattern(trace.pattern).label;
    std::vector<Line> lines{{.label = "BLER", .style = 0},
                            {.label = "waterfall", .style = 2},
                            {.label = "floor", .style = 1}};
    Json numbers = Json::array();
    for (const auto& [snr_db, row] : trace.rows) {
      const auto [bler, low, high] = row.rates.bler;
      const double x = scale.shown(snr_db);
      lines[0].samples.push_back({.x = x, .y = bler, .low = low, .high = high});
      const double floor_share = row.weighted.floor_share;
      for (const auto& [line, share] : {std::pair(1, 1 - floor_share), {2, floor_share}}) {
        if (share >= kLeastShare && row.weighted.reliable) {
          lines[line].samples.push_back(
              {.x = x, .y = share * bler, .low = share * bler, .high = share * bler});
        }
      }
      numbers.push_back({{"pattern", label}, {"seed", trace.seed}});
      numbers.back().update(json_of(row));
    }
    if (!lines.back().samples.empty()) {
      std::erase_if(lines, [](const Line& line) { return line.samples.empty(); });
      figures.push_back({.title = fmt::format("Waterfall and floor of {}: {}", label,
                                              findings.title_of(curves.name, curves.decoder,
                                                                /*with_iterations=*/true)),
                         .caption = "The floor is the failures around small sets of bits. A part "
                                    "under 2 % is not drawn.",
                         .picture = rate_chart(std::move(lines), "BLER", scale.axis),
                         .numbers = std::move(numbers)});
    }
  }
  return figures;
}

std::vector<Figure> trapping_set_tables(const CodeFindings& findings,
                                        const Finding<StoredFloor>& finding,
                                        const SnrScale& scale) {
  const StoredFloor& floor = *finding.measurement;
  // Beside a bound, the sets that were seen need not be those that matter.
  if (floor.sets.empty() || !floor.points.back().weighted.reliable) {
    return {};
  }
  const std::string subject =
      fmt::format("{} at {}: {}", findings.pattern(finding.pattern).label,
                  scale.text(floor.points.back().snrs.snr_db), describe(finding.result->decoder));
  const auto first_rows = [](Json rows) {
    constexpr std::ptrdiff_t kShown = 12;
    rows.erase(rows.begin() + std::min(std::ssize(rows), kShown), rows.end());
    return rows;
  };
  return {{.title = "Trapping sets by class, for " + subject,
           .caption = "A set has a wrong bits and b unsatisfied checks; with b = 0 it is a "
                      "codeword. The share is of the floor.",
           .numbers = first_rows(json_of(floor.classes))},
          {.title = "The worst trapping sets, for " + subject,
           .caption = "Each stands for as many rotations as its count says.",
           .numbers = first_rows(set_table(floor.sets))}};
}

}  // namespace spat
