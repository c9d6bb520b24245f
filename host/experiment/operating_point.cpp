#include <fmt/format.h>

#include <algorithm>

#include "host/experiment/experiment.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

void find_entries(Simulator& simulator, OperatingPointResult& result) {
  const OperatingPointRequest& request = result.request;
  NoiseSource noise(request.seed, Purpose::kOperatingPoint);
  if (request.iterations.size() * request.target_blers.size() == 1) {
    System system = request.subject.system;
    system.decoder.iterations = request.iterations.front();
    OperatingPointSettings target = request.target;
    target.target_bler = request.target_blers.front();
    const OperatingPoint& found =
        result.single.emplace(find_operating_point(simulator, system, target, noise));
    result.entries = {{.iterations = system.decoder.iterations,
                       .target_bler = target.target_bler,
                       .crossing = found.crossing}};
    result.info.interrupted = found.interrupted;
    return;
  }
  OperatingTable table =
      find_operating_points(simulator, request.subject.system, request.iterations,
                            request.target_blers, request.target, noise);
  if (std::ranges::count(table.entries, "", &TableEntry::obstacle) == 0) {
    throw UnreachableTarget(table.entries.back().obstacle);
  }
  result.entries = std::move(table.entries);
  result.info.interrupted = table.interrupted;
}

}  // namespace

std::string OperatingPointRequest::settings() const {
  return with_importance({{"iterations", iterations},
                          {"target_bler", target_blers},
                          {"tolerance", target.tolerance_db},
                          {"stop", stop_rule_json(target.limit)},
                          {"seed", seed}},
                         target.importance)
      .dump();
}

Forecast OperatingPointRequest::forecast() const {
  // Those with fewer iterations cost less, and start from the frames of the others.
  const double entries = 1 + 0.25 * static_cast<double>(iterations.size() - 1);
  Forecast all;
  OperatingPointSettings one = target;
  for (const double target_bler : target_blers) {
    one.target_bler = target_bler;
    all.frames += entries * forecast_frames(subject.system, one);
  }
  return all;
}

void validate(const OperatingPointRequest& request) {
  if (request.target.importance) {
    validate(*request.target.importance, request.subject.system);
  }
  const std::size_t count = request.iterations.size() * request.target_blers.size();
  if (count == 0 || count > limits::kListLength) {
    throw InputError(
        fmt::format("--iterations and --target-bler ask for {} operating points; list from 1 to {}",
                    count, limits::kListLength));
  }
}

OperatingPointResult run(Simulator& simulator, const OperatingPointRequest& request) {
  validate(request);
  const std::uint64_t frames_before = simulator.frames();
  OperatingPointResult result{.request = request, .info = run_info(simulator, request.seed, false)};
  find_entries(simulator, result);
  result.frames = simulator.frames() - frames_before;

  std::vector<double> snrs_db;
  double widest_db = 0;
  for (const TableEntry& entry : result.entries) {
    warn_of_doubt(simulator.monitor(), request.subject.label, entry.crossing);
    if (entry.crossing) {
      snrs_db.push_back(entry.crossing->snr_db.value);
      widest_db = std::max(widest_db, entry.crossing->snr_db.margin());
    }
  }
  if (!result.info.interrupted && widest_db > request.target.tolerance_db) {
    simulator.monitor().warn(fmt::format(
        "an interval is wider than the tolerance of {} dB; raise --max-frames or --max-errors",
        request.target.tolerance_db));
  }
  warn_of_saturation(simulator.monitor(), request.subject.system, snrs_db);
  return result;
}

}  // namespace spat
