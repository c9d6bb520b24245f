#include "host/record/result_records.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/code/link_fields.hpp"
#include "host/code/pattern_json.hpp"
#include "host/decoder/json.hpp"
#include "host/experiment/experiment.hpp"
#include "host/record/csv.hpp"
#include "host/record/design_records.hpp"
#include "host/record/rows.hpp"
#include "host/record/search_records.hpp"
#include "host/record/system_records.hpp"
#include "host/record/table_rows.hpp"
#include "host/record/vector_files.hpp"
#include "host/text/frame_lines.hpp"
#include "spat/report.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

using Files = std::vector<OutputFile>;

template <class Kind>
std::string table_of(const Kind& result, const Json& rows) {
  const Subject& subject = result.request.subject;
  return csv_of(labelled_rows(subject.system, subject.label, result.info.seed, rows));
}

Json own_fields(const CodeResult& result) {
  Json fields = code_json(result.request.subject.system);
  fields["complexity"] = result.request.subject.system.complexity();
  const auto by_number = [](const auto& counts) {
    Json json = Json::object();
    for (const auto& [number, count] : counts) {
      json[std::to_string(number)] = json_of(count);
    }
    return json;
  };
  if (const std::optional<GraphSummary>& graph = result.graph) {
    fields.update({{"girth", json_of(graph->girth)},
                   {"cycles", by_number(graph->cycles)},
                   {"variable_degrees", by_number(graph->variable_degrees)},
                   {"check_degrees", by_number(graph->check_degrees)}});
  }
  if (!result.request.matrix_reading.empty()) {
    fields["matrix_read_as"] = result.request.matrix_reading;
  }
  return fields;
}

Files own_files(const CodeResult& result) {
  Files files;
  if (const auto format = result.request.export_format; format && result.matrix_pattern) {
    files = {{.name = fmt::format("matrix.{}", name_of(*format)), .text = result.exported},
             {.name = "matrix-pattern.json", .text = format_pattern(*result.matrix_pattern)}};
  }
  files.push_back({.name = "pattern.json", .text = format_pattern(result.pattern)});
  return files;
}

/// With the check of importance sampling, if it has one.
Json curve_fields(std::span<const Point> points) {
  Json fields{{"points", json_of(point_rows(points))}};
  for (const Point& point : points) {
    if (const auto check = point.weighted ? point.weighted->check : std::nullopt) {
      fields["check"] = {{"snr_db", check->snr_db},
                         {"frames", check->frames},
                         {"block_errors", check->block_errors},
                         {"bler", check->weighted.value},
                         {"passed", check->passed()}};
    }
  }
  return fields;
}

Json own_fields(const SimulateResult& result) {
  Json fields = system_json(result.request.subject.system);
  fields.update(curve_fields(result.points));
  return fields;
}

std::string frame_text(std::string_view origin, const DrawnFrame& frame) {
  return fmt::format("# {} bits {}\n{}\n", origin, format_bits(frame.information),
                     fmt::join(frame.llrs, " "));
}

/// Input for decode, with what was sent in the comments. Empty without frames.
std::string failures_file(const System& system, const std::string& frames) {
  return frames.empty() ? frames
                        : fmt::format("# failing frames, format {}\n# code: {}\n# decoder: {}\n{}",
                                      kResultFormat, describe(system.code()),
                                      describe(system.decoder), frames);
}

std::string failures_text(const SimulateResult& result) {
  std::string text;
  for (std::size_t index = 0; index < result.points.size(); ++index) {
    const Point& point = result.points[index];
    for (const DrawnFrame& frame : result.failures[index]) {
      text += frame_text(
          fmt::format("snr_db {:g} seed {} frame {}", point.snr_db, point.noise.seed, frame.number),
          frame);
    }
  }
  return failures_file(result.request.subject.system, text);
}

Files own_files(const SimulateResult& result) {
  return {{.name = "curve.csv", .text = table_of(result, json_of(point_rows(result.points)))},
          {.name = "failures.txt", .text = failures_text(result)}};
}

std::vector<SetRow> set_rows(const Floor& floor) {
  std::vector<SetRow> rows(floor.sets.size());
  std::ranges::transform(floor.sets, rows.begin(),
                         [&](const TrappingSet& set) { return set_row(set, floor.period); });
  return rows;
}

Json own_fields(const FloorResult& result) {
  const Floor& floor = result.floor;
  Json fields = system_json(result.request.subject.system);
  fields.update(curve_fields(floor.curve.points));
  fields.update({{"period", floor.period},
                 {"classes", json_of(floor.classes)},
                 {"sets", json_of(set_rows(floor))}});
  return fields;
}

Files own_files(const FloorResult& result) {
  const Floor& floor = result.floor;
  std::string frames;
  for (std::size_t set = 0; set < floor.sets.size(); ++set) {
    if (const std::optional<DrawnFrame>& frame = floor.sets[set].frame) {
      frames +=
          frame_text(fmt::format("snr_db {:g} seed {} set {}", floor.curve.points.back().snr_db,
                                 result.request.seed, set + 1),
                     *frame);
    }
  }
  return {{.name = "curve.csv", .text = table_of(result, json_of(point_rows(floor.curve.points)))},
          {.name = "trapping-sets.csv", .text = table_of(result, set_table(set_rows(floor)))},
          {.name = "failures.txt", .text = failures_file(result.request.subject.system, frames)}};
}

