#include "host/report/terminal/results.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/record/rows.hpp"
#include "host/record/search_records.hpp"
#include "host/report/terminal/drawing.hpp"
#include "host/report/terminal/floor_tables.hpp"
#include "host/report/terminal/mcs_table.hpp"
#include "host/report/terminal/search_tables.hpp"
#include "host/report/terminal/tables.hpp"
#include "spat/report.hpp"

namespace spat {
namespace {

std::string code_heading(const Subject& subject, std::string_view pattern) {
  const System& system = subject.system;
  const std::string harq = describe_harq(subject.origin, system.lengths());
  const std::string link = describe(system.link) + (harq.empty() ? "" : ", " + harq);
  return (system.transport ? labelled_line("tbs", describe(*system.transport)) : "") +
         labelled_line("code", describe(system.code())) + labelled_line("pattern", pattern) +
         (link != describe(Link()) ? labelled_line("link", link) : "");
}

std::string with_complexity(const System& system) {
  return fmt::format("{}; complexity {:.1f}", describe(system.decoder), system.complexity());
}

std::string subject_heading(const Subject& subject, std::string_view pattern) {
  return code_heading(subject, pattern) + labelled_line("decoder", with_complexity(subject.system));
}

// Each command has a heading(), a body() and a summary(). `machine` is the back end's line.

template <class Kind>
std::string heading(const Kind& request, const std::string& machine) {
  return subject_heading(request.subject, request.subject.label) + machine;
}

std::string heading(const CodeRequest& request, const std::string& /*machine*/) {
  const std::string& reading = request.matrix_reading;
  return request.export_format ? ""
                               : code_heading(request.subject, request.subject.label) +
                                     (reading.empty() ? "" : labelled_line("read as", reading));
}

std::string summary(const CodeResult& result) {
  const DecodingGraph& graph = *result.request.subject.system.graph;
  return fmt::format("{} checks, {} variables, {} edges", graph.checks.size(), graph.variables(),
                     graph.edges());
}

std::string body(const CodeResult& result, const TextStyle& style) {
  const std::array rows{LabelledCode{.label = "", .code = result.pattern.code}};
  const auto& [girth, cycles, variable_degrees, check_degrees] =
      result.graph.value_or(GraphSummary());
  std::vector<std::string> counts;
  counts.reserve(cycles.size());
  for (const auto& [length, count] : cycles) {
    counts.push_back(fmt::format("{} of length {}",
                                 count ? fmt::to_string(*count) : "too many to count", length));
  }
  const auto list_of = [](const std::map<int, int>& degrees) {
    std::string text;
    for (const auto& [degree, nodes] : degrees) {
      text += fmt::format("{}{}x{}", text.empty() ? "" : ", ", nodes, degree);
    }
    return text;
  };
  return labelled_line("graph", summary(result)) +
         labelled_line("cycles", girth
                                     ? fmt::format("girth {}; {}", *girth, fmt::join(counts, ", "))
                                     : "none") +
         labelled_line("degrees", fmt::format("variables {}; checks {}", list_of(variable_degrees),
                                              list_of(check_degrees))) +
         "\n" + draw_patterns(rows, style);
}

std::string body(const SimulateResult& result, const TextStyle& style) {
  const SnrAxis axis = result.request.subject.axis;
  return code_block_table(result.points, axis, style.columns) +
         harq_table(result.points, axis, style.columns) + weighted_notes(result.points, axis);
}

std::string heading(const TableRequest& request, const std::string& machine) {
  const System& last = request.cases.at(request.cases.size() - 1).system;
  const bool varies = request.cases.front().system.decoder.fixed_point != last.decoder.fixed_point;
  return labelled_line("table", fmt::format("{} curves of MCS table {}", request.cases.size(),
                                            name_of(request.table))) +
         labelled_line("pattern", request.label) +
         labelled_line("link", fmt::format("{}, {} demapper", name_of(last.link.channel),
                                           name_of(last.link.demapper))) +
         labelled_line("decoder",
                       describe(last.decoder) + (varies ? "; the step goes by the rate" : "")) +
         machine;
}

std::string body(const TableResult& result, const TextStyle& style) {
  return mcs_table_text(result, style.columns);
}

std::string summary(const TableResult& result) {
  return fmt::format("{} of {} curves", result.curves.size(), result.request.cases.size());
}

std::string summary(const VectorsResult& result) {
  return fmt::format("{} frame{} of {} variables, and {} edges in {} layers", result.traces.size(),
                     result.traces.size() == 1 ? "" : "s",
                     result.request.subject.system.graph->variables(),
                     result.order.variables.size(), result.order.layers());
}

std::string body(const VectorsResult& result, const TextStyle& style) {
  std::vector<TextTable::Cells> rows;
  for (const IntegerTrace& trace : result.traces) {
    const DrawnFrame& frame = result.frames[rows.size()];
    const char* outcome = frame.information == trace.decisions ? "right" : "wrong";
    rows.push_back({fmt::to_string(frame.number), fmt::to_string(trace.iterations),
                    trace.checks_hold ? "hold" : "fail",
                    frame.information.empty() ? "not known" : outcome});
  }
  return labelled_line("vectors", summary(result)) + "\n" +
         TextTable::of({{"frame"}, {"iterations"}, {"checks"}, {"bits"}}, rows, style.columns);
}

std::string body(const FloorResult& result, const TextStyle& style) {
  return floor_text(result.floor, result.request.subject.axis, style.columns);
}

std::string summary(const FloorResult& result) {
  return floor_summary(result.floor, result.request.subject.axis);
}

std::string summary(const SimulateResult& result) {
  return describe_curve(result.points, result.request.subject.axis);
}

std::string body(const ConvergenceResult& result, const TextStyle& style) {
  return "\n" + convergence_text(result.point, style.columns);
}

std::string summary(const ConvergenceResult& result) {
  return describe_curve({&result.point, 1}, result.request.subject.axis);
}

std::string body(const OperatingPointResult& result, const TextStyle& style) {
  const System& system = result.request.subject.system;
  return "\n" + (result.single ? operating_point_text(system, *result.single,
                                                      result.entries.front().target_bler,
                                                      result.request.subject.axis, style.columns)
                               : operating_table_text(system, result.entries,
                                                      result.request.subject.axis, style.columns));
}

std::string summary(const OperatingPointResult& result) {
  if (result.single) {
    const Subject& subject = result.request.subject;
    const std::optional<Crossing>& crossing = result.single->crossing;
    return crossing
               ? fmt::format(
                     "{} {}", measure_name(subject.axis),
                     describe(shown_snr(*crossing, SnrScale::of(subject.system, subject.axis))))
               : "not yet located";
  }
  const auto is_located = [](const TableEntry& entry) { return entry.crossing.has_value(); };
  return fmt::format("{} of {} operating points {}",
                     std::ranges::count_if(result.entries, is_located), result.entries.size(),
                     result.info.interrupted ? "were measured" : "exist");
}

std::string heading(const CompareRequest& request, const std::string& machine) {
  const Subject& subject = request.subject;
  if (request.equal == Equal::kNothing) {
    return subject_heading(subject, subject.label) + machine;
  }
  return code_heading(subject, subject.label) +
         labelled_line("decoder", describe_algorithm(subject.system.decoder)) + machine;
}

std::string describe_ratio(const ComplexityRatio& ratio, bool interrupted) {
  if (std::isnan(ratio.value)) {
    return interrupted ? "not measured" : fmt::format("over {:g}", kMostComplexityRatio);
  }
  if (std::isnan(ratio.high) || std::isnan(ratio.low)) {
    return interrupted ? fmt::format("about {:.2f}", ratio.value)
                       : fmt::format("{:.3f} (95 % interval {:.3f} to over {:g})", ratio.value,
                                     ratio.low, kMostComplexityRatio);
  }
  return fmt::format("{:.3f} (95 % interval {:.3f} to {:.3f})", ratio.value, ratio.low, ratio.high);
}

/// Its name, and all in which it differs from the rival.
std::string baseline_line(const Baseline& baseline, const System& rival, bool with_decoder) {
  const System& system = baseline.system;
  std::string text = describe(baseline);
  if (!system.code().mother().shares_base_graph(rival.code().mother())) {
    text += "; " + describe(system.code());
  }
  if (system.link != rival.link) {
    text += fmt::format("; {} demapper", name_of(system.link.demapper));
  }
  return labelled_line("baseline",
                       with_decoder || system.decoder != rival.decoder
                           ? fmt::format("{}; {}", text, with_complexity(system))
                           : fmt::format("{}; complexity {:.1f}", text, system.complexity()));
}

std::string body(const CompareResult& result, const TextStyle& style) {
  const System& rival = result.request.subject.system;
  const Baseline& baseline = result.baselines.front();
  const std::optional<EqualComplexity>& equal = result.equal_complexity;
  const Gain& gain = baseline.gain;
  const SnrAxis axis = result.request.subject.axis;
  std::string text;
  if (const std::optional<FoundFor>& found = result.request.found_for) {
    text = labelled_line("made for", describe(found->decoder) + "; " + describe(found->link));
  }
  text += baseline_line(baseline, rival, equal.has_value());
  text +=
      fmt::format("\n{} at BLER {:g}{}, {}{}\n", measure_name(axis),
                  result.request.target.target_bler, equal ? " and equal complexity" : "",
                  result.request.target.importance ? "by importance sampling" : "on shared noise",
                  gain.interrupted ? ", as far as it was measured" : "");
  text += side_line("baseline", baseline.system, gain.baseline, axis, gain.interrupted) +
          side_line("pattern", rival, gain.rival, axis, gain.interrupted) +
          gain_lines(result.baselines);
  if (equal) {
    text += fmt::format("\nThe pattern has that complexity with {:.2f} iterations.\n",
                        equal->iterations) +
            "Its complexity over the baseline's, at the baseline's operating point:\n" +
            labelled_line("ratio", describe_ratio(equal->ratio, gain.interrupted));
  }
  return gain.interrupted
             ? text
             : text + baseline_table(std::span(result.baselines).subspan(1), axis, style.columns);
}

std::string summary(const CompareResult& result) {
  const std::optional<EqualComplexity>& equal = result.equal_complexity;
  return gain_summary(result.baselines) +
         (equal ? " at equal complexity; complexity ratio " +
                      describe_ratio(equal->ratio, result.info.interrupted)
                : "");
}

std::string heading(const PredictRequest& request, const std::string& /*machine*/) {
  return subject_heading(request.subject, request.subject.label) +
         "\nPredicted by density evolution, not simulated.\nOn short codes it errs by tenths of a "
         "dB.\n";
}

std::string summary(const PredictResult& result) {
  if (!result.operating_point_db) {
    return result.info.interrupted ? "interrupted" : result.obstacle;
  }
  const Snrs snrs = snrs_of(result.request.subject.system, *result.operating_point_db);
  return fmt::format("BLER {:g} near SNR {:.2f} dB, Es/N0 {:.2f} dB, Eb/N0 {:.2f} dB",
                     result.request.target_bler, snrs.snr_db, snrs.esn0_db, snrs.ebn0_db);
}

std::string body(const PredictResult& result, const TextStyle& style) {
  std::vector<TextTable::Cells> rows;
  for (const Prediction& point : result.points) {
    const Snrs snrs = snrs_of(result.request.subject.system, point.snr_db);
    rows.push_back({fmt::format("{:.3f}", snrs.snr_db), fmt::format("{:.3f}", snrs.esn0_db),
                    fmt::format("{:.3f}", snrs.ebn0_db), fmt::format("{:.2e}", point.bler),
                    fmt::format("{:.2e}", point.bers.back())});
  }
  const std::string table = TextTable::of(
      snr_columns(result.request.subject.axis, {{"BLER"}, {"endless BER"}}), rows, style.columns);
  return (rows.empty() ? "" : table) + summary(result) + "\n";
}

std::string heading(const OptimizeRequest& request, const std::string& machine) {
  return subject_heading(request.subject, "starting from " + request.start_label) + machine;
}

std::string body(const OptimizeResult& result, const TextStyle& style) {
  return optimization_text(result.optimization, result.request.search, result.request.subject.axis,
                           style);
}

std::string summary(const OptimizeResult& result) {
  return gain_summary(all_baselines(result.optimization));
}

std::string heading(const FamilyRequest& request, const std::string& machine) {
  const System& first = request.standards.at(0);
  const MotherCode& mother = first.code().mother();
  return labelled_line("family",
                       fmt::format("{} codes of {}", request.standards.size(),
                                   mother.is_5g() ? fmt::format("base graph {}", mother.base_graph)
                                                  : "one matrix")) +
         (first.link != Link() ? labelled_line("link", describe(first.link)) : "") +
         labelled_line("decoder", describe(first.decoder)) + machine;
}

std::string body(const FamilyResult& result, const TextStyle& style) {
  return family_text(result.optimization, result.request.search, style.columns);
}

std::string summary(const FamilyResult& result) { return mean_gain_summary(result.optimization); }

std::string heading(const DesignRequest& request, const std::string& machine) {
  const DesignBrief& brief = request.brief;
  const System& first = brief.standards.at(0);
  const std::string decoder =
      brief.iterations.size() > 1
          ? fmt::format("{}; {} iterations", describe_algorithm(first.decoder),
                        fmt::join(brief.iterations, ", "))
          : describe(first.decoder);
  return labelled_line("design",
                       fmt::format("{} length{}, structure {}{}", brief.standards.size(),
                                   brief.standards.size() == 1 ? "" : "s", name_of(brief.structure),
                                   brief.starts.empty() ? "" : ", from the given start")) +
         (first.link != Link() ? labelled_line("link", describe(first.link)) : "") +
         labelled_line("decoder", decoder) + machine;
}

std::string body(const DesignResult& result, const TextStyle& style) {
  return design_text(result, style.columns);
}

std::string summary(const DesignResult& result) { return mean_gain_summary(result.optimization); }

std::string heading(const BenchRequest& /*request*/, const std::string& /*machine*/) { return {}; }

std::string body(const BenchResult& result, const TextStyle& style) {
  std::string text;
  for (const BenchTable& table : result.tables) {
    text += fmt::format("{}{} ({}), whole chain\n", text.empty() ? "" : "\n", table.backend,
                        table.hardware);
    std::vector<std::string> decoders;
    std::vector<TextTable::Cells> rows;
    for (const auto& [timed, speed] : table.rows) {
      decoders.push_back(describe(timed.system.decoder));
      rows.push_back({fmt::format("({},{})", timed.system.k(), timed.system.n()),
                      fmt::format("{:.2f}", timed.snr_db),
                      fmt::format("{:.3g}", speed.frames_per_second),
                      fmt::format("{:.1f}", speed.information_bits_per_second / 1e6),
                      fmt::format("{:.3g}", speed.edge_updates_per_second)});
    }
    const TextTable layout(
        {{"code"}, {"SNR"}, {"frames/s"}, {"info Mbit/s", 2}, {"edge updates/s", 1}}, rows,
        style.columns);
    for (auto decoder = decoders.begin(); decoder != decoders.end(); ++decoder) {
      if (std::find(decoders.begin(), decoder, *decoder) != decoder) {
        continue;
      }
      text += "\n" + labelled_line("decoder", *decoder) + layout.header();
      for (std::size_t row = 0; row < rows.size(); ++row) {
        text += decoders[row] == *decoder ? layout.row(rows[row]) : "";
      }
    }
  }
  return text;
}

std::string summary(const BenchResult& result) {
  std::vector<std::string> speeds;
  for (const BenchTable& table : result.tables) {
    for (const auto& [timed, speed] : table.rows) {
      speeds.push_back(fmt::format("{:.3g}", speed.frames_per_second));
    }
  }
  return fmt::format("{} frames/s", fmt::join(speeds, ", "));
}

std::string heading(const DevicesRequest& /*request*/, const std::string& /*machine*/) {
  return fmt::format("{:<9} {:<9} {}\n", "back end", "device", "state");
}

std::string body(const DevicesResult& result, const TextStyle& style) {
  std::string text;
  for (const DeviceState& state : result.devices) {
    std::vector<std::string> parts{state.hardware,
                                   state.obstacle.empty() ? "" : "not usable: " + state.obstacle,
                                   state.is_default ? "the default" : ""};
    if (state.fault && state.obstacle.empty()) {
      parts.push_back(state.fault->empty() ? "check passed" : "CHECK FAILED: " + *state.fault);
    }
    std::erase(parts, "");
    const int* number = std::get_if<int>(&state.device);
    const auto* name = std::get_if<std::string>(&state.device);
    const std::string unnamed = number != nullptr ? std::to_string(*number) : "-";
    text += fmt::format("{:<9} {:<9} {}\n", state.backend, name != nullptr ? *name : unnamed,
                        fmt::join(parts, "; "));
  }
  return wrapped(text, style.columns, 20);
}

std::string summary(const DevicesResult& result) {
  return fmt::format("{} usable{}", std::ranges::count(result.devices, "", &DeviceState::obstacle),
                     result.info.failed ? ", and a check failed; see `spat devices --check`" : "");
}

}  // namespace

std::string backend_line(std::string_view backend, std::string_view hardware) {
  return labelled_line("back end", fmt::format("{} ({})", backend, hardware));
}

std::string text_before(const Request& request, std::string_view backend, std::string_view hardware,
                        const TextStyle& style) {
  std::string text = std::visit(
      [&](const auto& one) { return heading(one, backend_line(backend, hardware)); }, request);
  if (const auto table = PointTable::of(request, style.columns)) {
    text += "\n" + table->header();
  }
  return wrapped(text, style.columns);
}

std::string text_after(const Result& result, const TextStyle& style) {
  if (const auto* code = std::get_if<CodeResult>(&result);
      code != nullptr && code->request.export_format) {
    return code->exported;
  }
  return wrapped(std::visit([&](const auto& one) { return body(one, style); }, result),
                 style.columns);
}

std::string format_text(const Result& result, bool unicode, std::size_t columns) {
  const TextStyle style{.unicode = unicode, .columns = std::max(columns, TextStyle::kLeastColumns)};
  std::string text =
      text_before(request_of(result), info_of(result).backend, info_of(result).hardware, style);
  if (const auto table = PointTable::of(request_of(result), style.columns)) {
    const auto* floor = std::get_if<FloorResult>(&result);
    for (const Point& point :
         floor != nullptr ? floor->floor.curve.points : std::get<SimulateResult>(result).points) {
      text += table->row(point);
    }
  }
  return text + text_after(result, style);
}

std::string summary_of(const Result& result) {
  return std::visit([](const auto& one) { return summary(one); }, result);
}

}  // namespace spat
