#include "host/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "host/study/toml_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

using Entry = TomlFile::Entry;
using Entries = std::vector<Entry>;

constexpr auto kTopKeys = std::to_array<std::string_view>(
    {"format", "title", "codes", "decoders", "patterns", "step", "quick"});
constexpr auto kStepKeys =
    std::to_array<std::string_view>({"command", "name", "code", "decoder", "quick"});

[[noreturn]] void refuse(const Entry& entry, std::string_view reason) {
  throw InputError(fmt::format("{}: {}: {}", entry.place, plain_line(entry.key), reason));
}

/// Removes the entry with this name, and returns it.
std::optional<Entry> take(Entries& entries, std::string_view name) {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  if (found == entries.end()) {
    return std::nullopt;
  }
  Entry entry = std::move(*found);
  entries.erase(found);
  if (const auto twin = std::ranges::find(entries, name, &Entry::name); twin != entries.end()) {
    refuse(*twin, fmt::format("{} sets the same thing; keep one", entry.place));
  }
  return entry;
}

const toml::table& table_of(const Entry& entry, std::string_view example) {
  if (!entry.node->is_table()) {
    refuse(entry, fmt::format("this must be a table, such as {}", example));
  }
  return *entry.node->as_table();
}

bool holds_for_the_whole_run(const OptionSpec& spec) {
  using enum OptionGroup;
  return spec.name != "seed" && belongs(spec, {kStudy, kOut, kReport, kRun});
}

/// Whether a list is one value of this option, and not a choice among values.
bool is_one_value(const Entry& entry, const toml::array& list, std::string_view command) {
  const std::string_view name = entry.name;
  const OptionSpec* spec = find_option(name);
  if (name == "layer-order") {
    return list.is_homogeneous(toml::node_type::integer);
  }
  const bool shared =
      command == "operating-point" && (name == "iterations" || name == "target-bler");
  // A convergence has one SNR.
  const bool listed = spec != nullptr && spec->value == "LIST" &&
                      (command != "convergence" || spec->group != OptionGroup::kSnr);
  return (shared || listed) && (list.empty() || !list.front().is_array());
}

/// A named code, decoder or pattern, or one that a search will find.
struct Named {
  Entry entry;
  Entries keys;
  bool is_found = false;
  bool used = false;
};

class Reader {
 public:
  Reader(const std::filesystem::path& path, const Options& flags,
         std::span<const StepCommand> commands)
      : path_(path), file_(path), flags_(flags), commands_(commands), top_(file_.top()) {}

  Study read() {
    read_heading();
    read_named("codes", {OptionGroup::kCode}, "short = {k = 64, n = 128}");
    read_named("decoders", {OptionGroup::kDecoder}, "fast = {rule = 'min-sum', iterations = 5}");
    read_named("patterns", {OptionGroup::kCode}, "mine = {puncture-blocks = [1]}");
    const std::optional<Entry> steps = take(top_, "step");
    quick_ = take_quick(top_);
    read_run_options();
    if (!steps || !steps->node->is_array_of_tables()) {
      throw InputError(fmt::format(
          "{}: a study needs steps; start each with [[step]], then a line such as command = "
          "'simulate'. A file of flags alone goes to a command's --config",
          steps ? steps->place : path_.string()));
    }
    for (const toml::node& step : *steps->node->as_array()) {
      read_step(step);
    }
    warn_of_idle_parts();
    return std::move(study_);
  }

 private:
  [[nodiscard]] std::string text_of(const Entry& entry) const {
    return plain_line(file_.value_of(entry, *entry.node).text);
  }

  static std::string label_of(const Entry& entry, const std::string& text) {
    if (trim(text).empty() || text.size() > limits::kLabelBytes) {
      refuse(entry, fmt::format("use from 1 to {} bytes of text", limits::kLabelBytes));
    }
    return text;
  }

  void read_heading() {
    if (const auto format = take(top_, "format");
        format && text_of(*format) != fmt::to_string(kStudyFormat)) {
      refuse(*format,
             fmt::format("this version of spat reads format {}; update spat, or correct it",
                         kStudyFormat));
    }
    const auto title = take(top_, "title");
    study_.title = title ? label_of(*title, text_of(*title)) : plain_line(path_.stem().string());
  }

  void read_named(const std::string& kind, const OptionGroups& groups, std::string_view example) {
    const std::optional<Entry> table = take(top_, kind);
    std::vector<Named>& list = named_[kind];
    for (Entry& entry : table ? file_.entries(table_of(*table, "[" + kind + "]")) : Entries()) {
      entry.key = label_of(entry, plain_line(entry.key));
      entry.name = canonical_name(entry.key);
      Named named{.entry = entry, .keys = {entry}};
      if (kind == "patterns" && entry.node->is_string()) {
        named.keys.front().name = "pattern";
      } else {
        named.keys = file_.entries(table_of(entry, example));
      }
      for (const Entry& key : named.keys) {
        TomlFile::require_option(key);
        if (!belongs(*find_option(key.name), groups)) {
          refuse(key, fmt::format("this is no setting of {}; move it to a step", kind));
        }
      }
      add_named(kind, list, std::move(named));
    }
  }

