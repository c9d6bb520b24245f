#include "host/report/html/sections.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/report/html/charts.hpp"
#include "host/report/html/code_figures.hpp"
#include "host/report/terminal/tables.hpp"
#include "host/text/words.hpp"
#include "spat/gain.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

constexpr std::size_t kMostDrawnBlocks = 256;

constexpr std::string_view kEarlierNote =
    "These results are from the earlier decoder, that of spat 0.1. It clipped messages at 16.64, "
    "which overstates low error rates, and did not scramble QAM. They are never added to or "
    "compared with newer ones; run their commands again to renew them.";

Json gain_row(const CodeFindings& findings, const Decoder& decoder, const CurveGain& gain) {
  const NamedPattern& pattern = findings.pattern(gain.trace->pattern);
  const Estimate gain_db = gain_of(gain.baseline_db, gain.snr_db);
  return {{"k", pattern.code.k()},
          {"n", pattern.code.n()},
          {"pattern", pattern.label},
          {"decoder", describe(decoder)},
          {"link", findings.setting.empty() ? describe(findings.link) : findings.setting},
          {"gain_db", gain_db.value},
          {"gain_low", gain_db.interval().low},
          {"gain_high", gain_db.interval().high},
          {"target_bler", gain.target_bler},
          {"snr_db", gain.snr_db.value},
          {"5g_snr_db", gain.baseline_db.value},
          {"seed", gain.trace->seed},
          {"from", gain.from_curves ? "curves" : "operating points"},
          {"baseline_order", findings.order_of(decoder)}};
}

/// What `compare` measured, and what a search gains over its other baselines.
Figure paired_gains(const CodeFindings& findings) {
  Figure figure{.title = "Paired gains", .caption = "Both sides of each meet the same noise."};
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
                  {"baseline_order", over.order.value_or(findings.order_of(over.decoder))}});
    }
  };
  for (const auto& [pattern, result, gains] : findings.gains) {
    add(pattern, *result, *gains);
  }
  for (const auto& [pattern, result, search] : findings.searches) {
    if (search->gains.gains.size() > 1) {
      add(pattern, *result, search->gains);
    }
  }
  return figure;
}

Section section_of(const CodeFindings& findings, Json& gain_rows) {
  const Code& code = findings.pattern(kStandardPattern).code;
  Section section{.title = fmt::format("({},{}){}{}", code.k(), code.n(),
                                       findings.setting.empty() ? "" : " ", findings.setting),
                  .caption = describe(code)};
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
    add(curve_figures(findings, curves, gains));
    for (const CurveGain& gain : gains) {
      gain_rows.push_back(gain_row(findings, curves.decoder, gain));
    }
  }
  for (const auto& [decoder, by_snr] : findings.convergences) {
    for (const auto& [snr_db, convergence] : by_snr) {
      add(convergence_figures(findings, convergence));
    }
  }
  for (const auto& [decoder, by_target] : findings.operating_points) {
    for (const auto& [target_bler, points] : by_target) {
      add(operating_point_figures(findings, points));
    }
  }
  for (const Finding<StoredSearch>& search : findings.searches) {
    section.figures.push_back(search_figure(findings, search));
  }
  if (Figure gains = paired_gains(findings); !gains.numbers.empty()) {
    section.figures.push_back(std::move(gains));
  }
  if (std::max<std::size_t>(code.mother().columns, code.mother().rows.size()) <= kMostDrawnBlocks) {
    section.figures.push_back(base_graph_figure(findings));
  }
  std::ranges::stable_partition(section.figures,
                                [](const Figure& figure) { return figure.picture.index() != 0; });
  return section;
}

}  // namespace

std::vector<Section> sections_of(const StoredWork& work) {
  std::vector<Section> sections;
  Figure gains{.name = "gains", .title = "Over the 5G pattern, or a matrix's own"};
  Figure earlier_gains{.name = "gains-earlier-decoder", .title = "With the earlier decoder"};
  // A name that comes again gets "_2", which no slug holds.
  std::map<std::string, int> uses;
  const auto codes = sort_results(work);
  for (const CodeFindings& findings : codes.items()) {
    Section& section = sections.emplace_back(
        section_of(findings, (findings.model == kModel ? gains : earlier_gains).numbers));
    for (Figure& figure : section.figures) {
      figure.name = slug(section.title + " " + figure.title);
      if (const int count = ++uses[figure.name]; count > 1) {
        figure.name += fmt::format("_{}", count);
      }
    }
  }
  Section summary{.title = "Gains",
                  .caption = "Each is measured on noise that no search saw.",
                  .figures = {std::move(gains), std::move(earlier_gains)}};
  std::erase_if(summary.figures, [](const Figure& figure) { return figure.numbers.empty(); });
  if (!summary.figures.empty()) {
    sections.insert(sections.begin(), std::move(summary));
  }
  return sections;
}

}  // namespace spat
