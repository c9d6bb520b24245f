#include "host/report/terminal/search_tables.hpp"
#include "host/experiment/baseline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ranges>

#include "host/record/search_records.hpp"
#include "host/report/terminal/drawing.hpp"
#include "spat/block_pattern.hpp"

namespace spat {
namespace {

std::string curve_table(std::string_view title, const Curve& curve, SnrAxis axis,
                        std::size_t width) {
  return curve.points.empty()
             ? ""
             : fmt::format("\n{}\n{}", title,
                           point_table(curve.points.front().system, curve.points, axis, width));
}

std::string cell_of(const std::optional<Estimate>& estimate_db) {
  return brief(estimate_db.value_or(Estimate{.value = NAN}));
}

std::string gain_line(const Baseline& baseline) {
  const std::optional<Estimate>& gain_db = baseline.gain.gain_db;
  if (!gain_db || std::isnan(gain_db->value)) {
    return labelled_line("gain", "not known without both operating points");
  }
  return labelled_line("gain", fmt::format("{} over {}", describe(*gain_db), describe(baseline)));
}

/// Follows the gain over the first baseline. It is empty if none is stronger.
std::string over_strongest(std::span<const Baseline> baselines) {
  const Baseline* const strongest = stronger_baseline(baselines);
  return strongest == nullptr
             ? ""
             : fmt::format("; over the strongest baseline, {}, {}", strongest->name,
                           describe(strongest->gain.gain_db.value_or(Estimate())));
}

/// Each baseline of the first member, with the mean gain of all members over it.
std::vector<Baseline> mean_baselines(const FamilyOptimization& result) {
  std::vector<Baseline> means = result.members.front().baselines;
  for (std::size_t index = 0; index < means.size(); ++index) {
    means[index].gain.gain_db = result.mean_gain_db(index);
  }
  return means;
}

/// What the search changed in the decoder.
std::string decoder_lines(const Decoder& found, const Decoder& baseline) {
  std::string text;
  if (found.layer_order != baseline.layer_order && found.schedule == Schedule::kLayered) {
    text += labelled_line("layers", found.layer_order.empty()
                                        ? "natural"
                                        : fmt::to_string(fmt::join(found.layer_order, ",")));
  }
  if (found.offset != baseline.offset) {
    text += labelled_line("offset", fmt::to_string(found.offset));
  }
  if (found.scale != baseline.scale) {
    text += labelled_line("scale", fmt::to_string(found.scale));
  }
  if (const Weights& own = found.effective_weights(); own != baseline.effective_weights()) {
    text += labelled_line(found.offsets.empty() ? "scales" : "offsets",
                          own.rows() > 1
                              ? "by iteration and layer, in the pattern's file"
                              : fmt::to_string(fmt::join(own.values | std::views::join, ",")));
  }
  return text;
}

/// What a drawing of whole blocks cannot show.
std::string code_lines(const Code& found, const Code& baseline) {
  const BlockPattern pattern = BlockPattern::of(found.last_transmission());
  std::vector<std::string> uneven;
  for (int block = 0; block < found.mother().columns; ++block) {
    if (pattern.sent[block] != 0 && pattern.sent[block] != pattern.capacity(block)) {
      uneven.push_back(fmt::format("{} of block {}", pattern.sent[block], block));
    }
  }
  std::string text;
  if (found.mother().base_graph != baseline.mother().base_graph) {
    text += labelled_line("graph", fmt::format("base graph {}", found.mother().base_graph));
  }
  if (found.mother().lifting != baseline.mother().lifting) {
    text += labelled_line("lifting", fmt::format("Z = {}", found.mother().lifting));
  }
  if (found.information() != baseline.information()) {
    text += labelled_line("fillers", fmt::format("the systematic blocks hold {} information bits",
                                                 fmt::join(pattern.information, ",")));
  }
  if (!std::ranges::is_sorted(found.sent()) && block_order_of(found) != block_order_of(baseline)) {
    std::vector<int> order = block_order_of(found);
    std::erase_if(order, [&](int block) { return pattern.sent[block] == 0; });
    text += labelled_line("sent as", fmt::format("blocks {}", fmt::join(order, ",")));
  }
  return uneven.size() > 1 ? text + labelled_line("bits", fmt::to_string(fmt::join(uneven, ", ")))
                           : text;
}

std::string guard_lines(std::span<const Baseline> guard, double bler) {
  std::string text =
      guard.empty() ? "" : fmt::format("\nThe guard against an error floor, at BLER {:g}\n", bler);
  for (const Baseline& baseline : guard) {
    text += gain_line(baseline);
  }
  return text;
}

std::string search_line(std::uint64_t candidates, std::string_view kind, std::uint64_t frames,
                        std::optional<double> cpu_seconds, bool interrupted) {
  return labelled_line(
      "search",
      fmt::format("{} {}, {:.2g} frames{}{}", candidates, kind, static_cast<double>(frames),
                  cpu_seconds ? fmt::format(", {:.1f} CPU seconds", *cpu_seconds) : "",
                  interrupted ? "; interrupted, so this is the best so far" : ""));
}

std::string name_of_code(const System& system) {
  return fmt::format("({},{})", system.code().k(), system.code().n());
}

/// What was found, and how. `kind` is what the candidates are.
std::string family_lines(const FamilyOptimization& result, std::string_view kind) {
  const std::vector<Baseline>& first = result.members.front().baselines;
  std::string text =
      (result.block_order.empty()
           ? ""
           : labelled_line("blocks", fmt::to_string(fmt::join(result.block_order, ",")))) +
      decoder_lines(result.decoder, first.front().system.decoder) +
      search_line(result.candidates, kind, result.search_frames, result.search_cpu_seconds,
                  result.interrupted);
  for (const Baseline& baseline : first) {
    if (const std::string order = order_of(baseline.system); !order.empty()) {
      text += labelled_line("baseline", baseline.name + in_order(order));
    }
  }
  return text;
}

std::string gains_heading(const SearchSettings& settings) {
  return fmt::format("\nGains in dB at BLER {:g}, on noise that the search never saw\n",
                     settings.target_bler);
}

std::string family_table(const FamilyOptimization& result, const SearchSettings& settings,
                         std::size_t width) {
  const std::vector<Baseline>& first = result.members.front().baselines;
  std::vector<TextTable::Column> columns{
      {"code", 0, true}, {"edges", 10}, {first.front().name + " edges", 11}};
  TextTable::Cells means{"mean", "", ""};
  for (int baseline = 0; baseline < std::ssize(first); ++baseline) {
    columns.push_back({"over " + first[baseline].name, baseline});
    means.push_back(cell_of(result.mean_gain_db(baseline)));
  }
  const bool guarded = settings.effective_guard_bler() != 0;
  if (guarded) {
    columns.push_back({fmt::format("at {:g}", settings.effective_guard_bler()), 1});
    means.push_back(cell_of(result.mean_guard_gain_db()));
  }
  std::vector<TextTable::Cells> rows;
  for (const auto& [found, baselines, guard] : result.members) {
    rows.push_back({name_of_code(found), fmt::to_string(found.graph->edges()),
                    fmt::to_string(baselines.front().system.edges())});
    for (const Baseline& baseline : baselines) {
      rows.back().push_back(cell_of(baseline.gain.gain_db));
    }
    if (guarded) {
      rows.back().push_back(cell_of(guard.empty() ? std::nullopt : guard.front().gain.gain_db));
    }
  }
  rows.push_back(means);
  return TextTable::of(columns, rows, width);
}

}  // namespace

std::string describe(const Baseline& baseline) {
  const Code& code = baseline.system.code();
  const MotherCode& mother = code.mother();
  std::string text = baseline.name;
  if (mother.is_5g() && mother.base_graph != standard_base_graph(code.k(), code.n())) {
    text += fmt::format(" on base graph {}", mother.base_graph);
  }
  if (mother.is_5g() && mother.lifting != standard_lifting(mother.base_graph, code.k())) {
    text += fmt::format(" with Z = {}", mother.lifting);
  }
  return text + in_order(order_of(baseline.system));
}

std::string in_order(std::string_view order) {
  if (order.empty()) {
    return {};
  }
  return order.starts_with("rows") ? fmt::format(" in the order of {}", order)
                                   : fmt::format(" in {} order", order);
}

std::string baseline_table(std::span<const Baseline> baselines, SnrAxis axis, std::size_t width) {
  if (baselines.empty()) {
    return {};
  }
  std::vector<TextTable::Column> columns{{"over", 0, true},
                                         {"gain, dB"},
                                         {fmt::format("its {}, dB", measure_name(axis)), 1},
                                         {"checks", 3},
                                         {"edges", 2}};
  if (!order_of(baselines.front().system).empty()) {
    columns.push_back({"layer order", 0, true});
  }
  // A list of rows is too long for a cell, and follows the table.
  std::string lists;
  std::vector<TextTable::Cells> rows;
  for (const auto& [name, system, gain] : baselines) {
    const std::string order = order_of(system);
    const bool is_list = order.starts_with("rows");
    lists += is_list ? labelled_line("layers", fmt::format("{}{}", name, in_order(order))) : "";
    rows.push_back({name, cell_of(gain.gain_db),
                    cell_of(gain.baseline ? std::optional(shown_snr(*gain.baseline,
                                                                    SnrScale::of(system, axis)))
                                          : std::nullopt),
                    fmt::to_string(system.checks()), fmt::to_string(system.edges()),
                    is_list ? "below" : order});
  }
  return "\n" + TextTable::of(columns, rows, width) + lists;
}

std::string side_line(std::string_view label, const System& system,
                      const std::optional<Crossing>& crossing, SnrAxis axis, bool interrupted) {
  const std::string_view missing = interrupted ? "not measured" : "does not reach the target";
  return labelled_line(
      label,
      fmt::format("{}; {} checks, {} edges",
                  crossing ? describe(shown_snr(*crossing, SnrScale::of(system, axis))) : missing,
                  system.checks(), system.edges()));
}

std::string gain_lines(std::span<const Baseline> baselines) {
  const Baseline* const strongest = stronger_baseline(baselines);
  return gain_line(baselines.front()) +
         (strongest == nullptr
              ? ""
              : labelled_line("",
                              fmt::format("{} over the strongest baseline, {}",
                                          describe(strongest->gain.gain_db.value_or(Estimate())),
                                          strongest->name)));
}

std::string gain_summary(std::span<const Baseline> baselines) {
  const std::optional<Estimate>& gain_db = baselines.front().gain.gain_db;
  return gain_db ? fmt::format("gain over {} {}{}", describe(baselines.front()), describe(*gain_db),
                               over_strongest(baselines))
                 : "the gain is not known";
}

std::string optimization_text(const Optimization& result, const SearchSettings& settings,
                              SnrAxis axis, const TextStyle& style) {
  const Search& search = result.search;
  const bool spat = settings.method == Method::kSpat;
  const MotherCode& mother = search.code.mother();
  const std::string name(mother.standard_name());
  std::string text = curve_table(mother.is_5g() ? "The 5G pattern" : "The matrix's own pattern",
                                 result.baseline_curve, axis, style.columns) +
                     curve_table("The pattern found", result.found_curve, axis, style.columns) +
                     "\n";
  const std::array patterns{LabelledCode{.label = name, .code = result.baseline.code()},
                            LabelledCode{.label = "found", .code = search.code}};
  text += draw_patterns(patterns, style) + "\n";
  text += code_lines(search.code, result.baseline.code()) +
          decoder_lines(search.decoder, result.baseline.decoder);
  text += search_line(search.candidates,
                      spat ? fmt::format("patterns, {} swaps", search.swaps.size()) : "patterns",
                      search.frames, search.cpu_seconds, search.interrupted);
  text += fmt::format("\n{} at BLER {:g}, on noise that the search never saw\n", measure_name(axis),
                      settings.target_bler);
  text += side_line(name, result.baseline, result.gain.baseline, axis, result.interrupted);
  text += side_line("found", result.found, result.gain.rival, axis, result.interrupted);
  return text + gain_lines(all_baselines(result)) +
         (result.interrupted ? "" : baseline_table(result.other_baselines, axis, style.columns)) +
         guard_lines(result.guard, settings.effective_guard_bler());
}

std::string mean_gain_summary(const FamilyOptimization& result) {
  if (!result.mean_gain_db(0)) {
    return "the mean gain is not known";
  }
  const std::string gains = "mean " + gain_summary(mean_baselines(result));
  return result.kept_start ? "the start was kept, as no graph beat it. It has a " + gains : gains;
}

std::string family_text(const FamilyOptimization& result, const SearchSettings& settings,
                        std::size_t width) {
  std::string text = "\n" + family_lines(result, "patterns") + gains_heading(settings) +
                     family_table(result, settings, width);
  if (result.interrupted) {
    return text;
  }
  const FamilyMember& worst = result.members[result.worst_member()];
  return text + "\n" + labelled_line("worst", name_of_code(worst.found)) +
         gain_lines(worst.baselines);
}

std::string design_text(const DesignResult& result, std::size_t width) {
  const FamilyOptimization& all = result.optimization;
  const MotherCode& mother = all.members.front().found.code().mother();
  const std::vector<int>& punctured = mother.matrix.punctured_blocks;
  std::string text =
      "\n" +
      labelled_line(
          "graph",
          fmt::format("{} rows, {} columns, {} of them information, Z = {}; {}", mother.rows.size(),
                      mother.columns, mother.systematic_columns, mother.lifting,
                      punctured.empty()
                          ? "no block punctured"
                          : fmt::format("blocks {} punctured", fmt::join(punctured, ",")))) +
      family_lines(all, "graphs") + gains_heading(result.request.search);
  const std::vector<FamilyOptimization> counts = by_iterations(result.request.brief, all);
  for (const FamilyOptimization& count : counts) {
    text += counts.size() > 1
                ? fmt::format("\n{} iterations\n", count.members.front().found.decoder.iterations)
                : "";
    text += family_table(count, result.request.search, width);
  }
  return all.interrupted ? text : text + "\n" + labelled_line("result", mean_gain_summary(all));
}

}  // namespace spat