  void add_named(const std::string& kind, std::vector<Named>& list, Named named) {
    if (!index_.emplace(std::pair(kind, named.entry.name), list.size()).second) {
      refuse(named.entry, "the name is taken; choose another");
    }
    list.push_back(std::move(named));
  }

  Named* find_named(const std::string& kind, std::string_view name) {
    const auto found = index_.find({kind, canonical_name(plain_line(name))});
    return found != index_.end() ? &named_[kind][found->second] : nullptr;
  }

  /// Its keys are checked with or without --quick.
  Entries take_quick(Entries& entries) {
    const std::optional<Entry> quick = take(entries, "quick");
    Entries keys =
        quick ? file_.entries(table_of(*quick, "quick = {max-frames = 1e4}")) : Entries();
    for (const Entry& key : keys) {
      TomlFile::require_option(key);
      has_quick_ = true;
    }
    return flags_.is_on("quick") ? keys : Entries();
  }

  void read_run_options() {
    study_.run_options = flags_;
    for (Entries* entries : {&quick_, &top_}) {
      Options options;
      std::erase_if(*entries, [&](const Entry& entry) {
        TomlFile::require_option(entry, kTopKeys);
        const bool whole = holds_for_the_whole_run(*find_option(entry.name));
        if (whole) {
          options.set(entry.name, file_.value_of(entry, *entry.node));
        }
        return whole;
      });
      study_.run_options.fill_from(options);
    }
  }

  const StepCommand& take_command(Entries& entries, const std::string& place) const {
    std::vector<std::string_view> names(commands_.size());
    std::ranges::transform(commands_, names.begin(), &StepCommand::name);
    const std::optional<Entry> entry = take(entries, "command");
    const auto found = std::ranges::find(names, entry ? canonical_name(text_of(*entry)) : "");
    if (found == names.end()) {
      throw InputError(fmt::format("{}: a step needs `command =` and one of {}",
                                   entry ? entry->place : place, fmt::join(names, ", ")));
    }
    return commands_[found - names.begin()];
  }

  void read_step(const toml::node& node) {
    Entries entries = file_.entries(*node.as_table());
    const std::string place = file_.place_of(node);
    const StepCommand& command = take_command(entries, place);
    std::optional<Entry> name = take(entries, "name");
    const std::optional<Entry> codes = take(entries, "code");
    const std::optional<Entry> decoders = take(entries, "decoder");
    const Entries quick = take_quick(entries);
    require_step_options(entries, command);
    require_step_options(quick, command);
    if (name && command.name != "optimize") {
      refuse(*name, "only an optimize step finds a pattern to name; leave it out");
    }

    // What is set first wins, and what is multiplied first changes slowest.
    tasks_ = {{.command = std::string(command.name),
               .options = study_.run_options,
               .place = place,
               .found_name = name ? label_of(*name, text_of(*name)) : "found"}};
    command_ = &command;
    multiply_by_names("codes", codes, {quick, quick_, entries});
    multiply_by_names("decoders", decoders, {quick, quick_, entries});
    for (const Entries& layer : {quick, quick_, entries, top_}) {
      tasks_ = with_layer(tasks_, layer, /*resolve_patterns=*/true);
    }
    require_room(study_.tasks.size() + tasks_.size(), place);
    std::ranges::move(tasks_, std::back_inserter(study_.tasks));

    if (name) {
      name->key = text_of(*name);
      name->name = canonical_name(name->key);
      // Several steps may find patterns of one name, for other codes or decoders.
      if (const Named* same = find_named("patterns", name->key);
          same == nullptr || !same->is_found) {
        add_named("patterns", named_["patterns"], {.entry = *name, .is_found = true, .used = true});
      }
    }
  }

  static void require_step_options(const Entries& entries, const StepCommand& command) {
    for (const Entry& entry : entries) {
      TomlFile::require_option(entry, kStepKeys);
      const OptionSpec& spec = *find_option(entry.name);
      if (holds_for_the_whole_run(spec)) {
        refuse(entry, "this holds for the whole study; move it to the top of the file");
      }
      if (!belongs(spec, command.groups)) {
        refuse(entry, fmt::format("{} does not take it; leave it out", command.name));
      }
    }
  }

  static void require_room(std::size_t tasks, const std::string& place) {
    if (tasks > limits::kTasks) {
      throw InputError(fmt::format("{}: the lists multiply out to over {} tasks; split the study",
                                   place, limits::kTasks));
    }
  }

