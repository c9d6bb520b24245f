#include "host/cli/study_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/normal_approximation.hpp"
#include "spat/throughput.hpp"

namespace spat::cli {
namespace {

std::vector<StepCommand> step_commands() {
  std::vector<StepCommand> commands;
  for (const Command& command : all_commands()) {
    if (command.plan != nullptr) {
      commands.push_back({.name = command.name, .groups = command.groups});
      std::erase(commands.back().groups, OptionGroup::kExport);
      std::erase(commands.back().groups, OptionGroup::kFailures);
    }
  }
  return commands;
}

}  // namespace

StudyPlan::StudyPlan(const std::filesystem::path& path, const Options& flags, Monitor& monitor,
                     const StopFlag& stop)
    : study_(read_study(path, flags, step_commands())) {
  for (const std::string& warning : study_.warnings) {
    monitor.warn(warning);
  }
  for (const Task& task : study_.tasks) {
    if (stop) {
      throw Interrupted();
    }
    try {
      for (const std::optional<std::size_t> search : searches_for(task)) {
        add(task, search, monitor);
      }
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      throw InputError(message.starts_with(path.string())
                           ? std::string(message)
                           : fmt::format("{}: in this step, {}", task.place, message));
    }
  }
}

std::vector<std::optional<std::size_t>> StudyPlan::searches_for(const Task& task) const {
  if (!task.pattern_is_found) {
    return {std::nullopt};
  }
  const Options& options = task.options;
  const PatternFile standard = pattern_from(options).file;
  std::vector<Search> searches = searches_.at(canonical_name(task.pattern_name));
  std::erase_if(searches,
                [&](const Search& search) { return search.size != size_of(standard.code); });
  if (searches.empty()) {
    throw InputError(
        fmt::format("no earlier step finds {} for ({},{}); add that code to its search",
                    quote(task.pattern_name), standard.code.k(), standard.code.n()));
  }
  // A step takes the pattern that was found for its own decoder and link, and without one, each.
  const System own =
      system_from(options, standard, std::ranges::max(iteration_counts_from(options)));
  const auto prefer = [&](const auto& wanted, auto member) {
    if (std::ranges::count(searches, wanted, member) != 0) {
      std::erase_if(searches, [&](const Search& search) { return search.*member != wanted; });
    }
  };
  prefer(own.decoder, &Search::decoder);
  prefer(own.link, &Search::link);
  std::vector<std::optional<std::size_t>> indices(searches.size());
  std::ranges::transform(searches, indices.begin(), &Search::index);
  return indices;
}

void StudyPlan::add(const Task& task, std::optional<std::size_t> search, Monitor& monitor) {
  if (size() == limits::kTasks) {
    throw InputError(fmt::format("the study passes {} tasks; split it", limits::kTasks));
  }
  const Command& command = *std::ranges::find(all_commands(), task.command, &Command::name);
  entries_.push_back({.task = &task, .command = &command, .search = search});
  const Experiment planned = experiment(size() - 1);
  const System& system = planned.system;
  precisions_.emplace(system.decoder.precision, &task);
  for (const std::string& sentence : planned.warnings) {
    if (warnings_.insert(sentence).second) {
      monitor.warn(sentence);
    }
  }
  if (command.name == "optimize") {
    std::vector<Search>& namesakes = searches_[canonical_name(task.found_name)];
    const CodeSize code_size = size_of(system.code());
    const auto earlier = std::ranges::count(namesakes, code_size, &Search::size);
    entries_.back().label =
        earlier == 0 ? task.found_name : fmt::format("{} ({})", task.found_name, earlier + 1);
    namesakes.push_back(
        {.index = size() - 1, .size = code_size, .decoder = system.decoder, .link = system.link});
  }
}

void StudyPlan::require_precisions(const Backend& backend) const {
  for (const auto& [precision, task] : precisions_) {
    try {
      require_precision(backend, precision);
    } catch (const InputError& error) {
      task->options.refuse("precision", error.what());
    }
  }
}

bool StudyPlan::is_ready(std::size_t index) const {
  const std::optional<std::size_t> search = entries_[index].search;
  return !search || entries_[*search].found;
}

ChosenPattern StudyPlan::pattern_of(std::size_t index) const {
  const Entry& entry = entries_[index];
  const Task& task = *entry.task;
  if (!entry.search) {
    ChosenPattern pattern = pattern_for(*entry.command, task.options);
    pattern.label = task.pattern_name.empty() ? pattern.label : task.pattern_name;
    return pattern;
  }
  const Entry& search = entries_[*entry.search];
  PatternFile file = search.found ? *search.found : pattern_of(*entry.search).file;
  apply_pattern_options(task.options, file);
  return {.file = std::move(file), .label = search.label};
}

Experiment StudyPlan::experiment(std::size_t index) const {
  const Entry& entry = entries_[index];
  Experiment experiment = plan_for(*entry.command, entry.task->options, pattern_of(index));
  experiment.label = entry.label.empty() ? experiment.label : entry.label;
  return experiment;
}

std::string StudyPlan::describe_task(std::size_t index, const Experiment& experiment) const {
  const System& system = experiment.system;
  return fmt::format("{:>{}} {} ({},{}), {}; {}{}{}", index + 1, fmt::to_string(size()).size(),
                     command(index).name, system.code().k(), system.code().n(), experiment.label,
                     describe(system.decoder),
                     system.link != Link() ? "; " + describe(system.link) : "",
                     system.code().transmissions() > 1
                         ? fmt::format("; {} transmissions", system.code().transmissions())
                         : "");
}

double Stopwatch::seconds_for(const Experiment& experiment) {
  constexpr double kTimingSeconds = 0.02;
  const System& system = experiment.system;
  const Code& code = system.code();
  Decoder decoder = system.decoder;
  double& speed = speeds_[{std::bit_width(static_cast<unsigned>(system.graph->edges())),
                           decoder.rule == Rule::kSpa, decoder.schedule, decoder.precision,
                           decoder.early_stop}];
  if (speed == 0) {
    decoder.iterations = Decoder().iterations;
    const System usual(code, decoder, system.link);
    const double snr_db =
        normal_approximation_snr_db(code.k(), code.all_bits(), 1e-3, system.link).value_or(0) + 2;
    speed = measure_throughput(*simulator_, usual, snr_db, {}, kTimingSeconds).frames_per_second *
            usual.work_per_frame();
  }
  return experiment.seconds + experiment.forecast() * system.work_per_frame() / speed;
}

}  // namespace spat::cli
