#include "host/study/step_tasks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/text/words.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

/// Whether a list is one value of this option, and not a choice among values.
bool is_one_value(const TomlFile::Entry& entry, const toml::array& list, const Command& command) {
  if (entry.name == "layer-order") {
    return list.is_homogeneous(toml::node_type::integer);
  }
  const OptionSpec* spec = find_option(entry.name);
  const bool takes_list = spec != nullptr && spec->value == "LIST"
                              ? std::ranges::count(command.single_options, entry.name) == 0
                              : std::ranges::count(command.list_options, entry.name) != 0;
  return takes_list && (list.empty() || !list.front().is_array());
}

void require_room(std::size_t tasks, const std::string& place) {
  if (tasks > limits::kTasks) {
    throw InputError(fmt::format("{}: the lists multiply out to over {} tasks; split the study",
                                 place, limits::kTasks));
  }
}

}  // namespace

std::vector<Options::Value> StepTasks::choices_of(const Entry& entry) const {
  const toml::array* list = entry.node->as_array();
  if (list == nullptr || is_one_value(entry, *list, command_)) {
    return {file_.value_of(entry, *entry.node)};
  }
  if (list->empty()) {
    entry.refuse("the list is empty; give a value, or leave it out");
  }
  std::vector<Options::Value> values;
  for (const toml::node& item : *list) {
    values.push_back(file_.value_of(entry, item));
  }
  return values;
}

std::vector<Named*> StepTasks::chosen_names(const std::string& kind,
                                            const std::optional<Entry>& choice) {
  std::vector<Named*> chosen;
  for (const Options::Value& value : choice ? choices_of(*choice) : std::vector<Options::Value>()) {
    chosen.push_back(names_.find(kind, value.text));
    if (chosen.back() == nullptr) {
      throw InputError(fmt::format("{}: [{}] has no {}; {}", value.origin, kind, quote(value.text),
                                   names_.suggestion(kind, value.text)));
    }
  }
  for (std::size_t index = 0; !choice && index < names_.all(kind).size(); ++index) {
    chosen.push_back(&names_.all(kind)[index]);
  }
  return chosen;
}

void StepTasks::join_codes(const std::optional<Entry>& choice,
                           std::initializer_list<Entries> overrides) {
  const auto has_k = [](const Entries& entries) {
    return std::ranges::count(entries, "k", &Entry::name) != 0;
  };
  if (std::ranges::any_of(overrides, has_k)) {
    if (choice) {
      choice->refuse("the step lists its own k; keep one");
    }
    return;
  }
  std::map<std::string, Options::Value> joined;
  for (Named* named : chosen_names("codes", choice)) {
    named->used = true;
    for (const Entry& key : named->keys) {
      const Options::Value value = file_.value_of(key, *key.node);
      const auto [place, is_new] = joined.try_emplace(key.name, value);
      if (!is_new && (key.name == "k" || key.name == "n")) {
        place->second.text += "," + value.text;
      } else if (place->second.text != value.text) {
        key.refuse("the codes of a family differ only in k and n; choose others with `code =`");
      }
    }
  }
  Options family;
  for (const auto& [name, value] : joined) {
    family.set(name, value);
  }
  tasks_.front().options.fill_from(family);
}

void StepTasks::multiply_by_names(const std::string& kind, const std::optional<Entry>& choice,
                                  std::initializer_list<Entries> overrides) {
  const std::vector<Named*> chosen = chosen_names(kind, choice);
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

std::vector<Task> StepTasks::with_layer(std::vector<Task> tasks, const Entries& layer,
                                        bool resolve_patterns) {
  Options seen;
  for (const Entry& entry : layer) {
    if (!belongs(*find_option(entry.name), command_.groups)) {
      continue;
    }
    const std::vector<Options::Value> values = choices_of(entry);
    seen.set(entry.name, values.front());
    std::vector<Task> product;
    for (Task& task : tasks) {
      const bool has_pattern = (!task.pattern.name.empty() && are_alike(entry.name, "pattern")) ||
                               (!task.baseline.name.empty() && entry.name == "baseline");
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

void StepTasks::add_choice(Task task, const Entry& entry, const Options::Value& value,
                           bool resolve_patterns, std::vector<Task>& product) {
  const bool takes_name = resolve_patterns && (entry.name == "pattern" || entry.name == "baseline");
  Named* named = takes_name ? names_.find("patterns", value.text) : nullptr;
  if (named == nullptr) {
    task.options.set(entry.name, value);
    product.push_back(std::move(task));
    return;
  }
  named->used = true;
  const PatternName name{.name = named->entry.key, .is_found = named->is_found};
  if (entry.name == "pattern") {
    task.pattern = name;
    std::ranges::move(with_layer({task}, named->keys, false), std::back_inserter(product));
    return;
  }
  task.baseline = name;
  for (const Task& own : with_layer({Task{.place = task.place}}, named->keys, false)) {
    task.baseline.keys = own.options;
    product.push_back(task);
  }
}

void StepTasks::append_to(std::vector<Task>& all) {
  require_room(all.size() + tasks_.size(), tasks_.front().place);
  std::ranges::move(tasks_, std::back_inserter(all));
}

}  // namespace spat
