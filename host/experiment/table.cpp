#include <fmt/format.h>

#include "host/code/system_json.hpp"
#include "host/experiment/experiment.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/text/digest.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

std::string name_of_case(const TableCase& one) {
  return fmt::format("MCS {} with {} bits", one.mcs, one.system.k());
}

std::optional<Estimate> link_snr_of(std::span<const Point> points) {
  std::vector<CurveSample> samples;
  for (const Point& point : points) {
    samples.push_back({.snr_db = point.snr_db,
                       .bler = point.counts.bler(),
                       .errors = static_cast<double>(point.counts.block_errors)});
  }
  return read_off(samples, TableCurve::kLinkBler);
}

void warn_of_floors(Monitor& monitor, const TableResult& result) {
  std::vector<std::string> names;
  for (std::size_t index = 0; index < result.curves.size(); ++index) {
    if (result.curves[index].points.back().counts.bler() >= result.request.grid.lowest_bler) {
      names.push_back(name_of_case(result.request.cases[index]));
    }
  }
  if (!names.empty()) {
    monitor.warn(fmt::format(
        "no SNR brings the BLER of {}{} under {:g}; the decoder has a floor there, or too few "
        "iterations for the punctured bits",
        names.front(), names.size() > 1 ? fmt::format(", and of {} more,", names.size() - 1) : "",
        result.request.grid.lowest_bler));
  }
}

}  // namespace

std::string TableRequest::settings() const {
  Json systems = Json::array();
  for (const auto& [mcs, size, system] : cases) {
    systems.push_back({mcs, identity_of(system)});
  }
  const auto& [rule, lowest_bler, seed] = grid;
  return Json{{"mcs_table", name_of(table)},
              {"curves", digest(systems.dump())},
              {"stop", stop_rule_json(rule)},
              {"target_bler", lowest_bler},
              {"seed", seed}}
      .dump();
}

Forecast TableRequest::forecast() const {
  // The last three points of a curve cost about as much as all the others.
  const double errors =
      grid.rule.max_errors != 0 ? static_cast<double>(grid.rule.max_errors) : 1e15;
  const double each =
      4 * std::min(static_cast<double>(grid.rule.max_frames), errors / grid.lowest_bler);
  Forecast forecast;
  for (const auto& [mcs, size, system] : cases) {
    forecast.frames += each * system.work_per_frame() / cases.front().system.work_per_frame();
  }
  return forecast;
}

void validate(const TableRequest& request) {
  if (request.cases.empty() || request.cases.size() > limits::kTableCurves) {
    throw InputError(fmt::format("a table has 1 to {} curves", limits::kTableCurves));
  }
  for (const auto& [mcs, size, system] : request.cases) {
    if (system.code().transmissions() > 1) {
      throw InputError(
          "a table is of first transmissions; give --retransmit none, or use `spat simulate`");
    }
  }
}

TableResult run(Simulator& simulator, const TableRequest& request) {
  validate(request);
  TableResult result{.request = request, .info = run_info(simulator, request.grid.seed, false)};
  double all_work = 0;
  for (const TableCase& one : request.cases) {
    all_work += one.system.work_per_frame();
  }
  double work = 0;
  bool has_warned = false;
  for (const TableCase& one : request.cases) {
    Curve curve = follow_waterfall(simulator, one.system, request.grid, [&](const Point& point) {
      simulator.monitor().progress("measuring the table", work / all_work,
                                   fmt::format("{}, {:.2f} dB: BLER {:.2e}", name_of_case(one),
                                               point.snr_db, point.counts.bler()));
    });
    work += one.system.work_per_frame();
    if (curve.interrupted) {
      result.info.interrupted = true;
      break;
    }
    const std::optional<Estimate> snr_db = link_snr_of(curve.points);
    has_warned = has_warned || (snr_db && warn_of_saturation(simulator.monitor(), one.system,
                                                             {&snr_db->value, 1}));
    result.curves.push_back({.points = std::move(curve.points), .snr_db = snr_db});
  }
  warn_of_floors(simulator.monitor(), result);
  return result;
}

}  // namespace spat
