#include "host/experiment/experiment.hpp"
#include "spat/choose_backend.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

void time_cases(Simulator simulator, BenchResult& result) {
  const BenchRequest& request = result.request;
  const Backend& backend = simulator.backend();
  const Noise noise = NoiseSource(request.seed, Purpose::kCurve).next();
  result.tables.push_back({.backend = backend.name(), .hardware = backend.description()});
  for (std::size_t index = 0; index < request.cases.size(); ++index) {
    const BenchCase& one = request.cases[index];
    simulator.monitor().progress(
        "timing " + backend.name(),
        static_cast<double>(index) / static_cast<double>(request.cases.size()),
        describe(one.system.decoder));
    if (backend.offers(one.system.decoder.precision)) {
      result.tables.back().rows.emplace_back(
          one, measure_throughput(simulator, one.system, one.snr_db, noise, request.seconds_each));
    }
  }
}

}  // namespace

std::string BenchRequest::settings() const {
  return Json{{"seconds", seconds_each}, {"seed", seed}}.dump();
}

Forecast BenchRequest::forecast() const {
  return {.seconds = seconds_each * static_cast<double>(cases.size())};
}

BenchResult run(Simulator& simulator, const BenchRequest& request) {
  BenchResult result{.request = request, .info = run_info(simulator, request.seed, false)};
  try {
    time_cases(simulator.without_archive(), result);
    if (request.also_on_cpu && simulator.backend().name() != name_of(BackendKind::kCpu)) {
      const auto cpu = make_cpu_backend(*request.also_on_cpu);
      time_cases(Simulator(*cpu, &simulator.monitor(), simulator.stop()), result);
    }
  } catch (const Interrupted&) {
    result.info.interrupted = true;
  }
  return result;
}

}  // namespace spat
