#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/cli/study_plan.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat::cli {
namespace {

std::filesystem::path folder_for(const Context& context) {
  if (context.options.has("out")) {
    return context.options.path("out");
  }
  const std::string name = std::filesystem::path(context.operand).stem();
  return std::filesystem::path("results") /
         (context.options.is_on("quick") ? name + "-quick" : name);
}

void show_plan(const Context& context, StudyPlan& plan, Backend& backend) {
  const std::filesystem::path folder = folder_for(context);
  std::map<std::string, std::string> stored;
  if (Store::exists(folder)) {
    stored = Store::finished(folder);
  }
  Simulator simulator(backend, nullptr, &context.stop);
  Stopwatch stopwatch(simulator);
  Json rows = Json::array();
  double total = 0;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const Experiment experiment = plan.experiment(index);
    const Command& command = plan.command(index);
    const auto result = stored.find(settings_text(command, experiment));
    const bool done = result != stored.end() && plan.is_ready(index);
    if (done && command.name == "optimize") {
      plan.set_found(index,
                     parse_pattern(result->second, "the store", size_of(experiment.system.code())));
    }
    const double seconds = done ? 0 : stopwatch.seconds_for(experiment);
    total += seconds;
    context.show(fmt::format("{:>7}  {}\n", done ? "stored" : describe_seconds(seconds),
                             plan.describe_task(index, experiment)));
    rows.push_back({{"command", command.name},
                    {"label", experiment.label},
                    {"k", experiment.system.code().k()},
                    {"n", experiment.system.code().n()},
                    {"decoder", decoder_json(experiment.system.decoder)},
                    {"settings", experiment.settings},
                    {"stored", done},
                    {"estimated_seconds", seconds}});
    rows.back().update(link_json(experiment.system));
  }
  context.show("\n" + labelled_line("estimate", fmt::format("about {} for {} tasks, into {}",
                                                            describe_seconds(total), plan.size(),
                                                            folder.string())));
  context.show_json("run", {{"dry_run", true}, {"estimated_seconds", total}, {"tasks", rows}});
}

/// Runs one task, and returns its row of the JSON. A task that cannot be done costs no other.
Json run_task(Context& context, StudyPlan& plan, std::size_t index, Simulator& simulator) {
  const Experiment experiment = plan.experiment(index);
  const Command& command = plan.command(index);
  const std::string description = plan.describe_task(index, experiment);
  Json row{{"command", command.name}, {"label", experiment.label}};
  const auto fail = [&](std::string_view reason) {
    context.console.fail(fmt::format("{}: {}: {}", plan.place(index), description, reason));
    row["error"] = reason;
    return row;
  };
  if (!plan.is_ready(index)) {
    return fail("the search for its pattern failed; see that error");
  }
  context.console.set_heading(fmt::format("{}/{} ", index + 1, plan.size()));
  try {
    const Outcome outcome = perform(context, command, experiment, simulator, {});
    context.show(fmt::format("{}: {}\n", description, outcome.summary));
    if (outcome.found) {
      plan.set_found(index, *outcome.found);
      const Code& code = outcome.found->code;
      context.save(
          {{.name = slug(fmt::format("pattern {} {} {}", code.k(), code.n(), experiment.label)) +
                    ".json",
            .text = outcome.files.front().text}},
          outcome.origin());
    }
    if (context.json) {
      row.update(outcome.fields);
    }
    return row;
  } catch (const UnreachableTarget& error) {
    return fail(error.what());
  } catch (const TooFewFrames& error) {
    return fail(error.what());
  }
}

ExitStatus run_tasks(Context& context, StudyPlan& plan, Backend& backend) {
  const std::filesystem::path folder = folder_for(context);
  context.open_output(folder);
  Store& store = *context.store();
  store.keep_title(plan.title());
  Simulator simulator = context.simulator(backend);
  Json rows = Json::array();
  for (std::size_t index = 0; index < plan.size() && !context.stop; ++index) {
    rows.push_back(run_task(context, plan, index, simulator));
  }
  const bool interrupted = context.stop;
  context.log_end(simulator, interrupted);
  store.flush();
  context.show("\n");
  context.show_json("run", {{"report", context.write_report(folder).string()},
                            {"frames", simulator.frames()},
                            {"reused_frames", simulator.reused_frames()},
                            {"interrupted", interrupted},
                            {"tasks", rows}});
  if (interrupted) {
    return ExitStatus::kInterrupted;
  }
  return std::ranges::any_of(rows, [](const Json& row) { return row.contains("error"); })
             ? ExitStatus::kFailed
             : ExitStatus::kDone;
}

ExitStatus run_study(Context& flags, const Command& /*command*/) {
  StudyPlan plan(flags.operand, flags.options, flags.console, flags.stop);
  Context context(plan.run_options(), flags.operand, flags.console, flags.stop, flags.ranks);
  if (context.options.is_on("quiet")) {
    context.console.be_quiet();
  }
  const auto backend = context.backend({});
  plan.require_precisions(*backend);
  context.show(labelled_line("study", plan.title()));
  context.show_backend(*backend);
  context.show("\n");
  if (context.options.is_on("dry-run")) {
    show_plan(context, plan, *backend);
    return ExitStatus::kDone;
  }
  return run_tasks(context, plan, *backend);
}

}  // namespace

Command run_command() {
  using enum OptionGroup;
  return {.name = "run",
          .summary = "Run a study of codes, decoders and patterns, then write its report",
          .operand = "FILE.toml",
          .examples = {"spat run configs/paper/paper.toml --quick", "spat run study.toml --dry-run",
                       "spat run study.toml --out results/night"},
          .groups = {kStopRule, kStudy, kOut, kRun},
          .run = run_study};
}

}  // namespace spat::cli
