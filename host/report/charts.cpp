#include "host/report/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "spat/gain.hpp"
#include "spat/normal_approximation.hpp"

namespace spat {
namespace {

struct Shown {
  const Trace* trace;
  std::string label;
  std::size_t style;
};
using Panel = std::vector<Shown>;

/// As many traces to a panel as there are styles, with the 5G pattern leading each.
std::vector<Panel> panels_of(const CodeFindings& findings, const Comparison& comparison) {
  const std::vector<Trace>& traces = comparison.traces.items();
  const std::uint64_t seed = traces.front().seed;
  const bool one_seed = std::ranges::count(traces, seed, &Trace::seed) == std::ssize(traces);
  // Where they suffice, a pattern has one style in all figures.
  const bool by_pattern = one_seed && findings.patterns.items().size() <= kLineStyles;
  const auto shown = [&](const Trace& trace, std::size_t place) {
    const std::string& label = findings.pattern(trace.pattern).label;
    return Shown{.trace = &trace,
                 .label = one_seed ? label : fmt::format("{}, seed {}", label, trace.seed),
                 .style = by_pattern ? trace.pattern : place};
  };
  const Trace* baseline = comparison.baseline(seed);
  const Panel start = baseline != nullptr ? Panel{shown(*baseline, 0)} : Panel();
  std::vector<Panel> panels{start};
  for (const Trace& trace : traces) {
    if (&trace == baseline) {
      continue;
    }
    if (panels.back().size() == kLineStyles) {
      panels.push_back(start);
    }
    panels.back().push_back(shown(trace, panels.back().size()));
  }
  return panels;
}

Json labelled(const CodeFindings& findings, const Trace& trace, const Json& row) {
  Json json{{"pattern", findings.pattern(trace.pattern).label}, {"seed", trace.seed}};
  json.update(row);
  return json;
}

Json numbers_of(const CodeFindings& findings, const Panel& panel) {
  Json numbers = Json::array();
  for (const Shown& shown : panel) {
    for (const auto& [x, row] : shown.trace->rows) {
      numbers.push_back(labelled(findings, *shown.trace, row));
    }
  }
  return numbers;
}

/// A line for each trace, from the field `value` and the interval `stem`_low to `stem`_high.
std::vector<Line> lines_of(const Panel& panel, const std::string& value, const std::string& stem) {
  std::vector<Line> lines;
  for (const Shown& shown : panel) {
    lines.push_back({.label = shown.label, .style = shown.style});
    for (const auto& [x, row] : shown.trace->rows) {
      lines.back().samples.push_back({.x = x,
                                      .y = row.at(value),
                                      .low = row.at(stem + "_low"),
                                      .high = row.at(stem + "_high")});
    }
  }
  return lines;
}

/// For a logarithmic axis, on which a rate of zero shows as its upper bound.
Chart rate_chart(const Panel& panel, const std::string& field, std::string y_label) {
  Chart chart{.x_label = "SNR (dB)",
              .y_label = std::move(y_label),
              .log_y = true,
              .lines = lines_of(panel, field, field)};
  for (Line& line : chart.lines) {
    std::erase_if(line.samples, [&](const Sample& sample) {
      if (sample.y == 0 && sample.high > 0) {
        line.bounds.push_back({.x = sample.x, .y = sample.high});
      }
      return sample.y == 0;
    });
  }
  return chart;
}

void add_limit(Chart& chart, const Code& code, const Link& link) {
  double lowest = 0.1;
  double leftmost = HUGE_VAL;
  for (const Line& line : chart.lines) {
    for (const auto* samples : {&line.samples, &line.bounds}) {
      for (const Sample& sample : *samples) {
        lowest = std::min(lowest, sample.y);
        leftmost = std::min(leftmost, sample.x);
      }
    }
  }
  const auto first = normal_approximation_snr_db(code.k(), code.all_bits(), 0.1, link);
  const auto last = normal_approximation_snr_db(code.k(), code.all_bits(), lowest / 12, link);
  if (!first || !last) {
    return;
  }
  constexpr int kSteps = 60;
  const double from = std::min(*first, leftmost);
  Line limit{.label = "normal approximation"};
  for (int step = 0; step <= kSteps; ++step) {
    const double snr_db = from + (*last - from) * step / kSteps;
    limit.samples.push_back(
        {.x = snr_db, .y = normal_approximation_bler(code.k(), code.all_bits(), snr_db, link)});
  }
  chart.lines.push_back(std::move(limit));
}

/// Marks the largest gain of the panel, and returns a sentence about it.
std::string mark_gain(Chart& chart, const Panel& panel, std::span<const CurveGain> gains,
                      std::string_view baseline) {
  std::string sentence;
  double largest = -HUGE_VAL;
  for (const CurveGain& gain : gains) {
    const auto shown = std::ranges::find(panel, gain.trace, &Shown::trace);
    const Estimate gain_db = gain_of(gain.baseline_db, gain.snr_db);
    if (shown != panel.end() && gain_db.value > largest) {
      largest = gain_db.value;
      chart.gap = {.label = fmt::format("{:.2f} dB", gain_db.value),
                   .left = std::min(gain.snr_db.value, gain.baseline_db.value),
                   .right = std::max(gain.snr_db.value, gain.baseline_db.value),
                   .y = gain.target_bler};
      sentence = fmt::format("At BLER {:g}, {} gains {} over {}. ", gain.target_bler, shown->label,
                             describe(gain_db), baseline);
    }
  }
  return sentence;
}

/// A trace of the gain over 5G, at each iteration count that both have.
Trace gain_trace(const Comparison& points, const Trace& trace) {
  Trace gains{.pattern = trace.pattern, .seed = trace.seed};
  const Trace* baseline = points.baseline(trace.seed);
  for (const auto& [iterations, row] : trace.rows) {
    if (trace.pattern != kStandardPattern && baseline != nullptr &&
        baseline->rows.contains(iterations)) {
      const Estimate gain =
          gain_of(operating_point_of(baseline->rows.at(iterations)), operating_point_of(row));
      gains.rows[iterations] = {{"iterations", row.at("iterations")},
                                {"target_bler", points.setting},
                                {"gain_db", gain.value},
                                {"gain_low", gain.interval().low},
                                {"gain_high", gain.interval().high}};
    }
  }
  return gains;
}

std::string where_the_gain_ends(const Shown& shown) {
  double last = -1;
  for (const auto& [iterations, row] : shown.trace->rows) {
    last = row.at("gain_low") > 0 ? iterations : last;
  }
  return last < 0 ? fmt::format("{} shows no clear gain. ", shown.label)
                  : fmt::format("The most iterations at which {} shows a clear gain: {}. ",
                                shown.label, last);
}

Figure by_iterations(const CodeFindings& findings, const Panel& panel, const std::string& stem,
                     std::string y_label) {
  Figure figure{.numbers = numbers_of(findings, panel)};
  if (std::ranges::any_of(panel, [](const Shown& shown) { return shown.trace->rows.size() > 1; })) {
    figure.picture = Chart{.x_label = "iterations",
                           .y_label = std::move(y_label),
                           .whole_x = true,
                           .lines = lines_of(panel, stem + "_db", stem)};
  }
  return figure;
}

}  // namespace

std::vector<Figure> curve_figures(const CodeFindings& findings, const Comparison& curves,
                                  std::span<const CurveGain> gains) {
  std::vector<Figure> figures;
  const std::string decoder = describe(curves.decoder);
  for (const Panel& panel : panels_of(findings, curves)) {
    Chart blocks = rate_chart(panel, "bler", "BLER");
    const Code& code = findings.pattern(kStandardPattern).code;
    add_limit(blocks, code, findings.link);
    std::string caption = mark_gain(blocks, panel, gains, findings.standard_under(curves.decoder));
    const Json numbers = numbers_of(findings, panel);
    figures.push_back({.title = "BLER: " + decoder,
                       .caption = std::move(caption),
                       .picture = std::move(blocks),
                       .numbers = numbers});
    figures.push_back({.title = "BER: " + decoder,
                       .picture = rate_chart(panel, "ber", "BER"),
                       .numbers = numbers});
    if (code.transmissions() > 1) {
      figures.push_back({.title = "Throughput: " + decoder,
                         .picture = Chart{.x_label = "SNR (dB)",
                                          .y_label = "information bits a symbol",
                                          .lines = lines_of(panel, "throughput", "throughput")},
                         .numbers = numbers});
    }
  }
  return figures;
}

std::vector<Figure> operating_point_figures(const CodeFindings& findings,
                                            const Comparison& points) {
  std::vector<Figure> figures;
  const std::string subject =
      fmt::format("at BLER {:g}: {}", points.setting, describe_algorithm(points.decoder));
  for (const Panel& panel : panels_of(findings, points)) {
    figures.push_back(by_iterations(findings, panel, "snr", "operating point, SNR (dB)"));
    figures.back().title = "Operating point " + subject;

    std::vector<Trace> gains;
    gains.reserve(panel.size());
    Panel rivals;
    for (const Shown& shown : panel) {
      gains.push_back(gain_trace(points, *shown.trace));
      if (!gains.back().rows.empty()) {
        rivals.push_back({.trace = &gains.back(), .label = shown.label, .style = shown.style});
      }
    }
    if (rivals.empty()) {
      continue;
    }
    Figure& figure = figures.emplace_back(by_iterations(
        findings, rivals, "gain", fmt::format("gain over {} (dB)", findings.standard_name())));
    figure.title = fmt::format("Gain over {} {}", findings.standard_under(points.decoder), subject);
    for (const Shown& shown : rivals) {
      figure.caption += shown.trace->rows.size() > 1 ? where_the_gain_ends(shown) : "";
    }
  }
  return figures;
}

std::vector<Figure> convergence_figures(const CodeFindings& findings,
                                        const Comparison& convergence) {
  std::vector<Figure> figures;
  for (const Panel& panel : panels_of(findings, convergence)) {
    Chart chart = rate_chart(panel, "bce", "BCE (nats a bit)");
    chart.x_label = "iterations";
    chart.whole_x = true;
    chart.log_x = std::ranges::any_of(
        panel, [](const Shown& shown) { return shown.trace->rows.size() > 30; });
    figures.push_back({.title = fmt::format("BCE at {:g} dB: {}", convergence.setting,
                                            describe_algorithm(convergence.decoder)),
                       .picture = std::move(chart),
                       .numbers = numbers_of(findings, panel)});
  }
  return figures;
}

Figure search_figure(const CodeFindings& findings, const PatternResult& search) {
  const Json& result = search.result;
  const bool by_bler = result.at("objective") == "bler";
  const std::string& label = findings.pattern(search.pattern).label;
  Figure figure{
      .title =
          fmt::format("Search for {}: {}", label, describe(decoder_from(result.at("decoder")))),
      .caption = fmt::format(
          "{} patterns in {:.2g} frames{}. The estimates come from the noise that chose the "
          "pattern, so they are optimistic.{}",
          result.at("candidates").get<int>(), result.at("search_frames").get<double>(),
          result.at("interrupted") == true ? ", interrupted" : "",
          result.at("swaps").empty() ? "" : " A ring marks a swap.")};
  for (Json row : result.at("steps")) {
    row["from_block"] = row["to_block"] = nullptr;
    figure.numbers.push_back(std::move(row));
  }
  for (const Json& swap : result.at("swaps")) {
    figure.numbers.at(swap.at("step").get<std::size_t>() - 1).update(swap);
    figure.caption += fmt::format(" Step {}: block {} for {}.", swap.at("step").dump(),
                                  swap.at("to_block").dump(), swap.at("from_block").dump());
  }
  Chart chart{.x_label = "step",
              .y_label = by_bler ? "estimated BLER" : "estimated operating point (dB)",
              .whole_x = true,
              .log_y = by_bler,
              .lines = {{.label = "the present pattern", .style = search.pattern % kLineStyles}}};
  for (const Json& row : figure.numbers) {
    if (row.at("score").is_null() || (by_bler && row.at("score") == 0)) {
      continue;
    }
    const double step = row.at("step");
    const double score = row.at("score");
    chart.lines.front().samples.push_back({.x = step, .y = score, .low = score, .high = score});
    if (!row.at("to_block").is_null()) {
      chart.rings.push_back({.x = step, .y = score});
    }
  }
  if (!chart.lines.front().samples.empty()) {
    figure.picture = std::move(chart);
  }
  return figure;
}

}  // namespace spat
