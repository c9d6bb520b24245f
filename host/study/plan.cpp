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
  if (options.has_alike("k") || options.has("matrix")) {
    options.remove("pattern");
  }
  return pattern_from(options).file;
}

/// A baseline that does not name its code has the rival's.
const Options& options_of_baseline(const Task& task) {
  const Options& own = task.baseline_options;
  return own.has_alike("k") || own.has("matrix") ? own : task.options;
}

FigureSettings settings_with(const Options& options, std::span<const Legend> legends) {
  FigureSettings settings = figure_settings_from(options);
  settings.legends.insert(settings.legends.end(), legends.begin(), legends.end());
  return settings;
}

/// Entry::pattern until the search has run, and each Search::size of it.
std::pair<Json, std::vector<CodeSize>> stand_in_for(const Request& request) {
  const auto file_of = [](const System& system) {
    return PatternFile{.code = system.code(), .layer_order = system.decoder.layer_order};
  };
  const PatternFile start = file_of(*system_of(request));
  const CodeSize size = size_of(start.code);
  if (std::holds_alternative<FamilyRequest>(request)) {
    return {block_order_json(standard_block_order(start.code.mother()), start),
            {{.base_graph = size.base_graph, .matrix = size.matrix}}};
  }
  const auto* design = std::get_if<DesignRequest>(&request);
  if (design == nullptr) {
    return {pattern_json(start), {size}};
  }
  std::pair<Json, std::vector<CodeSize>> lengths;
  for (const System& standard : design->brief.standards) {
    lengths.first.push_back(pattern_json(file_of(standard)));
    lengths.second.push_back({.k = standard.code().k(), .n = standard.code().n()});
  }
  return lengths;
}

std::string describe_task(const Request& request, const Names& names) {
  const System* system = system_of(request);
  if (system == nullptr) {
    return std::string(command_of(request));
  }
  const Code& code = system->code();
  const auto* family = std::get_if<FamilyRequest>(&request);
  const auto* design = std::get_if<DesignRequest>(&request);
  const std::size_t codes = (family != nullptr ? family->standards.size() : 0) +
                            (design != nullptr ? design->brief.standards.size() : 0);
  const std::string label = label_of(request);
  return fmt::format(
      "{} {}({},{}){}{}; {}{}{}{}{}", command_of(request),
      names.code.empty() ? "" : names.code + " ", system->k(), system->n(),
      codes > 1 ? fmt::format(" and {} more", codes - 1) : "", label.empty() ? "" : ", " + label,
      names.decoder.empty() ? "" : names.decoder + ": ", describe(system->decoder),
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

bool StudyPlan::Search::serves(const CodeSize& code) const {
  if (size.k == 0) {
    return size.matrix == code.matrix;
  }
  return size == (size.lifting == 0 ? CodeSize{.k = code.k, .n = code.n} : code);
}

std::vector<StudyPlan::Source> StudyPlan::sources_for(const Options& options,
                                                      const PatternName& name) const {
  if (!name.is_found) {
    return {std::nullopt};
  }
  const PatternFile own = code_of(options);
  const CodeSize size = size_of(own.code);
  std::vector<Search> searches = searches_.at(canonical_name(name.name));
  std::erase_if(searches, [&](const Search& search) { return !search.serves(size); });
  if (searches.empty()) {
    throw InputError(
        fmt::format("no earlier step finds {} for ({},{}); add that code to its search",
                    quote(name.name), size.k, size.n));
  }
  // A step takes the pattern that was found for its own decoder and link, and without one, each.
  const System system =
      system_from(options, {.file = own}, std::ranges::max(iteration_counts_from(options)));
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
  std::vector<CodeSize> served;
  std::tie(added.pattern, served) = stand_in_for(planned);
  std::vector<Search>& namesakes = searches_[canonical_name(task.found_name)];
  // All designs name their graph's file alike, and so do all families of matrices.
  const auto kind_of = [](const CodeSize& size) {
    return size.lifting == 0 ? CodeSize{.k = std::min(size.k, 1), .base_graph = size.base_graph}
                             : size;
  };
  std::set<std::size_t> alike;
  for (const Search& search : namesakes) {
    if (kind_of(search.size) == kind_of(served.front())) {
      alike.insert(search.index);
    }
  }
  const std::size_t earlier = alike.size();
  const bool has_own_decoder = std::ranges::none_of(alike, [&](std::size_t index) {
    return entries_[index].task->names.decoder == task.names.decoder;
  });
  added.label = earlier == 0 ? task.found_name
                             : fmt::format("{} ({})", task.found_name,
                                           has_own_decoder && !task.names.decoder.empty()
                                               ? task.names.decoder
                                               : fmt::to_string(earlier + 1));
  added.file_label =
      earlier == 0 ? task.found_name : fmt::format("{} {}", task.found_name, earlier + 1);
  for (const CodeSize& own : served) {
    namesakes.push_back(
        {.index = size() - 1, .size = own, .decoder = system->decoder, .link = system->link});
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
  const auto is_known = [&](Source source) { return !source || entries_[*source].is_found; };
  return is_known(entries_[index].pattern_source) && is_known(entries_[index].baseline_source);
}

void StudyPlan::set_found(std::size_t index, const Json& record) {
  Json& pattern = entries_[index].pattern;
  if (pattern.is_array()) {
    std::ranges::transform(record.at("codes"), pattern.begin(),
                           [](const Json& code) { return code.at("pattern"); });
  } else {
    pattern = record.at("pattern");
  }
  entries_[index].is_found = true;
}

PatternReference StudyPlan::reference_to(const Options& options, const PatternName& name,
                                         Source source, Options& own) const {
  if (!source) {
    return {.label = name.name};
  }
  // An order of blocks brings its base graph, and with that another Z.
  CodeSize size = size_of(code_of(options).code);
  size.lifting = options.has("lifting") ? size.lifting : 0;
  const Entry& search = entries_[*source];
  Json pattern = search.pattern;
  for (const Json& length : search.pattern.is_array() ? search.pattern : Json::array()) {
    if (length.at("k") == size.k && length.at("n") == size.n) {
      pattern = length;
    }
  }
  if (names_a_transport_block(options)) {
    own.remove("pattern");
    own.set("pattern", {.text = pattern.dump(), .origin = search.label});
    return {.label = search.label};
  }
  return {.label = search.label,
          .found = pattern_from_json(pattern, search.pattern.is_array() ? CodeSize() : size)};
}

Request StudyPlan::request(std::size_t index, Monitor& monitor) const {
  const Entry& entry = entries_[index];
  const Task& task = *entry.task;
  Options options = task.options;
  Options baseline_options = task.baseline_options;
  const StepPatterns step{
      .pattern = reference_to(task.options, task.pattern, entry.pattern_source, options),
      .baseline = reference_to(options_of_baseline(task), task.baseline, entry.baseline_source,
                               baseline_options),
      .baseline_options = baseline_options,
      .found_label = entry.label};
  return request_from(*task.command, options, step, monitor);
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
