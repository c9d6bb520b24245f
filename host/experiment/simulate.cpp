#include "host/experiment/experiment.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"

namespace spat {
namespace {

CurveSettings curve_of(const SimulateRequest& request) {
  return {.snrs_db = request.snrs_db,
          .rule = request.limit,
          .noise = NoiseSource(request.seed, Purpose::kCurve).next(),
          .failures_wanted = request.failures_wanted,
          .importance = request.importance};
}

}  // namespace

std::string SimulateRequest::settings() const {
  return with_importance({{"snr", snrs_db}, {"stop", stop_rule_json(limit)}, {"seed", seed}},
                         importance)
      .dump();
}

Forecast SimulateRequest::forecast() const {
  return {.frames = forecast_frames(subject.system, curve_of(*this))};
}

void validate(const SimulateRequest& request) {
  if (request.importance) {
    validate(*request.importance, request.subject.system);
    if (request.failures_wanted != 0) {
      throw InputError(
          "importance sampling does not serve --save-failures; `spat floor --out DIR` saves frames "
          "that fail");
    }
  }
}

SimulateResult run(Simulator& simulator, const SimulateRequest& request,
                   const PointObserver& on_point) {
  validate(request);
  const System& system = request.subject.system;
  warn_of_saturation(simulator.monitor(), system, request.snrs_db);
  Curve curve = simulate_curve(simulator, system, curve_of(request), on_point);
  SimulateResult result{.request = request,
                        .info = run_info(simulator, request.seed, curve.interrupted),
                        .points = std::move(curve.points)};
  for (const Point& point : result.points) {
    std::vector<DrawnFrame>& frames = result.failures.emplace_back();
    if (!point.failed_frames.empty()) {
      frames = draw_frames(system, point.snr_db, point.noise, point.failed_frames, request.cpu);
    }
  }
  return result;
}

}  // namespace spat