Json own_fields(const TableResult& result) { return table_fields(result); }

Files own_files(const TableResult& result) { return table_files(result); }

Json own_fields(const VectorsResult& result) { return vector_fields(result); }

Files own_files(const VectorsResult& result) { return vector_files(result); }

Json own_fields(const ConvergenceResult& result) {
  const Point& point = result.point;
  Json fields = system_json(point.system);
  fields.update(json_of(snrs_of(point.system, point.snr_db)));
  fields["frames"] = point.counts.frames;
  fields["mean_complexity"] = point.system.complexity(point.counts.mean_iterations());
  fields["iterations"] = json_of(iteration_rows(point));
  return fields;
}

Files own_files(const ConvergenceResult& result) {
  const Point& point = result.point;
  Json rows = labelled_rows(point.system, result.request.subject.label, result.info.seed,
                            json_of(iteration_rows(point)));
  for (Json& row : rows) {
    row.update(json_of(snrs_of(point.system, point.snr_db)));
  }
  return {{.name = "convergence.csv", .text = csv_of(rows)}};
}

Json own_fields(const OperatingPointResult& result) {
  const System& system = result.request.subject.system;
  Json fields = system_json(system);
  if (result.single) {
    fields["target_bler"] = result.entries.front().target_bler;
    fields.update(json_of(crossing_row(system, result.single->crossing)));
    fields.update(curve_fields(result.single->points));
  }
  fields["frames"] = result.frames;
  if (result.request.target.importance) {
    fields["estimator"] = name_of(Estimator::kImportance);
    fields["reliable"] = std::ranges::all_of(result.entries, [](const TableEntry& entry) {
      return entry.crossing && !entry.crossing->snr_db.is_rough();
    });
  }
  fields["operating_points"] = json_of(operating_rows(system, result.entries));
  return fields;
}

Files own_files(const OperatingPointResult& result) {
  const Json fields = own_fields(result);
  const OutputFile whole{
      .name = "operating-point.json",
      .text = format_by_key(record_with(OperatingPointRequest::kCommand, fields))};
  if (result.single) {
    return {{.name = "curve.csv", .text = table_of(result, fields.at("points"))}, whole};
  }
  const Subject& subject = result.request.subject;
  Json rows =
      labelled_rows(subject.system, subject.label, result.info.seed, fields.at("operating_points"));
  for (Json& row : rows) {
    row["decoder"] = describe_algorithm(subject.system.decoder);
  }
  return {{.name = "operating-points.csv", .text = csv_of(rows)}, whole};
}

Json own_fields(const CompareResult& result) { return comparison_json(result); }

Files own_files(const CompareResult& result) {
  return {{.name = "comparison.json",
           .text = format_by_key(record_with(CompareRequest::kCommand, own_fields(result)))}};
}

Json prediction_rows(const PredictResult& result, bool by_iteration) {
  Json rows = Json::array();
  for (const Prediction& point : result.points) {
    Json& row = rows.emplace_back(json_of(snrs_of(result.request.subject.system, point.snr_db)));
    row.update({{"bler", point.bler}, {"ber", point.bers.back()}});
    if (by_iteration) {
      row["ber_by_iteration"] = point.bers;
    }
  }
  return rows;
}

Json own_fields(const PredictResult& result) {
  const System& system = result.request.subject.system;
  Json fields = system_json(system);
  fields.update({{"target_bler", result.request.target_bler},
                 {"snr_db", nullptr},
                 {"points", prediction_rows(result, /*by_iteration=*/true)}});
  if (result.operating_point_db) {
    fields.update(json_of(snrs_of(system, *result.operating_point_db)));
  }
  return fields;
}

Files own_files(const PredictResult& result) {
  return {{.name = "prediction.csv",
           .text = table_of(result, prediction_rows(result, /*by_iteration=*/false))}};
}

Json own_fields(const OptimizeResult& result) {
  return optimization_json(result.optimization, result.request.search);
}

Files own_files(const OptimizeResult& result) {
  const Optimization& found = result.optimization;
  Json rows = labelled_rows(found.baseline, found.baseline.code().mother().standard_name(),
                            result.info.seed, json_of(point_rows(found.baseline_curve.points)));
  for (Json& row : labelled_rows(found.found, "found", result.info.seed,
                                 json_of(point_rows(found.found_curve.points)))) {
    rows.push_back(std::move(row));
  }
  return {{.name = "pattern.json",
           .text = format_by_key(found_pattern_json(found, result.request.search))},
          {.name = "curves.csv", .text = csv_of(rows)}};
}

Json own_fields(const FamilyResult& result) {
  return family_json(result.optimization, result.request.search);
}

