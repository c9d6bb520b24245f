#include "host/report/html/sections.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "host/report/html/charts.hpp"
#include "host/report/html/code_figures.hpp"
#include "host/report/html/floor_figures.hpp"
#include "host/report/html/rivals.hpp"
#include "host/report/html/summary.hpp"
#include "host/report/html/table_figures.hpp"
#include "host/report/terminal/tables.hpp"
#include "host/text/words.hpp"
#include "spat/gain.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

constexpr std::string_view kEarlierNote =
    "These results are from an earlier decoder. That of spat 0.1 clipped messages at 16.64, "
    "which overstates low error rates, and did not scramble QAM. They are never added to or "
    "compared with newer ones; run their commands again to renew them.";

Json gain_row(const CodeFindings& findings, const Comparison<PointRow>& curves,
              const CurveGain& curve, const SnrScale& scale) {
  const Decoder& decoder = curves.decoder;
  const auto& [baseline_db, snr_db, gain_db, stronger] = curve.gain;
  Json row{{"k", findings.size.k},
           {"n", findings.size.lengths.front()},
           {"pattern", findings.pattern(curve.trace->pattern).label},
           {"decoder", describe(decoder)},
           {"link", findings.setting.empty() ? describe(findings.link) : findings.setting}};
  row.update(json_of(GainRow{bounded(gain_db)}));
  row.update({{"target_bler", curve.target_bler},
              {"snr_db", json_of(bounded(snr_db).value)},
              {"5g_snr_db", json_of(bounded(baseline_db).value)},
              {"seed", curve.trace->seed},
              {"from", curve.from_curves ? "curves" : "operating points"},
              {"baseline_order", findings.order_of(decoder)},
              {"code", fmt::to_string(fmt::join(findings.names, ", "))},
              {"decoder_name", curves.name}});
  if (scale.axis != SnrAxis::kSnr) {
    row[fmt::format("{}_db", name_of(scale.axis))] = json_of(scale.shown(bounded(snr_db).value));
    row[fmt::format("5g_{}_db", name_of(scale.axis))] =
        json_of(scale.shown(bounded(baseline_db).value));
  }
  row.update(strongest_fields(stronger));
  return row;
}

/// What `compare` measured, and what a search gains over its other baselines.
Figure paired_gains(const CodeFindings& findings) {
  Figure figure{
      .title = "Paired gains",
      .caption =
          "Both sides of each meet the same noise, except under importance sampling. A gain with "
          "only a low end is at least that, and one with only a high end at most that."};
  const auto add = [&](std::size_t pattern, const StoredResult& result, const StoredGains& gains) {
    for (const StoredGain& over : gains.gains) {
      Json& row = figure.numbers.emplace_back(Json{{"pattern", findings.pattern(pattern).label},
                                                   {"over", over.baseline},
                                                   {"decoder", describe(result.decoder)}});
      row.update(json_of(over.gain));
      row.update({{"target_bler", gains.target_bler},
                  {"edges", gains.edges},
                  {"baseline_edges", over.edges},
                  {"seed", result.seed},
                  {"baseline_order", over.order.value_or(findings.order_of(over.decoder))},
                  {"baseline_decoder", describe(over.decoder)},
                  {"equal", name_of(gains.equal)}});
    }
  };
  for (const auto& [pattern, result, gains] : findings.gains) {
    add(pattern, *result, *gains);
  }
  for (const auto& [pattern, result, search] : findings.searches) {
    if (search->gains.gains.size() > 1) {
      add(pattern, *result, search->gains);
    }
    add(pattern, *result, search->guard);
  }
  return figure;
}

Section section_of(const StoredWork& work, const CodeFindings& findings, Json& gain_rows) {
  const Code& code = findings.pattern(kStandardPattern).code;
  const FrameSize& size = findings.size;
  const FigureSettings& settings = work.layout.settings;
  const SnrScale scale{
      .axis = settings.axis.value_or(findings.axis), .link = findings.link, .rate = size.rate()};
  const std::vector<OutsideCurve> outside =
      curves_for(size.k, size.lengths.front(), work, settings.curves);
  Section section{
      .title = fmt::format("{}{}({},{}){}{}", fmt::join(findings.names, ", "),
                           findings.names.empty() ? "" : " ", size.k, size.lengths.front(),
                           findings.setting.empty() ? "" : " ", findings.setting),
      .caption = describe(code)};
  if (size.code_blocks != 0) {
    section.caption = fmt::format("{} code block{}: {}", size.code_blocks,
                                  size.code_blocks > 1 ? "s. The first" : "", section.caption);
  }
  if (findings.model != kModel) {
    section.title += ", earlier decoder";
    section.caption += fmt::format(". {}", kEarlierNote);
  }
  const auto add = [&](std::vector<Figure> figures) {
    StopScope::throw_if_stopped();
    std::ranges::move(figures, std::back_inserter(section.figures));
  };
  add(pattern_figures(findings));
  for (const Comparison<PointRow>& curves : findings.curves.items()) {
    const std::vector<CurveGain> gains = gains_of(findings, curves);
    add(curve_figures(findings, curves, gains, scale, outside));
    add(part_figures(findings, curves, scale));
    for (const CurveGain& gain : gains) {
      gain_rows.push_back(gain_row(findings, curves, gain, scale));
    }
  }
  for (const auto& [decoder, by_snr] : findings.convergences) {
    for (const auto& [snr_db, convergence] : by_snr) {
      add(convergence_figures(findings, convergence, scale));
    }
  }
  for (const auto& [decoder, by_target] : findings.operating_points) {
    for (const auto& [target_bler, points] : by_target) {
      add(operating_point_figures(findings, points, scale));
    }
  }
  for (const Finding<StoredSearch>& search : findings.searches) {
    section.figures.push_back(search_figure(findings, search, scale));
  }
  for (const Finding<StoredFloor>& floor : findings.floors) {
    add(trapping_set_tables(findings, floor, scale));
  }
  if (Figure gains = paired_gains(findings); !gains.numbers.empty()) {
    section.figures.push_back(std::move(gains));
  }
  if (is_drawable(code.mother())) {
    add(rival_graph_figures(findings));
    section.figures.push_back(base_graph_figure(findings));
  }
  std::ranges::stable_partition(section.figures,
                                [](const Figure& figure) { return figure.picture.index() != 0; });
  return section;
}

