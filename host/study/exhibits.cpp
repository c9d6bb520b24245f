#include "host/study/exhibits.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "host/config/choices.hpp"
#include "host/text/words.hpp"

namespace spat {
namespace {

constexpr auto kExhibitKeys = std::to_array<std::string_view>(
    {"title", "code", "decoder", "pattern", "target-bler", "show", "axis", "legend", "curve"});
/// A table takes the first of them.
constexpr std::size_t kTableKeys = 5;

class ExhibitReader {
 public:
  ExhibitReader(const TomlFile& file, StudyNames& names, const std::set<std::string>& patterns)
      : file_(file), names_(names), patterns_(patterns) {}

  PlannedExhibit read(const toml::table& table, bool is_figure) {
    const auto keys = std::span(kExhibitKeys).first(is_figure ? kExhibitKeys.size() : kTableKeys);
    PlannedExhibit planned{
        .exhibit = {.shows = is_figure ? std::optional(Shows::kBler) : std::nullopt}};
    for (const TomlFile::Entry& entry : file_.entries(table)) {
      if (std::ranges::count(keys, entry.name) == 0) {
        entry.refuse(fmt::format("a {} has no such key{} The keys are {}",
                                 is_figure ? "figure" : "table", suggestion(entry.key, keys),
                                 fmt::join(keys, ", ")));
      }
      read_key(entry, planned);
    }
    if (planned.options.has("target-bler")) {
      planned.exhibit.selection.target_blers = planned.options.reals("target-bler");
    }
    if (planned.options.has("curve") && planned.exhibit.shows != Shows::kBler &&
        planned.exhibit.shows != Shows::kBer) {
      planned.options.refuse(
          "curve", "a curve goes with show = 'bler' or 'ber'; change that, or leave it out");
    }
    return planned;
  }

 private:
  void read_key(const TomlFile::Entry& entry, PlannedExhibit& planned) {
    Exhibit& exhibit = planned.exhibit;
    if (entry.name == "title") {
      exhibit.title = TomlFile::label_of(entry, file_.text_of(entry));
    } else if (entry.name == "show") {
      try {
        exhibit.shows = row_named(kShows, file_.text_of(entry)).value;
      } catch (const InputError& error) {
        entry.refuse(error.what());
      }
    } else if (entry.name == "code") {
      exhibit.selection.codes = names_in(entry, "codes");
    } else if (entry.name == "decoder") {
      exhibit.selection.decoders = names_in(entry, "decoders");
    } else if (entry.name == "pattern") {
      exhibit.selection.patterns = names_in(entry, "patterns");
    } else if (entry.name == "legend" && entry.node->is_table()) {
      exhibit.settings.legends = read_legends(file_, entry);
    } else {
      planned.options.set(entry.name, file_.value_of(entry, *entry.node));
    }
  }

  std::vector<std::string> names_in(const TomlFile::Entry& entry, const std::string& kind) {
    std::vector<std::string> chosen;
    const auto add = [&](const toml::node& node) {
      const std::string name = plain_line(file_.value_of(entry, node).text);
      if (names_.find(kind, name) == nullptr &&
          (kind != "patterns" || !patterns_.contains(canonical_name(name)))) {
        entry.refuse(
            fmt::format("[{}] has no {}; {}", kind, quote(name), names_.suggestion(kind, name)));
      }
      chosen.push_back(name);
    };
    if (const toml::array* list = entry.node->as_array()) {
      std::ranges::for_each(*list, add);
    } else {
      add(*entry.node);
    }
    return chosen;
  }

  const TomlFile& file_;
  StudyNames& names_;
  const std::set<std::string>& patterns_;
};

}  // namespace

std::vector<PlannedExhibit> read_exhibits(const TomlFile& file, const TomlFile::Entry& list,
                                          StudyNames& names,
                                          const std::set<std::string>& patterns) {
  if (!list.node->is_array_of_tables()) {
    list.refuse(
        fmt::format("start each with [[{}]], then a line such as code = 'short'", list.name));
  }
  std::vector<PlannedExhibit> exhibits;
  for (const toml::node& node : *list.node->as_array()) {
    exhibits.push_back(
        ExhibitReader(file, names, patterns).read(*node.as_table(), list.name == "figure"));
    if (std::string& title = exhibits.back().exhibit.title; title.empty()) {
      title = fmt::format("{} {}", list.name == "figure" ? "Figure" : "Table", exhibits.size());
    }
  }
  return exhibits;
}

std::vector<Legend> read_legends(const TomlFile& file, const TomlFile::Entry& table) {
  std::vector<Legend> legends;
  for (const TomlFile::Entry& entry : file.entries(*table.node->as_table())) {
    legends.push_back(
        {.from = plain_line(entry.key), .to = TomlFile::label_of(entry, file.text_of(entry))});
  }
  return legends;
}

}  // namespace spat
