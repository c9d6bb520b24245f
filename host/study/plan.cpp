#include "host/study/plan.hpp"

#include <fmt/format.h>

#include <set>

#include "host/code/pattern_json.hpp"
#include "host/config/figure_options.hpp"
#include "host/config/pattern_choice.hpp"
#include "host/config/system_options.hpp"
#include "host/text/words.hpp"
#include "spat/stop.hpp"

namespace spat {
namespace {

/// A study saves no exports or failing frames, whose files would have no names of their own.
std::vector<Command> step_commands() {
  std::vector<Command> commands;
  for (Command command : all_commands()) {
    if (command.action == Command::Action::kExperiment) {
      std::erase(command.groups, OptionGroup::kExport);
      std::erase(command.groups, OptionGroup::kFailures);
      commands.push_back(std::move(command));
    }
  }
  return commands;
}

/// Passes each warning on once, however many tasks give it.
class DistinctWarnings final : public Monitor {
 public:
  explicit DistinctWarnings(Monitor& monitor) : monitor_(&monitor) {}

  void warn(std::string_view message) override {
    if (given_.emplace(message).second) {
      monitor_->warn(message);
    }
  }

 private:
  Monitor* monitor_;
  std::set<std::string> given_;
};

/// The task's code, apart from any pattern that it names.
PatternFile code_of(Options options) {
  if (options.has("k") || options.has("matrix")) {
    options.remove("pattern");
  }
  return pattern_from(options).file;
}

/// A baseline that does not name its code has the rival's.
const Options& options_of_baseline(const Task& task) {
  const Options& own = task.baseline_options;
  return own.has("k") || own.has("matrix") ? own : task.options;
}

FigureSettings settings_with(const Options& options, std::span<const Legend> legends) {
  FigureSettings settings = figure_settings_from(options);
  settings.legends.insert(settings.legends.end(), legends.begin(), legends.end());
  return settings;
}

std::string describe_task(const Request& request, const Names& names) {
  const System* system = system_of(request);
  if (system == nullptr) {
    return std::string(command_of(request));
  }
  const Code& code = system->code();
  const auto* family = std::get_if<FamilyRequest>(&request);
  const std::string label = label_of(request);
  return fmt::format(
      "{} {}({},{}){}{}; {}{}{}{}{}", command_of(request),
      names.code.empty() ? "" : names.code + " ", code.k(), code.n(),
      family != nullptr ? fmt::format(" and {} more", family->standards.size() - 1) : "",
      label.empty() ? "" : ", " + label, names.decoder.empty() ? "" : names.decoder + ": ",
      describe(system->decoder),
      names.baseline_decoder.empty() ? "" : "; the baseline with " + names.baseline_decoder,
      system->link != Link() ? "; " + describe(system->link) : "",
      code.transmissions() > 1 ? fmt::format("; {} transmissions", code.transmissions()) : "");
}

}  // namespace

StudyPlan::StudyPlan(const std::filesystem::path& path, const Options& flags, Monitor& monitor)
    : commands_(step_commands()), file_(read_study(path, flags, commands_)) {
  DistinctWarnings warnings(monitor);
  for (const std::string& warning : file_.warnings) {
    warnings.warn(warning);
  }
  layout_.settings = settings_with(file_.run_options, file_.legends);
  for (const auto& [exhibit, options] : file_.exhibits) {
    layout_.exhibits.push_back(exhibit);
    layout_.exhibits.back().settings = settings_with(options, exhibit.settings.legends);
  }
  for (const Task& task : file_.tasks) {
    StopScope::throw_if_stopped();
    try {
      for (const Source pattern : sources_for(task.options, task.pattern)) {
        for (const Source baseline : sources_for(options_of_baseline(task), task.baseline)) {
          add({.task = &task, .pattern_source = pattern, .baseline_source = baseline}, warnings);
        }
      }
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      throw InputError(message.starts_with(path.string())
                           ? std::string(message)
                           : fmt::format("{}: in this step, {}", task.place, message));
    }
  }
}

std::vector<StudyPlan::Source> StudyPlan::sources_for(const Options& options,
                                                      const PatternName& name) const {
  if (!name.is_found) {
    return {std::nullopt};
  }
  const PatternFile own = code_of(options);
  const CodeSize size = size_of(own.code);
  std::vector<Search> searches = searches_.at(canonical_name(name.name));
  std::erase_if(searches, [&](const Search& search) {
    return search.size.k == 0 ? size.matrix != nullptr : search.size != size;
  });
  if (searches.empty()) {
    throw InputError(
        fmt::format("no earlier step finds {} for ({},{}); add that code to its search",
                    quote(name.name), size.k, size.n));
  }
  // A step takes the pattern that was found for its own decoder and link, and without one, each.
  const System system = system_from(options, own, std::ranges::max(iteration_counts_from(options)));
  const auto prefer = [&](const auto& suits) {
    if (std::ranges::any_of(searches, suits)) {
      std::erase_if(searches, std::not_fn(suits));
    }
  };
  prefer([&](const Search& search) { return search.size.base_graph == size.base_graph; });
  prefer([&](const Search& search) { return search.decoder == system.decoder; });
  prefer([&](const Search& search) { return search.link == system.link; });
  std::vector<Source> sources(searches.size());
  std::ranges::transform(searches, sources.begin(), &Search::index);
  return sources;
}

void StudyPlan::add(Entry entry, Monitor& monitor) {
  if (size() == limits::kTasks) {
    throw InputError(fmt::format("the study passes {} tasks; split it", limits::kTasks));
  }
  const Task& task = *entry.task;
  Entry& added = entries_.emplace_back(std::move(entry));
  const Request planned = request(size() - 1, monitor);
  const System* system = system_of(planned);
  if (system != nullptr && task.command->hardware != Command::Hardware::kNone) {
    precisions_.emplace(system->decoder.precision, &task);
  }
  if (system == nullptr || !task.command->finds_a_pattern()) {
    return;
  }
  const Code& code = system->code();
  const PatternFile start{.code = code, .layer_order = system->decoder.layer_order};
  const bool is_family = task.command->takes(OptionGroup::kFamily);
  const CodeSize served =
      is_family ? CodeSize{.base_graph = code.mother().base_graph} : size_of(code);
  std::vector<Search>& namesakes = searches_[canonical_name(task.found_name)];
  const auto earlier = std::ranges::count(namesakes, served, &Search::size);
  const bool has_own_decoder = std::ranges::none_of(namesakes, [&](const Search& search) {
    return search.size == served &&
           entries_[search.index].task->names.decoder == task.names.decoder;
  });
  added.label = earlier == 0 ? task.found_name
                             : fmt::format("{} ({})", task.found_name,
                                           has_own_decoder && !task.names.decoder.empty()
                                               ? task.names.decoder
                                               : fmt::to_string(earlier + 1));
  added.file_label =
      earlier == 0 ? task.found_name : fmt::format("{} {}", task.found_name, earlier + 1);
  added.pattern = is_family ? block_order_json(standard_block_order(code.mother()), start)
                            : pattern_json(start);
  namesakes.push_back(
      {.index = size() - 1, .size = served, .decoder = system->decoder, .link = system->link});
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
  const auto is_known = [&](Source source) { return !source || entries_[*source].is_found; };
  return is_known(entries_[index].pattern_source) && is_known(entries_[index].baseline_source);
}

void StudyPlan::set_found(std::size_t index, const Json& record) {
  entries_[index].pattern = record.at("pattern");
  entries_[index].is_found = true;
}

PatternReference StudyPlan::reference_to(const Options& options, const PatternName& name,
                                         Source source) const {
  if (!source) {
    return {.label = name.name};
  }
  // An order of blocks brings its base graph, and with that another Z.
  CodeSize size = size_of(code_of(options).code);
  size.lifting = options.has("lifting") ? size.lifting : 0;
  const Entry& search = entries_[*source];
  return {.label = search.label, .found = pattern_from_json(search.pattern, size)};
}

Request StudyPlan::request(std::size_t index, Monitor& monitor) const {
  const Entry& entry = entries_[index];
  const Task& task = *entry.task;
  return request_from(
      *task.command, task.options,
      {.pattern = reference_to(task.options, task.pattern, entry.pattern_source),
       .baseline = reference_to(options_of_baseline(task), task.baseline, entry.baseline_source),
       .baseline_options = task.baseline_options,
       .found_label = entry.label},
      monitor);
}

StudyTask StudyPlan::task(std::size_t index) const {
  // The warnings came when the study was read.
  Monitor silent;
  Request planned = request(index, silent);
  const Names& names = entries_[index].task->names;
  std::string description = fmt::format("{:>{}} {}", index + 1, fmt::to_string(size()).size(),
                                        describe_task(planned, names));
  return {.place = entries_[index].task->place,
          .description = std::move(description),
          .request = std::move(planned),
          .names = names};
}

}  // namespace spat