Files own_files(const FamilyResult& result) {
  return {{.name = "block-order.json",
           .text = format_by_key(found_order_json(result.optimization, result.request.search))},
          {.name = "gains.csv", .text = csv_of(family_rows(result.optimization))}};
}

Json own_fields(const DesignResult& result) { return design_fields(result); }

Files own_files(const DesignResult& result) { return design_files(result); }

Json own_fields(const BenchResult& result) {
  Json rows = Json::array();
  for (const BenchTable& table : result.tables) {
    for (const auto& [timed, speed] : table.rows) {
      const System& system = timed.system;
      Json& row = rows.emplace_back(Json{{"backend", table.backend},
                                         {"hardware", table.hardware},
                                         {"k", system.k()},
                                         {"n", system.n()},
                                         {"edges", system.edges()},
                                         {"decoder", decoder_json(system.decoder)}});
      row.update(transport_json(system));
      row.update(link_record(system.link));
      row.update({{"snr_db", timed.snr_db},
                  {"frames", speed.counts.frames},
                  {"seconds", speed.seconds},
                  {"mean_iterations", speed.counts.mean_iterations()},
                  {"complexity", system.complexity()},
                  {"mean_complexity", system.complexity(speed.counts.mean_iterations())},
                  {"frames_per_second", speed.frames_per_second},
                  {"information_mbit_per_second", speed.information_bits_per_second / 1e6},
                  {"edge_updates_per_second", speed.edge_updates_per_second}});
      if (speed.gpu_work.all > 0) {
        row["fast_kernel_share"] = speed.gpu_work.fast_share();
      }
    }
  }
  return {{"results", rows}, {"interrupted", result.info.interrupted}};
}

Files own_files(const BenchResult& /*result*/) { return {}; }

Json own_fields(const DevicesResult& result) {
  Json rows = Json::array();
  for (const DeviceState& state : result.devices) {
    Json& row = rows.emplace_back(Json{{"backend", state.backend},
                                       {"device", nullptr},
                                       {"usable", state.obstacle.empty()},
                                       {"default", state.is_default}});
    if (const int* number = std::get_if<int>(&state.device)) {
      row["device"] = *number;
    } else if (const auto* name = std::get_if<std::string>(&state.device)) {
      row["device"] = *name;
    }
    if (!state.hardware.empty()) {
      row["hardware"] = state.hardware;
    }
    if (!state.obstacle.empty()) {
      row["reason"] = state.obstacle;
    }
    if (state.fault) {
      row["check"] = state.fault->empty() ? "passed" : *state.fault;
    }
  }
  return {{"devices", rows}};
}

Files own_files(const DevicesResult& /*result*/) { return {}; }

template <class Kind>
inline constexpr bool kIsAboutTheMachine =
    std::is_same_v<Kind, BenchResult> || std::is_same_v<Kind, DevicesResult>;

/// Adds `standard`, unless that is the plain 5G pattern with the result's Z and decoder.
void add_standard(Json& record, const Standard& standard) {
  const Code& code = standard.code;
  Json own{{"lifting", code.mother().lifting}, {"decoder", decoder_json(standard.decoder)}};
  if (!code.mother().is_5g() || code.transmissions() > 1 || record.contains("ncb") ||
      record["base_graph"] != code.mother().base_graph) {
    own["pattern"] = pattern_json({.code = code});
  }
  if (own.contains("pattern") || own["lifting"] != record["lifting"] ||
      (record.contains("decoder") && own["decoder"] != record["decoder"])) {
    record["standard"] = own;
  }
}

}  // namespace

Json fields_of(const Result& result) {
  return std::visit(
      []<class Kind>(const Kind& one) {
        Json fields = own_fields(one);
        if constexpr (!kIsAboutTheMachine<Kind> && !std::is_same_v<Kind, CodeResult>) {
          fields.update({{"backend", one.info.backend},
                         {"hardware", one.info.hardware},
                         {"seed", json_of(one.info.seed)},
                         {"interrupted", one.info.interrupted}});
        }
        if constexpr (requires { one.request.subject; }) {
          fields.update(origin_json(one.request.subject.origin));
        }
        return fields;
      },
      result);
}

Json record_of(const Result& result) {
  return record_with(command_of(request_of(result)), fields_of(result));
}

std::string format_json(const Result& result) { return format_by_key(record_of(result)); }

Json stored_record_of(const Result& result) {
  return std::visit(
      [&]<class Kind>(const Kind& one) {
        Json record = kIsAboutTheMachine<Kind> ? Json() : record_of(result);
        if (settings_of(request_of(result)).contains("sampler")) {
          record["sampler"] = kSampler;
        }
        if constexpr (requires { one.request.subject; }) {
          add_standard(record, standard_of(one.request.subject));
          if (const SnrAxis axis = one.request.subject.axis; axis != SnrAxis::kSnr) {
            record["axis"] = name_of(axis);
          }
        }
        return record;
      },
      result);
}

std::vector<OutputFile> files_of(const Result& result) {
  Files files = std::visit([](const auto& one) { return own_files(one); }, result);
  std::erase_if(files, [](const OutputFile& file) { return file.text.empty(); });
  return files;
}

}  // namespace spat
