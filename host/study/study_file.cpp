#include "host/study/study_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "host/study/step_tasks.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

using Entry = TomlFile::Entry;
using Entries = TomlFile::Entries;

constexpr auto kTopKeys = std::to_array<std::string_view>(
    {"format", "title", "codes", "decoders", "patterns", "step", "quick", "figure", "table"});
constexpr auto kStepKeys = std::to_array<std::string_view>(
    {"command", "name", "code", "decoder", "baseline-decoder", "quick"});

/// Removes the entry with this name, and returns it.
std::optional<Entry> take(Entries& entries, std::string_view name) {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  if (found == entries.end()) {
    return std::nullopt;
  }
  Entry entry = std::move(*found);
  entries.erase(found);
  if (const auto twin = std::ranges::find(entries, name, &Entry::name); twin != entries.end()) {
    twin->refuse(fmt::format("{} sets the same thing; keep one", entry.place));
  }
  return entry;
}

const toml::table& table_of(const Entry& entry, std::string_view example) {
  if (!entry.node->is_table()) {
    entry.refuse(fmt::format("this must be a table, such as {}", example));
  }
  return *entry.node->as_table();
}

bool holds_for_the_whole_run(const OptionSpec& spec) {
  using enum OptionGroup;
  return spec.name != "seed" && belongs(spec, {kStudy, kFigures, kFrames, kOut, kReport, kRun});
}

/// The named codes and decoders that a table chooses.
struct ChosenNames {
  std::optional<Entry> codes;
  std::optional<Entry> decoders;
};

ChosenNames take_names(Entries& entries) {
  return {.codes = take(entries, "code"), .decoders = take(entries, "decoder")};
}

class Reader {
 public:
  Reader(const std::filesystem::path& path, const Options& flags, std::span<const Command> commands)
      : path_(path), file_(path), flags_(flags), commands_(commands), top_(file_.top()) {}

  StudyFile read() {
    read_heading();
    read_named("codes", {OptionGroup::kCode, OptionGroup::kTransport}, "short = {k = 64, n = 128}");
    read_named("decoders", {OptionGroup::kDecoder}, "fast = {rule = 'min-sum', iterations = 5}");
    read_named("patterns", {OptionGroup::kCode}, "mine = {puncture-blocks = [1]}");
    const std::optional<Entry> steps = take(top_, "step");
    const std::array exhibits{take(top_, "figure"), take(top_, "table")};
    read_legend_table();
    quick_ = take_quick(top_);
    quick_names_ = take_names(quick_);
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
    for (const std::optional<Entry>& list : exhibits) {
      if (list) {
        std::ranges::move(read_exhibits(file_, *list, names_, used_patterns()),
                          std::back_inserter(study_.exhibits));
      }
    }
    warn_of_unused_parts();
    return std::move(study_);
  }

 private:
  void read_heading() {
    if (const auto format = take(top_, "format");
        format && file_.text_of(*format) != fmt::to_string(kStudyFormat)) {
      format->refuse(fmt::format("this version of spat reads format {}; update spat, or correct it",
                                 kStudyFormat));
    }
    const auto title = take(top_, "title");
    study_.title = title ? TomlFile::label_of(*title, file_.text_of(*title))
                         : plain_line(path_.stem().string());
  }

  void read_named(const std::string& kind, const OptionGroups& groups, std::string_view example) {
    const std::optional<Entry> table = take(top_, kind);
    for (Entry& entry : table ? file_.entries(table_of(*table, "[" + kind + "]")) : Entries()) {
      entry.key = TomlFile::label_of(entry, plain_line(entry.key));
      entry.name = canonical_name(entry.key);
      Named named{.entry = entry, .keys = {entry}};
      if (kind == "patterns" && entry.node->is_string()) {
        named.keys.front().name = "pattern";
      } else {
        named.keys = file_.entries(table_of(entry, example));
      }
      for (const Entry& key : named.keys) {
        TomlFile::require_option(key);
        // A layer order belongs to a graph as much as to a decoder.
        const bool is_own_order = kind == "patterns" && key.name == "layer-order";
        if (!belongs(*find_option(key.name), groups) && !is_own_order) {
          key.refuse(fmt::format("this is no setting of {}; move it to a step", kind));
        }
      }
      names_.add(kind, std::move(named));
    }
  }

  void read_legend_table() {
    const auto legend = std::ranges::find(top_, "legend", &Entry::name);
    if (legend != top_.end() && legend->node->is_table()) {
      study_.legends = read_legends(file_, *legend);
      top_.erase(legend);
    }
  }

  [[nodiscard]] std::set<std::string> used_patterns() const {
    std::set<std::string> used{"5g", "original", "found"};
    for (const Task& task : study_.tasks) {
      used.insert(canonical_name(task.pattern.name));
      for (const Options* options : {&task.options, &task.baseline_options}) {
        used.insert(options->has("pattern") ? canonical_name(options->at("pattern").text) : "5g");
      }
    }
    return used;
  }

