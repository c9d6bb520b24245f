#include "host/report/html/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "host/record/system_records.hpp"
#include "host/report/terminal/tables.hpp"
#include "spat/gain.hpp"
#include "spat/normal_approximation.hpp"

namespace spat {
namespace {

template <class Row>
struct Shown {
  const Trace<Row>* trace;
  std::string label;
  std::size_t style;
};
template <class Row>
using Panel = std::vector<Shown<Row>>;

/// A gain over 5G, at one number of iterations.
struct IterationGain {
  int iterations = 0;
  double target_bler = 0;
  GainRow gain;
};

template <class Visit>
void for_each_field(IterationGain& row, const Visit& visit) {
  visit({.key = "iterations"}, row.iterations);
  visit({.key = "target_bler"}, row.target_bler);
  for_each_field(row.gain, visit);
}

/// As many traces to a panel as there are styles, with the 5G pattern leading each.
template <class Row>
std::vector<Panel<Row>> panels_of(const CodeFindings& findings, const Comparison<Row>& comparison) {
  const std::vector<Trace<Row>>& traces = comparison.traces.items();
  const std::uint64_t seed = traces.front().seed;
  const bool one_seed = std::ranges::count(traces, seed, &Trace<Row>::seed) == std::ssize(traces);
  // Where they suffice, a pattern has one style in all figures.
  const bool by_pattern = one_seed && findings.patterns.items().size() <= kLineStyles;
  const auto shown = [&](const Trace<Row>& trace, std::size_t place) {
    const std::string& label = findings.pattern(trace.pattern).label;
    return Shown<Row>{.trace = &trace,
                      .label = one_seed ? label : fmt::format("{}, seed {}", label, trace.seed),
                      .style = by_pattern ? trace.pattern : place};
  };
  const Trace<Row>* baseline = comparison.baseline(seed);
  const Panel<Row> start = baseline != nullptr ? Panel<Row>{shown(*baseline, 0)} : Panel<Row>();
  std::vector<Panel<Row>> panels{start};
  for (const Trace<Row>& trace : traces) {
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

template <class Row>
Json numbers_of(const CodeFindings& findings, const Panel<Row>& panel) {
  Json numbers = Json::array();
  for (const Shown<Row>& shown : panel) {
    for (const auto& [x, row] : shown.trace->rows) {
      numbers.push_back(
          {{"pattern", findings.pattern(shown.trace->pattern).label}, {"seed", shown.trace->seed}});
      numbers.back().update(json_of(row));
    }
  }
  return numbers;
}

/// A line for each trace, through the Bounded that `figure_of` takes from each row.
template <class Row, class FigureOf>
std::vector<Line> lines_of(const Panel<Row>& panel, const FigureOf& figure_of,
                           const SnrScale& x_scale = {}) {
  std::vector<Line> lines;
  for (const Shown<Row>& shown : panel) {
    lines.push_back({.label = shown.label, .style = shown.style});
    for (const auto& [x, row] : shown.trace->rows) {
      const Bounded y = std::invoke(figure_of, row);
      lines.back().samples.push_back(
          {.x = x_scale.shown(x), .y = y.value, .low = y.low, .high = y.high});
    }
  }
  return lines;
}

void add_limit(Chart& chart, const FrameSize& size, const SnrScale& scale) {
  const Link& link = scale.link;
  double lowest = 0.1;
  double leftmost = HUGE_VAL;
  for (const Line& line : chart.lines) {
    for (const auto* samples : {&line.samples, &line.bounds, &line.lower_bounds}) {
      for (const Sample& sample : *samples) {
        lowest = std::min(lowest, sample.y);
        leftmost = std::min(leftmost, sample.x);
      }
    }
  }
  const auto first = normal_approximation_snr_db(size.k, size.all_bits(), 0.1, link);
  const auto last = normal_approximation_snr_db(size.k, size.all_bits(), lowest / 12, link);
  if (!first || !last) {
    return;
  }
  constexpr int kSteps = 60;
  const double from = std::min(*first, leftmost - scale.shown(0));
  Line limit{.label = "normal approximation"};
  for (int step = 0; step <= kSteps; ++step) {
    const double snr_db = from + (*last - from) * step / kSteps;
    limit.samples.push_back(
        {.x = scale.shown(snr_db),
         .y = normal_approximation_bler(size.k, size.all_bits(), snr_db, link)});
  }
  chart.lines.push_back(std::move(limit));
}

/// Marks the largest gain of the panel, and returns a sentence about it.
std::string mark_gain(Chart& chart, const Panel<PointRow>& panel, std::span<const CurveGain> gains,
                      std::string_view baseline, const SnrScale& scale) {
  std::string sentence;
  double largest = -HUGE_VAL;
  for (const CurveGain& gain : gains) {
    const auto shown = std::ranges::find(panel, gain.trace, &Shown<PointRow>::trace);
    const auto& [baseline_db, snr_db, gain_db, stronger] = gain.gain;
    if (shown != panel.end() && gain_db.value > largest) {
      largest = gain_db.value;
      chart.gap = {
          .label = gain_db.is_bound() ? describe(gain_db) : fmt::format("{:.2f} dB", gain_db.value),
          .left = scale.shown(std::min(snr_db.value, baseline_db.value)),
          .right = scale.shown(std::max(snr_db.value, baseline_db.value)),
          .y = gain.target_bler};
      sentence = fmt::format(
          "At BLER {:g}, {} gains {} over {}{}. ", gain.target_bler, shown->label,
          describe(gain_db), baseline,
          stronger == nullptr
              ? ""
              : fmt::format(", and {} over the strongest baseline, {}",
                            describe(estimate_of(stronger->gain.gain_db)), stronger->baseline));
    }
  }
  return sentence;
}

/// A trace of the gain over 5G, at each iteration count that both have.
Trace<IterationGain> gain_trace(const CodeFindings& findings,
                                const Comparison<OperatingRow>& points,
                                const Trace<OperatingRow>& trace) {
  Trace<IterationGain> gains{.pattern = trace.pattern, .seed = trace.seed};
  const Trace<OperatingRow>* baseline = points.baseline(trace.seed);
  for (const auto& [iterations, row] : trace.rows) {
    if (trace.pattern != kStandardPattern && baseline != nullptr &&
        baseline->rows.contains(iterations)) {
      const Estimate gain =
          gain_between(findings, points, *baseline, trace, row.iterations).gain_db;
      gains.rows[iterations] = {
          .iterations = row.iterations, .target_bler = points.setting, .gain = {bounded(gain)}};
    }
  }
  return gains;
}

std::string where_the_gain_ends(const Shown<IterationGain>& shown) {
  double last = -1;
  for (const auto& [iterations, row] : shown.trace->rows) {
    last = row.gain.gain_db.low > 0 ? iterations : last;
  }
  return last < 0 ? fmt::format("{} shows no clear gain. ", shown.label)
                  : fmt::format("The most iterations at which {} shows a clear gain: {}. ",
                                shown.label, last);
}

/// Spells out a study's name.
std::string decoder_caption(std::string_view name, std::string_view description) {
  return name.empty() ? "" : fmt::format("{} is {}. ", name, description);
}

template <class Row, class FigureOf>
Figure by_iterations(const CodeFindings& findings, const Panel<Row>& panel,
                     const FigureOf& figure_of, const std::string& y_label) {
  Figure figure{.numbers = numbers_of(findings, panel)};
  if (std::ranges::any_of(panel, [](const auto& shown) { return shown.trace->rows.size() > 1; })) {
    figure.picture = Chart{.x_label = "iterations",
                           .y_label = y_label,
                           .whole_x = true,
                           .lines = lines_of(panel, figure_of)};
  }
  return figure;
}

}  // namespace

std::vector<Figure> curve_figures(const CodeFindings& findings, const Comparison<PointRow>& curves,
                                  std::span<const CurveGain> gains, const SnrScale& scale,
                                  std::span<const OutsideCurve> outside) {
  std::vector<Figure> figures;
  const std::string decoder =
      findings.title_of(curves.name, curves.decoder, /*with_iterations=*/true);
  for (const auto& panel : panels_of(findings, curves)) {
    const Json numbers = numbers_of(findings, panel);
    for (const auto& [name, rate] :
         {std::pair("BLER", &ErrorRates::bler), {"BER", &ErrorRates::ber}}) {
      const auto rate_of = [member = rate](const PointRow& row) { return row.rates.*member; };
      Figure& figure = figures.emplace_back(
          Figure{.title = fmt::format("{}: {}", name, decoder),
                 .caption = decoder_caption(curves.name, describe(curves.decoder)),
                 .picture = rate_chart(lines_of(panel, rate_of, scale), name, scale.axis),
                 .numbers = numbers});
      add_outside_curves(figure, outside, rate == &ErrorRates::ber, scale);
      if (auto& chart = std::get<Chart>(figure.picture); rate == &ErrorRates::bler) {
        add_limit(chart, findings.size, scale);
        figure.caption +=
            mark_gain(chart, panel, gains, findings.standard_under(curves.decoder), scale);
      }
    }
    // Importance sampling gives no BER.
    if (std::ranges::all_of(numbers, [](const Json& row) { return row.at("ber").is_null(); })) {
      figures.pop_back();
    }
    if (std::ranges::all_of(numbers, [](const Json& row) { return row.contains("throughput"); })) {
      figures.push_back({.title = "Throughput: " + decoder,
                         .picture = Chart{.x_label = label_of(scale.axis),
                                          .y_label = "information bits a symbol",
                                          .lines = lines_of(panel, &PointRow::throughput, scale)},
                         .numbers = numbers});
    }
  }
  return figures;
}

std::vector<Figure> operating_point_figures(const CodeFindings& findings,
                                            const Comparison<OperatingRow>& points,
                                            const SnrScale& scale) {
  std::vector<Figure> figures;
  const std::string subject =
      fmt::format("at BLER {:g}: {}", points.setting,
                  findings.title_of(points.name, points.decoder, /*with_iterations=*/false));
  const auto shown_point = [&](const OperatingRow& row) {
    const auto [value, low, high] = row.crossing.snr_db;
    return Bounded{.value = scale.shown(value), .low = scale.shown(low), .high = scale.shown(high)};
  };
  for (const auto& panel : panels_of(findings, points)) {
    figures.push_back(
        by_iterations(findings, panel, shown_point, "operating point, " + label_of(scale.axis)));
    figures.back().title = "Operating point " + subject;
    figures.back().caption = decoder_caption(points.name, describe_algorithm(points.decoder));

    std::vector<Trace<IterationGain>> gains;
    gains.reserve(panel.size());
    Panel<IterationGain> rivals;
    for (const auto& shown : panel) {
      gains.push_back(gain_trace(findings, points, *shown.trace));
      if (!gains.back().rows.empty()) {
        rivals.push_back({.trace = &gains.back(), .label = shown.label, .style = shown.style});
      }
    }
    if (rivals.empty()) {
      continue;
    }
    Figure& figure = figures.emplace_back(by_iterations(
        findings, rivals, [](const IterationGain& row) { return row.gain.gain_db; },
        fmt::format("gain over {} (dB)", findings.standard_name())));
    figure.title = fmt::format("Gain over {} {}", findings.standard_under(points.decoder), subject);
    for (const auto& shown : rivals) {
      figure.caption += shown.trace->rows.size() > 1 ? where_the_gain_ends(shown) : "";
    }
  }
  return figures;
}

std::vector<Figure> convergence_figures(const CodeFindings& findings,
                                        const Comparison<IterationRow>& convergence,
                                        const SnrScale& scale) {
  std::vector<Figure> figures;
  for (const auto& panel : panels_of(findings, convergence)) {
    Chart chart = rate_chart(lines_of(panel, &IterationRow::bce), "BCE (nats a bit)");
    chart.x_label = "iterations";
    chart.whole_x = true;
    chart.log_x =
        std::ranges::any_of(panel, [](const auto& shown) { return shown.trace->rows.size() > 30; });
    figures.push_back(
        {.title = fmt::format("BCE at {} {:g} dB: {}", measure_name(scale.axis),
                              std::round(1000 * scale.shown(convergence.setting)) / 1000,
                              findings.title_of(convergence.name, convergence.decoder,
                                                /*with_iterations=*/false)),
         .picture = std::move(chart),
         .numbers = numbers_of(findings, panel)});
  }
  return figures;
}

Figure search_figure(const CodeFindings& findings, const Finding<StoredSearch>& finding,
                     const SnrScale& scale) {
  const StoredSearch& search = *finding.measurement;
  const bool by_bler = search.objective == Objective::kBler;
  Figure figure{
      .title = fmt::format("Search for {}: {}", findings.pattern(finding.pattern).label,
                           findings.title_of(finding.result->names.decoder, finding.result->decoder,
                                             /*with_iterations=*/true)),
      .caption = fmt::format(
          "{} patterns in {:.2g} frames{}. The estimates come from the noise that chose the "
          "pattern, so they are optimistic.{}",
          search.candidates, static_cast<double>(search.frames),
          search.interrupted ? ", interrupted" : "",
          search.swaps.empty() ? "" : " A ring marks a swap.")};
  Chart chart{
      .x_label = "step",
      .y_label = by_bler ? "estimated BLER" : "estimated operating point, " + label_of(scale.axis),
      .whole_x = true,
      .log_y = by_bler,
      .lines = {{.label = "the present pattern", .style = finding.pattern % kLineStyles}}};
  std::vector<StepRow> steps = search.steps;
  if (!std::isnan(search.start_score)) {
    steps.insert(steps.begin(), {.score = search.start_score});
    figure.caption += " Step 0 is the start.";
  }
  for (const StepRow& step : steps) {
    const auto swap = std::ranges::find(search.swaps, step.step, &Swap::step);
    Json& row = figure.numbers.emplace_back(json_of(step));
    row.update({{"to_block", nullptr}, {"from_block", nullptr}});
    if (swap != search.swaps.end()) {
      row.update(json_of(*swap));
      figure.caption +=
          fmt::format(" Step {}: block {} for {}.", swap->step, swap->to_block, swap->from_block);
    }
    if (std::isnan(step.score) || (by_bler && step.score == 0)) {
      continue;
    }
    const double score = by_bler ? step.score : scale.shown(step.score);
    const Sample sample{
        .x = static_cast<double>(step.step), .y = score, .low = score, .high = score};
    chart.lines.front().samples.push_back(sample);
    if (swap != search.swaps.end()) {
      chart.rings.push_back(sample);
    }
  }
  if (!chart.lines.front().samples.empty()) {
    figure.picture = std::move(chart);
  }
  return figure;
}

}  // namespace spat
