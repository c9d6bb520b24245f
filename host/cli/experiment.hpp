#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "host/cli/command.hpp"

namespace spat::cli {

struct Outcome {
  /// The command's own fields of its JSON.
  Json fields;
  /// The result in a few words, for a study's table.
  std::string summary;
  std::vector<OutputFile> files;
  /// What a search found.
  std::optional<PatternFile> found;
  bool interrupted = false;
  /// The experiment's settings_text(), which perform() fills in.
  std::string settings;

  [[nodiscard]] Origin origin() const { return {.settings = settings, .finished = !interrupted}; }
};

/// Where an experiment shows its tables. A study shows none.
struct Display {
  std::function<void(std::string_view)> show = [](std::string_view) {};
  bool unicode = false;
};

/// One command with its options checked, ready to run alone or in a study.
struct Experiment {
  System system;
  /// Of the pattern that it measures, or finds.
  std::string label;
  /// All that its result depends on, besides the system.
  Json settings;
  /// About how many frames of the system it will take.
  std::function<double()> forecast;
  std::function<Outcome(Simulator&, const Display&)> run;
  /// Of a budget, on top of the forecast.
  double seconds = 0;
  /// What a report compares the pattern with; by default, standard_from() the options.
  std::optional<System> standard;
  std::vector<std::string> warnings;
  /// What the options say of the code that the system does not: `matrix`, `retransmit` and `ncb`.
  Json names = Json::object();
  bool simulates = true;
};

Json stop_rule_json(StopRule rule);
Json curve_settings_json(const CurveSettings& settings);

/// The pattern that the options give to this command.
ChosenPattern pattern_for(const Command& command, const Options& options);

/// Command::plan, with all that its options call for in the way of warnings.
Experiment plan_for(const Command& command, const Options& options, const ChosenPattern& pattern);

/// What a store files the experiment's result under.
std::string settings_text(const Command& command, const Experiment& experiment);

/// Adds the fields of every Monte Carlo result.
void add_run_fields(Json& fields, const Backend& backend, const Json& seed, bool interrupted);

/// For a stored result: adds `standard`, unless that is the plain 5G pattern with the system's Z
/// and decoder.
void add_standard(Json& fields, const System& standard);

/// The lines that head a command's text.
std::string heading_of(const Experiment& experiment, std::string_view pattern);

/// Stores a result, if there is a store.
void keep(Context& context, const Command& command, const Experiment& experiment, Json fields,
          bool complete);

/// Runs the experiment, adds those fields, and stores the result.
Outcome perform(Context& context, const Command& command, const Experiment& experiment,
                Simulator& simulator, const Display& display);

/// Command::run for a command that is its plan and no more.
ExitStatus run_experiment(Context& context, const Command& command);

}  // namespace spat::cli