/// The gains, and then a section for each code.
std::vector<Section> code_sections(const StoredWork& work) {
  std::vector<Section> sections{
      {.title = "Gains", .caption = "Each is measured on noise that no search saw."}};
  Figure gains{.name = "gains", .title = "Over the 5G pattern, or a matrix's own"};
  Figure earlier_gains{.name = "gains-earlier-decoder", .title = "With the earlier decoder"};
  for (const auto codes = sort_results(work); const CodeFindings& findings : codes.items()) {
    Section& section = sections.emplace_back(
        section_of(work, findings, (findings.model == kModel ? gains : earlier_gains).numbers));
    for (Figure& figure : section.figures) {
      figure.name = slug(section.title + " " + figure.title);
    }
  }
  sections.front().figures = {std::move(gains), std::move(earlier_gains)};
  return sections;
}

void warn_of_unused(std::span<const Legend> legends, const std::vector<bool>& used,
                    Monitor& monitor) {
  for (std::size_t index = 0; index < used.size(); ++index) {
    if (!used[index]) {
      monitor.warn(fmt::format(
          "no line is labelled {}, so its legend has no effect; see the labels in the report",
          quote(legends[index].from)));
    }
  }
}

Section study_section(const StoredWork& work, const Contenders& all, Monitor& monitor) {
  Section section{.title = "The study's figures and tables"};
  for (const Exhibit& exhibit : work.layout.exhibits) {
    std::vector<bool> used;
    for (Figure& figure : exhibit_figures(all, exhibit, work.layout.settings.axis, monitor)) {
      apply_legends(figure, exhibit.settings.legends, used);
      section.figures.push_back(std::move(figure));
    }
    warn_of_unused(exhibit.settings.legends, used, monitor);
  }
  return section;
}

Section summary_section(const Contenders& all, std::optional<SnrAxis> axis) {
  Section section{.title = "Summary", .figures = {summary_table(all, {}, axis)}};
  section.figures.front().name = "summary";
  // The gains between operating points are in their codes' sections.
  const auto is_paired = [](const Figure& figure) {
    return figure.numbers.front().at("paired") == true;
  };
  std::ranges::copy_if(gain_figures(all, {}), std::back_inserter(section.figures), is_paired);
  return section;
}

void warn_of_undrawn_curves(const StoredWork& work, std::span<const Section> sections,
                            Monitor& monitor) {
  std::set<std::string> drawn;
  for (const Section& section : sections) {
    for (const Figure& figure : section.figures) {
      if (const auto* chart = std::get_if<Chart>(&figure.picture)) {
        std::ranges::transform(chart->lines, std::inserter(drawn, drawn.end()), &Line::label);
      }
    }
  }
  for (const OutsideCurve& curve : work.layout.settings.curves) {
    if (!drawn.contains(curve.label)) {
      monitor.warn(
          fmt::format("{} is in no figure; it needs a curve of its code in the folder, and among "
                      "several codes, "
                      "columns k and n or a [[figure]] of a study",
                      quote(curve.label)));
    }
  }
}

}  // namespace

std::vector<Section> sections_of(const StoredWork& work, Monitor& monitor) {
  const Contenders all(work);
  const FigureSettings& settings = work.layout.settings;
  std::vector<Section> sections{
      study_section(work, all, monitor),
      summary_section(all, settings.axis),
      {.title = "Codes of one size", .figures = rival_figures(work, all, settings)}};
  std::ranges::move(table_sections(work.tables), std::back_inserter(sections));
  std::ranges::move(code_sections(work), std::back_inserter(sections));
  warn_of_undrawn_curves(work, sections, monitor);
  // A name that comes again gets "_2", which no slug holds.
  std::map<std::string, int> uses;
  std::vector<bool> used;
  for (Section& section : sections) {
    std::erase_if(section.figures, [](const Figure& figure) {
      return figure.numbers.empty() && figure.picture.index() == 0;
    });
    for (Figure& figure : section.figures) {
      if (auto* chart = std::get_if<Chart>(&figure.picture)) {
        set_bounds_apart(*chart);
      }
      apply_legends(figure, settings.legends, used);
      figure.name = figure.name.empty() ? slug(figure.title) : figure.name;
      figure.name = figure.name.empty() ? "figure" : figure.name;
      if (const int count = ++uses[figure.name]; count > 1) {
        figure.name += fmt::format("_{}", count);
      }
    }
  }
  warn_of_unused(settings.legends, used, monitor);
  std::erase_if(sections, [](const Section& section) { return section.figures.empty(); });
  return sections;
}

}  // namespace spat
