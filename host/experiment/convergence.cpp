#include "host/experiment/experiment.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

CurveSettings curve_of(const ConvergenceRequest& request) {
  return {.snrs_db = {request.snr_db},
          .rule = request.limit,
          .noise = NoiseSource(request.seed, Purpose::kCurve).next(),
          .tracking = Tracking::kErrorsAndBce};
}

}  // namespace

std::string ConvergenceRequest::settings() const {
  return Json{{"snr", Json::array({snr_db})}, {"stop", stop_rule_json(limit)}, {"seed", seed}}
      .dump();
}

Forecast ConvergenceRequest::forecast() const {
  // The BCE costs about half as much as an iteration.
  return {.frames = 1.5 * forecast_frames(subject.system, curve_of(*this))};
}

void validate(const ConvergenceRequest& request) {
  if (request.subject.system.code().transmissions() > 1) {
    throw InputError(
        "convergence follows one decoding, and HARQ has several; use --retransmit none");
  }
  if (request.subject.system.decoder.iterations == 0) {
    throw InputError("convergence counts after each iteration; give --iterations 1 or more");
  }
}

ConvergenceResult run(Simulator& simulator, const ConvergenceRequest& request) {
  validate(request);
  const System& system = request.subject.system;
  warn_of_saturation(simulator.monitor(), system, {&request.snr_db, 1});
  const Curve curve = simulate_curve(simulator, system, curve_of(request));
  return {.request = request,
          .info = run_info(simulator, request.seed, curve.interrupted),
          .point = curve.points.empty() ? Point{.system = system, .snr_db = request.snr_db}
                                        : curve.points.front()};
}

}  // namespace spat