  /// The values that a key stands for: one, or each of its list.
  [[nodiscard]] std::vector<Options::Value> choices_of(const Entry& entry) const {
    const toml::array* list = entry.node->as_array();
    if (list == nullptr || is_one_value(entry, *list, command_->name)) {
      return {file_.value_of(entry, *entry.node)};
    }
    if (list->empty()) {
      refuse(entry, "the list is empty; give a value, or leave it out");
    }
    std::vector<Options::Value> values;
    for (const toml::node& item : *list) {
      values.push_back(file_.value_of(entry, item));
    }
    return values;
  }

  /// Without a choice, a step takes every name. `overrides` keep their keys out of the named ones.
  void multiply_by_names(const std::string& kind, const std::optional<Entry>& choice,
                         std::initializer_list<Entries> overrides) {
    std::vector<Named*> chosen;
    for (const Options::Value& value :
         choice ? choices_of(*choice) : std::vector<Options::Value>()) {
      chosen.push_back(find_named(kind, value.text));
      if (chosen.back() == nullptr) {
        throw InputError(fmt::format("{}: [{}] has no {}; {}", value.origin, kind,
                                     quote(value.text), suggestion(kind, value.text)));
      }
    }
    for (std::size_t index = 0; !choice && index < named_[kind].size(); ++index) {
      chosen.push_back(&named_[kind][index]);
    }
    std::vector<Task> product;
    for (const Task& task : tasks_) {
      for (Named* named : chosen) {
        Entries keys = named->keys;
        for (const Entries& entries : overrides) {
          std::erase_if(keys, [&](const Entry& key) {
            return std::ranges::any_of(
                entries, [&](const Entry& entry) { return are_alike(key.name, entry.name); });
          });
        }
        named->used = true;
        std::ranges::move(with_layer({task}, keys, false), std::back_inserter(product));
        require_room(product.size(), task.place);
      }
    }
    if (!chosen.empty()) {
      tasks_ = std::move(product);
    }
  }

  std::string suggestion(const std::string& kind, std::string_view name) {
    std::vector<std::string_view> names;
    for (const Named& named : named_[kind]) {
      names.push_back(named.entry.key);
    }
    return names.empty() ? "name it there"
                         : fmt::format("did you mean {}?", quote(nearest_name(name, names)));
  }

  /// Multiplies the tasks by each key of one table that they do not have yet.
  std::vector<Task> with_layer(std::vector<Task> tasks, const Entries& layer,
                               bool resolve_patterns) {
    Options seen;
    for (const Entry& entry : layer) {
      if (!belongs(*find_option(entry.name), command_->groups)) {
        continue;
      }
      const std::vector<Options::Value> values = choices_of(entry);
      seen.set(entry.name, values.front());
      std::vector<Task> product;
      for (Task& task : tasks) {
        const bool has_pattern = !task.pattern_name.empty() && are_alike(entry.name, "pattern");
        if (task.options.has_alike(entry.name) || (resolve_patterns && has_pattern)) {
          product.push_back(std::move(task));
          continue;
        }
        for (const Options::Value& value : values) {
          add_choice(task, entry, value, resolve_patterns, product);
          require_room(product.size(), entry.place);
        }
      }
      tasks = std::move(product);
    }
    return tasks;
  }

  void add_choice(Task task, const Entry& entry, const Options::Value& value, bool resolve_patterns,
                  std::vector<Task>& product) {
    Named* named =
        resolve_patterns && entry.name == "pattern" ? find_named("patterns", value.text) : nullptr;
    if (named == nullptr) {
      task.options.set(entry.name, value);
      product.push_back(std::move(task));
      return;
    }
    named->used = true;
    task.pattern_name = named->entry.key;
    task.pattern_is_found = named->is_found;
    std::ranges::move(with_layer({task}, named->keys, false), std::back_inserter(product));
  }

  void warn_of_idle_parts() {
    for (const auto& [kind, list] : named_) {
      for (const Named& named : list) {
        if (!named.used) {
          study_.warnings.push_back(
              fmt::format("{}: no step uses {}", named.entry.place, quote(named.entry.key)));
        }
      }
    }
    if (flags_.is_on("quick") && !has_quick_) {
      study_.warnings.push_back(
          fmt::format("--quick has no effect, since {} has no quick table", path_.string()));
    }
  }

  std::filesystem::path path_;
  TomlFile file_;
  const Options& flags_;
  std::span<const StepCommand> commands_;
  /// What is left of the top of the file, and of its [quick]: defaults for the steps.
  Entries top_;
  Entries quick_;
  bool has_quick_ = false;
  /// By "codes", "decoders" and "patterns".
  std::map<std::string, std::vector<Named>> named_;
  std::map<std::pair<std::string, std::string>, std::size_t> index_;
  /// The step in hand.
  const StepCommand* command_ = nullptr;
  std::vector<Task> tasks_;
  Study study_;
};

}  // namespace

Study read_study(const std::filesystem::path& path, const Options& flags,
                 std::span<const StepCommand> commands) {
  return Reader(path, flags, commands).read();
}

}  // namespace spat
