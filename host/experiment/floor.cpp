#include "host/experiment/experiment.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"

namespace spat {
namespace {

CurveSettings floor_curve_of(const FloorRequest& request) {
  CurveSettings curve{.snrs_db = request.snrs_db,
                      .noise = NoiseSource(request.seed, Purpose::kCurve).next(),
                      .importance = request.limit};
  std::ranges::sort(curve.snrs_db);
  return curve;
}

}  // namespace

std::string FloorRequest::settings() const {
  return with_importance({{"snr", snrs_db}, {"seed", seed}}, limit).dump();
}

Forecast FloorRequest::forecast() const {
  return {.frames = forecast_frames(subject.system, floor_curve_of(*this))};
}

void validate(const FloorRequest& request) { validate(request.limit, request.subject.system); }

FloorResult run(Simulator& simulator, const FloorRequest& request, const PointObserver& on_point) {
  validate(request);
  const System& system = request.subject.system;
  warn_of_saturation(simulator.monitor(), system, request.snrs_db);
  Floor floor = analyse_floor(simulator, system, floor_curve_of(request), on_point);
  return {.request = request,
          .info = run_info(simulator, request.seed, floor.curve.interrupted),
          .floor = std::move(floor)};
}

}  // namespace spat
