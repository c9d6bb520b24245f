#include "host/study/step_tasks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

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

/// Throws InputError if two keys are ways to say one thing.
void require_distinct(const TomlFile::Entries& keys) {
  Options seen;
  for (const TomlFile::Entry& entry : keys) {
    seen.set(entry.name, {.origin = fmt::format("{}: {}", entry.place, plain_line(entry.key))});
  }
}

/// Only a transport block has both an n and a rate, so the two show one as well.
bool sets_transport_block(const TomlFile::Entries& keys) {
  const auto is_length = [](const TomlFile::Entry& key) { return are_alike(key.name, "n"); };
  return std::ranges::count(keys, "tbs", &TomlFile::Entry::name) != 0 ||
         std::ranges::count_if(keys, is_length) > 1;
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
  std::map<std::string, std::set<std::string>> distinct;
  for (Named* named : chosen_names("codes", choice)) {
    named->used = true;
    for (const Entry& key : named->keys) {
      const Options::Value value = file_.value_of(key, *key.node);
      const auto [place, is_new] = joined.try_emplace(key.name, value);
      if (!is_new && (key.name == "k" || key.name == "n")) {
        place->second.text += "," + value.text;
      } else if (key.name != "rate" && place->second.text != value.text) {
        key.refuse("the codes of a family differ only in k and n; choose others with `code =`");
      }
      if (key.name == "k" || key.name == "rate") {
        distinct[key.name].insert(value.text);
      }
    }
  }
  if (joined.contains("rate") && joined.contains("k")) {
    if (distinct["k"].size() * distinct["rate"].size() != count_pieces(joined["k"].text, ",")) {
      throw InputError(
          joined["rate"].origin +
          ": a family has each k at each rate; name all those codes, or give each its n");
    }
    for (const auto& [name, values] : distinct) {
      joined[name].text = fmt::to_string(fmt::join(values, ","));
    }
  }
  Options family;
  for (const auto& [name, value] : joined) {
    family.set(name, value);
  }
  tasks_.front().options.fill_from(family);
}

void StepTasks::multiply_by_names(const std::string& kind, const std::optional<Entry>& choice,
                                  std::initializer_list<Entries> overrides,
                                  std::string Names::* name, Side side) {
  const std::vector<Named*> chosen = chosen_names(kind, choice);
  std::vector<Task> product;
  for (Task task : tasks_) {
    for (Named* named : chosen) {
      Entries keys = named->keys;
      for (const Entries& entries : overrides) {
        const bool is_block = sets_transport_block(named->keys) || sets_transport_block(entries);
        std::erase_if(keys, [&](const Entry& key) {
          return std::ranges::any_of(entries, [&](const Entry& entry) {
            return exclude_each_other(key.name, entry.name, is_block);
          });
        });
      }
      named->used = true;
      task.names.*name = named->entry.key;
      std::ranges::move(with_keys({task}, keys, side), std::back_inserter(product));
      require_room(product.size(), task.place);
    }
  }
  if (!chosen.empty()) {
    tasks_ = std::move(product);
  }
}

void StepTasks::multiply_by_decoders(const std::optional<Entry>& choice,
                                     const std::optional<Entry>& for_baseline,
                                     std::initializer_list<Entries> overrides) {
  multiply_by_names("decoders", choice, overrides, &Names::decoder,
                    for_baseline ? Side::kRival : Side::kBoth);
  if (for_baseline) {
    multiply_by_names("decoders", for_baseline, overrides, &Names::baseline_decoder,
                      Side::kBaseline);
  }
}

void StepTasks::multiply_by_keys(const Entries& layer) {
  require_distinct(layer);
  for (const Entry& entry : layer) {
    if (!belongs(*find_option(entry.name), command_.groups)) {
      continue;
    }
    if (entry.name == "pattern" || entry.name == "baseline") {
      multiply_by_patterns(entry);
    } else {
      tasks_ = with_key(std::move(tasks_), entry, Side::kBoth, sets_transport_block(layer));
    }
  }
}

std::vector<Task> StepTasks::with_keys(std::vector<Task> tasks, const Entries& keys,
                                       Side side) const {
  require_distinct(keys);
  for (const Entry& entry : keys) {
    if (belongs(*find_option(entry.name), command_.groups)) {
      tasks = with_key(std::move(tasks), entry, side, sets_transport_block(keys));
    }
  }
  return tasks;
}

