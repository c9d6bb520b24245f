#include "host/cli/experiment.hpp"

#include <algorithm>

#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "host/study/store_format.hpp"

namespace spat::cli {

Json stop_rule_json(StopRule rule) {
  return {{"max_frames", rule.max_frames}, {"max_errors", rule.max_errors}};
}

Json curve_settings_json(const CurveSettings& settings) {
  return {{"snr", settings.snrs_db},
          {"stop", stop_rule_json(settings.rule)},
          {"seed", settings.noise.seed}};
}

ChosenPattern pattern_for(const Command& command, const Options& options) {
  const bool searches = std::ranges::count(command.groups, OptionGroup::kSearch) != 0;
  return pattern_from(options, /*first_bits=*/searches && options.is_on("keep-information"));
}

std::string settings_text(const Command& command, const Experiment& experiment) {
  return Json{{"command", command.name},
              {"system", identity_of(experiment.system)},
              {"settings", experiment.settings}}
      .dump();
}

Outcome perform(Context& context, const Command& command, const Experiment& experiment,
                Simulator& simulator, const Display& display) {
  Outcome outcome = experiment.run(simulator, display);
  outcome.settings = settings_text(command, experiment);
  outcome.fields["backend"] = simulator.backend().name();
  outcome.fields["hardware"] = simulator.backend().description();
  outcome.fields["seed"] = experiment.settings.value("seed", Json());
  outcome.fields["interrupted"] = outcome.interrupted;
  if (Store* store = context.store()) {
    store->keep_result(
        outcome.settings,
        {.label = experiment.label, .json = format_result(command.name, outcome.fields)},
        !outcome.interrupted);
  }
  return outcome;
}

ExitStatus run_experiment(Context& context, const Command& command) {
  const ChosenPattern pattern = pattern_for(command, context.options);
  const Experiment experiment = command.plan(context.options, pattern);
  const System& system = experiment.system;
  context.warn_of_idle_options(system.decoder);
  const auto backend = context.backend(system.decoder);
  context.open_output();

  const std::string_view role = experiment.label != pattern.label ? "starting from " : "";
  context.show(labelled_line("code", describe(system.code())) +
               labelled_line("pattern", std::string(role) + pattern.label) +
               labelled_line("decoder", describe(system.decoder)));
  context.show_backend(*backend);
  Simulator simulator = context.simulator(*backend);
  const Outcome outcome = perform(context, command, experiment, simulator,
                                  {.show = [&](std::string_view text) { context.show(text); },
                                   .unicode = context.console.unicode()});
  context.show_json(command.name, outcome.fields);
  context.save(outcome.files, outcome.origin());
  context.log_end(simulator, outcome.interrupted);
  context.close_output();
  return outcome.interrupted ? ExitStatus::kInterrupted : ExitStatus::kDone;
}

}  // namespace spat::cli
