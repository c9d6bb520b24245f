#include "host/experiment/experiment.hpp"
#include "host/surrogate/evolution.hpp"
#include "spat/error.hpp"

namespace spat {

std::string PredictRequest::settings() const {
  return Json{{"snr", snrs_db}, {"target_bler", target_bler}}.dump();
}

void validate(const PredictRequest& request) {
  const Decoder& decoder = request.subject.system.decoder;
  if (has_sum_product_surrogate(decoder) && decoder.message_limit != 0) {
    throw InputError(
        "a prediction for SPA cannot clip messages; leave out --message-limit, or simulate");
  }
}

PredictResult run(Simulator& simulator, const PredictRequest& request) {
  validate(request);
  const System& system = request.subject.system;
  if (system.decoder.precision != Precision::kF32 || system.decoder.early_stop) {
    simulator.monitor().warn("a prediction is for exact arithmetic, with every iteration run");
  }
  PredictResult result{.request = request, .info = run_info(simulator, std::nullopt, false)};
  try {
    for (const double snr_db : request.snrs_db) {
      result.points.push_back(predict(system, snr_db, simulator.stop()));
    }
    result.operating_point_db =
        predict_operating_point(system, request.target_bler, simulator.stop());
  } catch (const Interrupted&) {
    result.info.interrupted = true;
  } catch (const UnreachableTarget& error) {
    if (request.snrs_db.empty()) {
      throw;
    }
    result.obstacle = error.what();
  }
  return result;
}

}  // namespace spat