std::vector<Task> StepTasks::with_key(std::vector<Task> tasks, const Entry& entry, Side side,
                                      bool in_transport_block) const {
  // What says which bits are sent is for a baseline only in its own entry.
  const bool is_pattern = are_alike(entry.name, "pattern");
  const bool for_baseline =
      side == Side::kBaseline || (side == Side::kBoth && !is_pattern && entry.name != "rv" &&
                                  command_.takes(OptionGroup::kBaseline));
  const std::vector<Options::Value> values = choices_of(entry);
  std::vector<Task> product;
  for (Task& task : tasks) {
    const bool is_named = is_pattern && side == Side::kBoth && !task.pattern.name.empty();
    const bool sets_rival = side != Side::kBaseline && !is_named &&
                            !task.options.rules_out(entry.name, in_transport_block);
    const bool sets_baseline =
        for_baseline && !task.baseline_options.rules_out(entry.name, in_transport_block);
    if (!sets_rival && !sets_baseline) {
      product.push_back(std::move(task));
      continue;
    }
    for (const Options::Value& value : values) {
      Task& chosen = product.emplace_back(task);
      if (sets_rival) {
        chosen.options.set(entry.name, value);
      }
      if (sets_baseline) {
        chosen.baseline_options.set(entry.name, value);
      }
      require_room(product.size(), entry.place);
    }
  }
  return product;
}

void StepTasks::multiply_by_patterns(const Entry& entry) {
  const Side side = entry.name == "pattern" ? Side::kRival : Side::kBaseline;
  const std::vector<Options::Value> values = choices_of(entry);
  std::vector<Task> product;
  for (Task& task : tasks_) {
    if (!(side == Side::kRival ? task.pattern : task.baseline).name.empty() ||
        (side == Side::kRival ? task.options : task.baseline_options).has_alike("pattern")) {
      product.push_back(std::move(task));
      continue;
    }
    for (const Options::Value& value : values) {
      std::ranges::move(with_pattern(task, value, side), std::back_inserter(product));
      require_room(product.size(), entry.place);
    }
    if (side == Side::kRival && !command_.finds_a_pattern()) {
      add_rivals(task, product);
    }
  }
  tasks_ = std::move(product);
}

std::vector<Task> StepTasks::with_pattern(Task task, const Options::Value& value, Side side) {
  Options& options = side == Side::kRival ? task.options : task.baseline_options;
  Named* named = names_.find("patterns", value.text);
  if (named == nullptr) {
    options.set("pattern", value);
    return {std::move(task)};
  }
  named->used = true;
  (side == Side::kRival ? task.pattern : task.baseline) = {.name = named->entry.key,
                                                           .is_found = named->is_found};
  if (side == Side::kRival && !named->is_found) {
    task.names.pattern = named->entry.key;
  }
  for (const Entry& key : named->keys) {
    if (key.name == "layer-order" || key.name == "matrix") {
      options.remove(key.name);
    }
  }
  return with_keys({std::move(task)}, named->keys, side);
}

void StepTasks::add_rivals(const Task& task, std::vector<Task>& product) {
  for (const std::filesystem::path& path : task.options.paths("rival")) {
    has_rivals_ = true;
    Task& rival = product.emplace_back(task);
    rival.pattern.name = rival.names.pattern = plain_line(path.filename().string());
    const std::string key =
        canonical_name(path.extension().string()) == ".json" ? "pattern" : "matrix";
    rival.options.remove(key);
    rival.options.remove("base-graph");
    rival.options.set(key, {.text = path.string(), .origin = task.options.at("rival").origin});
  }
}

void StepTasks::append_to(std::vector<Task>& all) {
  // A rival is designed together with its layer order, which the study's author could not know.
  for (Task& task : tasks_) {
    Options& options = task.options;
    if (options.has("rival") && options.has("pattern") && options.has("layer-order") &&
        options.at("pattern").origin == options.at("rival").origin) {
      Options::Value order = options.at("layer-order");
      order.is_fallback = true;
      options.remove("layer-order");
      options.set("layer-order", std::move(order));
    }
  }
  require_room(all.size() + tasks_.size(), tasks_.front().place);
  std::ranges::move(tasks_, std::back_inserter(all));
}

}  // namespace spat
