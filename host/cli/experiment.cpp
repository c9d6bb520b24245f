#include "host/cli/experiment.hpp"

#include <algorithm>

#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "host/study/store_format.hpp"
#include "host/text/words.hpp"

namespace spat::cli {
namespace {

Json names_of(const Options& options, const Code& code) {
  Json names = Json::object();
  if (!code.mother().is_5g() && options.has("matrix") && !is_file_text(options.at("matrix"))) {
    names["matrix"] = plain_line(options.path("matrix").filename().string());
  }
  const std::vector<int> versions = versions_from(options);
  for (int index = 0; index < std::ssize(versions); ++index) {
    const bool is_own = code.sent(index + 1) !=
                        redundancy_version(code, versions[index], buffer_bits_from(options));
    names["retransmit"].push_back(is_own ? Json("own") : Json(versions[index]));
  }
  if (options.has("ncb")) {
    names["ncb"] = buffer_bits_from(options);
  }
  return names;
}

}  // namespace

Json stop_rule_json(StopRule rule) {
  return {{"max_frames", rule.max_frames}, {"max_errors", rule.max_errors}};
}

Json curve_settings_json(const CurveSettings& settings) {
  return {{"snr", settings.snrs_db},
          {"stop", stop_rule_json(settings.rule)},
          {"seed", settings.noise.seed}};
}

ChosenPattern pattern_for(const Command& command, const Options& options) {
  if (command.takes(OptionGroup::kBaseline)) {
    return rival_from(options);
  }
  return pattern_from(options, /*first_bits=*/command.takes(OptionGroup::kSearch) &&
                                   options.is_on("keep-information"));
}

Experiment plan_for(const Command& command, const Options& options, const ChosenPattern& pattern) {
  Experiment experiment = command.plan(options, pattern);
  const System& system = experiment.system;
  const PatternFile& file = pattern.file;
  experiment.names = names_of(options, file.code);
  const MotherCode& mother = file.code.mother();
  if (std::ssize(mother.rows) > mother.columns) {
    experiment.warnings.emplace_back(
        "the matrix has more rows than columns; check that it is not transposed");
  }
  const bool plain = mother.is_5g() && file.code.transmissions() == 1 && !options.has("ncb") &&
                     file.layer_order.empty() && !file.offset && !file.scale &&
                     mother.base_graph == standard_base_graph(file.code.k(), file.code.n()) &&
                     mother.lifting == standard_lifting(mother.base_graph, file.code.k());
  if (!experiment.standard && !plain) {
    experiment.standard = standard_from(options, system);
  }
  std::ranges::move(idle_options(options, system.decoder), std::back_inserter(experiment.warnings));
  if ((command.takes(OptionGroup::kSnr) || command.takes(OptionGroup::kTarget)) &&
      !command.takes(OptionGroup::kBaseline) && !command.takes(OptionGroup::kSearch)) {
    experiment.warnings.push_back(pattern.doubt_about(system));
    std::erase(experiment.warnings, "");
  }
  return experiment;
}

void add_run_fields(Json& fields, const Backend& backend, const Json& seed, bool interrupted) {
  fields["backend"] = backend.name();
  fields["hardware"] = backend.description();
  fields["seed"] = seed;
  fields["interrupted"] = interrupted;
}

void add_standard(Json& fields, const System& standard) {
  const Code& code = standard.code();
  Json own{{"lifting", code.mother().lifting}, {"decoder", decoder_json(standard.decoder)}};
  if (!code.mother().is_5g() || code.transmissions() > 1 || fields.contains("ncb") ||
      fields["base_graph"] != code.mother().base_graph) {
    own["pattern"] = pattern_json({.code = code});
  }
  if (own.contains("pattern") || own["lifting"] != fields["lifting"] ||
      (fields.contains("decoder") && own["decoder"] != fields["decoder"])) {
    fields["standard"] = own;
  }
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
  add_run_fields(outcome.fields, simulator.backend(), experiment.settings.value("seed", Json()),
                 outcome.interrupted);
  outcome.fields.update(experiment.names);
  keep(context, command, experiment, outcome.fields, !outcome.interrupted);
  return outcome;
}

void keep(Context& context, const Command& command, const Experiment& experiment, Json fields,
          bool complete) {
  if (Store* store = context.store()) {
    if (experiment.standard) {
      add_standard(fields, *experiment.standard);
    }
    store->keep_matrix(experiment.system.code().mother());
    store->keep_result(settings_text(command, experiment),
                       {.label = experiment.label, .json = format_result(command.name, fields)},
                       complete);
  }
}

std::string heading_of(const Experiment& experiment, std::string_view pattern) {
  const System& system = experiment.system;
  const std::string harq = describe_harq(experiment.names, system.code());
  const std::string link = describe(system.link) + (harq.empty() ? "" : ", " + harq);
  return labelled_line("code", describe(system.code())) + labelled_line("pattern", pattern) +
         (link != describe(Link()) ? labelled_line("link", link) : "");
}

ExitStatus run_experiment(Context& context, const Command& command) {
  const ChosenPattern pattern = pattern_for(command, context.options);
  const Experiment experiment = plan_for(command, context.options, pattern);
  const System& system = experiment.system;
  for (const std::string& warning : experiment.warnings) {
    context.console.warn(warning);
  }
  const auto backend = context.backend(system.decoder);
  context.open_output();

  const std::string_view role = experiment.label != pattern.label ? "starting from " : "";
  context.show(heading_of(experiment, std::string(role) + pattern.label) +
               labelled_line("decoder", describe(system.decoder)));
  if (experiment.simulates) {
    context.show_backend(*backend);
  }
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
