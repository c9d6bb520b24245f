#include "host/report/html/axes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/text/words.hpp"
#include "spat/interval.hpp"

namespace spat {
namespace {

/// The axis's own column if the file has it. Tools differ most in what they call SNR, so that is
/// the last to be converted.
double place_of(const OutsidePoint& point, const SnrScale& scale) {
  const std::array<std::pair<SnrAxis, double>, 3> given{{{SnrAxis::kEbn0, point.ebn0_db},
                                                         {SnrAxis::kEsn0, point.esn0_db},
                                                         {SnrAxis::kSnr, point.snr_db}}};
  double place = NAN;
  for (const auto& [axis, value] : given) {
    if (!std::isnan(value) &&
        (std::isnan(place) || (axis == scale.axis && axis != SnrAxis::kSnr))) {
      place = scale.shown(value + scale.link.snr_over_db(axis, scale.rate));
    }
  }
  return place;
}

Sample sample_of(const OutsidePoint& point, bool of_bits, const SnrScale& scale) {
  const double rate = of_bits ? point.ber : point.bler;
  Interval band{.low = rate, .high = rate};
  if (!of_bits && point.block_errors <= point.frames) {
    band = binomial_interval(static_cast<std::uint64_t>(point.block_errors),
                             static_cast<std::uint64_t>(point.frames));
  }
  return {.x = place_of(point, scale), .y = rate, .low = band.low, .high = band.high};
}

std::size_t least_used_style(const Chart& chart) {
  std::array<int, kLineStyles> uses{};
  for (const Line& line : chart.lines) {
    uses.at(line.style.value_or(0)) += line.style ? 1 : 0;
  }
  return std::ranges::min_element(uses) - uses.begin();
}

std::string renamed(const std::string& label, std::span<const Legend> legends,
                    std::vector<bool>& used) {
  const auto replacement = [&](std::string_view text) -> std::optional<std::string> {
    for (std::size_t index = 0; index < legends.size(); ++index) {
      if (canonical_name(legends[index].from) == canonical_name(text)) {
        used[index] = true;
        return legends[index].to;
      }
    }
    return std::nullopt;
  };
  if (const auto whole = replacement(label)) {
    return *whole;
  }
  std::vector<std::string> parts;
  for (std::size_t first = 0; first <= label.size();) {
    const std::size_t end = std::min(label.find(", ", first), label.size());
    const std::string part = label.substr(first, end - first);
    parts.push_back(replacement(part).value_or(part));
    first = end + 2;
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

}  // namespace

std::string label_of(SnrAxis axis) { return fmt::format("{} (dB)", measure_name(axis)); }

void set_bounds_apart(Chart& chart) {
  for (Line& line : chart.lines) {
    std::erase_if(line.samples, [&](const Sample& sample) {
      if (std::isnan(sample.high) && !std::isnan(sample.low)) {
        line.lower_bounds.push_back({.x = sample.x, .y = sample.low});
      } else if (std::isnan(sample.low) && !std::isnan(sample.high)) {
        line.bounds.push_back({.x = sample.x, .y = sample.high});
      }
      return std::isnan(sample.y) || std::isnan(sample.low) != std::isnan(sample.high);
    });
  }
}

Chart rate_chart(std::vector<Line> lines, std::string y_label, SnrAxis axis) {
  Chart chart{.x_label = label_of(axis),
              .y_label = std::move(y_label),
              .log_y = true,
              .lines = std::move(lines)};
  for (Line& line : chart.lines) {
    std::erase_if(line.samples, [&](const Sample& sample) {
      if (sample.y == 0 && sample.high > 0) {
        line.bounds.push_back({.x = sample.x, .y = sample.high});
      }
      const bool is_lower_bound = sample.y > 0 && std::isnan(sample.high);
      if (is_lower_bound) {
        line.lower_bounds.push_back({.x = sample.x, .y = sample.y});
      }
      return sample.y == 0 || std::isnan(sample.y) || is_lower_bound;
    });
  }
  return chart;
}

void add_outside_curves(Figure& figure, std::span<const OutsideCurve> curves, bool of_bits,
                        const SnrScale& scale) {
  auto& chart = std::get<Chart>(figure.picture);
  for (const OutsideCurve& curve : curves) {
    Line line{.label = curve.label, .style = least_used_style(chart)};
    for (const OutsidePoint& point : curve.points) {
      if (const Sample sample = sample_of(point, of_bits, scale); !std::isnan(sample.y)) {
        line.samples.push_back(sample);
        figure.numbers.push_back({{"pattern", curve.label},
                                  {fmt::format("{}_db", name_of(scale.axis)), sample.x},
                                  {of_bits ? "ber" : "bler", sample.y}});
      }
    }
    std::ranges::sort(line.samples, {}, &Sample::x);
    if (!line.samples.empty()) {
      chart.lines.push_back(rate_chart({line}, "").lines.front());
    }
  }
}

void apply_legends(Figure& figure, std::span<const Legend> legends, std::vector<bool>& used) {
  used.resize(legends.size());
  if (auto* chart = std::get_if<Chart>(&figure.picture)) {
    for (Line& line : chart->lines) {
      line.label = renamed(line.label, legends, used);
    }
  } else if (auto* grid = std::get_if<BlockGrid>(&figure.picture)) {
    for (std::string& label : grid->row_labels) {
      label = renamed(label, legends, used);
    }
  }
}

}  // namespace spat
