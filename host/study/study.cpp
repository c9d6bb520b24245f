#include "spat/study.hpp"

#include <fmt/format.h>

#include <bit>
#include <map>
#include <tuple>

#include "host/experiment/experiment.hpp"
#include "host/record/result_records.hpp"
#include "host/store/store.hpp"
#include "host/study/plan.hpp"
#include "spat/normal_approximation.hpp"
#include "spat/report.hpp"

namespace spat {
namespace {

/// Turns a forecast into seconds, from a short timing of each kind of decoder.
class TimeEstimator {
 public:
  explicit TimeEstimator(Simulator& simulator) : simulator_(&simulator) {}

  double seconds_for(const Request& request) {
    const Forecast forecast = forecast_of(request);
    const System* system = system_of(request);
    return forecast.seconds + (system != nullptr && forecast.frames > 0
                                   ? forecast.frames * system->work_per_frame() / speed_of(*system)
                                   : 0);
  }

 private:
  /// In System::work_per_frame() a second.
  double speed_of(const System& system) {
    constexpr double kTimingSeconds = 0.02;
    const Code& code = system.code();
    Decoder decoder = system.decoder;
    double& speed = speeds_[{std::bit_width(static_cast<unsigned>(system.graph->edges())),
                             traits_of(decoder.rule).kernel, decoder.schedule, decoder.precision,
                             decoder.early_stop}];
    if (speed == 0) {
      decoder.iterations = Decoder().iterations;
      const System usual(code, decoder, system.link);
      const double snr_db =
          normal_approximation_snr_db(code.k(), code.all_bits(), 1e-3, system.link).value_or(0) + 2;
      speed = measure_throughput(*simulator_, usual, snr_db, {}, kTimingSeconds).frames_per_second *
              usual.work_per_frame();
    }
    return speed;
  }

  Simulator* simulator_;
  std::map<std::tuple<int, CheckKernel, Schedule, Precision, bool>, double> speeds_;
};

TaskOutcome attempt(Simulator& simulator, const Request& request) {
  try {
    TaskOutcome outcome{.result = run(simulator, request)};
    outcome.error = info_of(*outcome.result).failed ? summary_of(*outcome.result) : "";
    return outcome;
  } catch (const UnreachableTarget& error) {
    return {.error = error.what()};
  } catch (const TooFewFrames& error) {
    return {.error = error.what()};
  }
}

/// What follows "pattern", "block-order" or "graph" in the name of a search's file.
std::string file_name_of(const Request& request, std::string_view label) {
  const Code& code = system_of(request)->code();
  const bool is_family = std::holds_alternative<FamilyRequest>(request);
  if (std::holds_alternative<DesignRequest>(request) || (is_family && !code.mother().is_5g())) {
    return std::string(label);
  }
  return is_family ? fmt::format("bg{} {}", code.mother().base_graph, label)
                   : fmt::format("{} {} {}", code.k(), code.n(), label);
}

}  // namespace

Study::Study(const std::filesystem::path& path, Monitor& monitor, const Options& flags)
    : plan_(std::make_unique<StudyPlan>(path, flags, monitor)) {}

Study::~Study() = default;

const std::string& Study::title() const { return plan_->file().title; }

const Options& Study::run_options() const { return plan_->file().run_options; }

std::size_t Study::size() const { return plan_->size(); }

void Study::require_precisions(const Backend& backend) const { plan_->require_precisions(backend); }

void Study::estimate(Simulator& simulator, const std::filesystem::path& folder,
                     const std::function<void(const StudyTask&, std::optional<double>)>& on_task) {
  std::map<std::string, std::string> stored;
  if (Store::exists(folder)) {
    stored = Store::finished(folder);
  }
  TimeEstimator estimator(simulator);
  for (std::size_t index = 0; index < size(); ++index) {
    const StudyTask task = plan_->task(index);
    const auto result = stored.find(result_key(task.request));
    const bool done = result != stored.end() && plan_->is_ready(index);
    if (done && plan_->finds_a_pattern(index)) {
      plan_->set_found(index, Json::parse(result->second));
    }
    on_task(task, done ? std::nullopt : std::optional(estimator.seconds_for(task.request)));
  }
}

void Study::run(Simulator& simulator, ResultFolder& folder,
                const std::function<void(const StudyTask&, const TaskOutcome&)>& on_task) {
  require_precisions(simulator.backend());
  folder.set_title(title());
  folder.set_layout(plan_->layout());
  const StopFlag* stop = simulator.stop();
  for (std::size_t index = 0; index < size() && (stop == nullptr || !*stop); ++index) {
    const StudyTask task = plan_->task(index);
    simulator.monitor().set_heading(fmt::format("{}/{} ", index + 1, size()));
    const TaskOutcome outcome =
        plan_->is_ready(index)
            ? attempt(simulator, task.request)
            : TaskOutcome{.error = "the search for its pattern failed; see that error"};
    if (outcome.result) {
      folder.keep(*outcome.result, task.names);
    }
    if (on_task) {
      on_task(task, outcome);
    }
    if (outcome.result && plan_->finds_a_pattern(index)) {
      plan_->set_found(index, fields_of(*outcome.result));
      folder.save_pattern(*outcome.result, file_name_of(task.request, plan_->file_label(index)));
    }
  }
}

}  // namespace spat