  /// Its keys are checked with or without --quick.
  Entries take_quick(Entries& entries) {
    const std::optional<Entry> quick = take(entries, "quick");
    Entries keys =
        quick ? file_.entries(table_of(*quick, "quick = {max-frames = 1e4}")) : Entries();
    for (const Entry& key : keys) {
      if (key.name != "code" && key.name != "decoder") {
        TomlFile::require_option(key);
      }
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

  const Command& take_command(Entries& entries, const std::string& place) const {
    std::vector<std::string_view> names(commands_.size());
    std::ranges::transform(commands_, names.begin(), &Command::name);
    const std::optional<Entry> entry = take(entries, "command");
    const auto found = std::ranges::find(names, entry ? canonical_name(file_.text_of(*entry)) : "");
    if (found == names.end()) {
      throw InputError(fmt::format("{}: a step needs `command =` and one of {}",
                                   entry ? entry->place : place, fmt::join(names, ", ")));
    }
    return commands_[found - names.begin()];
  }

  void read_step(const toml::node& node) {
    Entries entries = file_.entries(*node.as_table());
    const std::string place = file_.place_of(node);
    const Command& command = take_command(entries, place);
    std::optional<Entry> name = take(entries, "name");
    const std::optional<Entry> baseline_decoders = take(entries, "baseline-decoder");
    Entries quick = take_quick(entries);
    auto [codes, decoders] = take_names(quick);
    for (const ChosenNames& others : {quick_names_, take_names(entries)}) {
      codes = codes ? codes : others.codes;
      decoders = decoders ? decoders : others.decoders;
    }
    if (baseline_decoders && !command.takes(OptionGroup::kBaseline)) {
      baseline_decoders->refuse(fmt::format("{} has no baseline; leave it out", command.name));
    }
    require_step_options(entries, command);
    require_step_options(quick, command);
    if (name && !command.finds_a_pattern()) {
      name->refuse(
          "only an optimize, optimize-family or design step finds a pattern to name; leave it out");
    }

    // What is set first wins, and what is multiplied first changes slowest.
    StepTasks step(
        file_, names_, command,
        {.command = &command,
         .options = study_.run_options,
         .place = place,
         .found_name = name ? TomlFile::label_of(*name, file_.text_of(*name)) : "found"});
    if (command.takes(OptionGroup::kFamily)) {
      step.join_codes(codes, {quick, quick_, entries});
    } else if (command.takes(OptionGroup::kTable)) {
      if (codes) {
        codes->refuse("a table lists its own sizes, as in k = [1056, 8448]; leave this out");
      }
    } else if (command.takes(OptionGroup::kCode)) {
      step.multiply_by_codes(codes, {quick, quick_, entries});
    }
    if (command.takes(OptionGroup::kDecoder)) {
      step.multiply_by_decoders(decoders, baseline_decoders, {quick, quick_, entries});
    }
    for (const Entries& layer : {quick, quick_, entries, top_}) {
      step.multiply_by_keys(layer);
    }
    step.append_to(study_.tasks);
    has_rivals_ = has_rivals_ || step.has_rivals();
    if (name) {
      name->key = file_.text_of(*name);
      name->name = canonical_name(name->key);
      // Several steps may find patterns of one name, for other codes or decoders.
      if (const Named* same = names_.find("patterns", name->key);
          same == nullptr || !same->is_found) {
        names_.add("patterns", {.entry = *name, .is_found = true, .used = true});
      }
    }
  }

  static void require_step_options(const Entries& entries, const Command& command) {
    for (const Entry& entry : entries) {
      TomlFile::require_option(entry, kStepKeys);
      const OptionSpec& spec = *find_option(entry.name);
      if (holds_for_the_whole_run(spec)) {
        entry.refuse("this holds for the whole study; move it to the top of the file");
      }
      if (!belongs(spec, command.groups)) {
        entry.refuse(fmt::format("{} does not take it; leave it out", command.name));
      }
    }
  }

  void warn_of_unused_parts() {
    if (study_.run_options.has("rival") && !has_rivals_) {
      study_.run_options.refuse(
          "rival", "no step lists patterns to measure; give one a line such as pattern = '5g'");
    }
    // A quick run may leave names out on purpose.
    for (const Entry& entry : flags_.is_on("quick") ? std::vector<Entry>() : names_.unused()) {
      study_.warnings.push_back(fmt::format("{}: no step uses {}", entry.place, quote(entry.key)));
    }
    if (flags_.is_on("quick") && !has_quick_) {
      study_.warnings.push_back(
          fmt::format("--quick has no effect, since {} has no quick table", path_.string()));
    }
  }

  std::filesystem::path path_;
  TomlFile file_;
  const Options& flags_;
  std::span<const Command> commands_;
  /// What is left of the top of the file, and of its [quick]: defaults for the steps.
  Entries top_;
  Entries quick_;
  ChosenNames quick_names_;
  bool has_quick_ = false;
  bool has_rivals_ = false;
  StudyNames names_;
  StudyFile study_;
};

}  // namespace

StudyFile read_study(const std::filesystem::path& path, const Options& flags,
                     std::span<const Command> commands) {
  return Reader(path, flags, commands).read();
}

}  // namespace spat
