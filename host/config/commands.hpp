#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/config/option_table.hpp"
#include "spat/options.hpp"

/// The table of commands. The program, its manual, studies and Python all work from it.
namespace spat {

/// A name that a study gives in place of a pattern.
struct PatternReference {
  /// Empty if there is no such name.
  std::string label;
  /// What an earlier step found.
  std::optional<PatternFile> found;
};

struct StepPatterns {
  PatternReference pattern;
  PatternReference baseline;
  /// In a study, all the options of a comparison's baseline, with its own `pattern`.
  std::optional<Options> baseline_options;
  /// Of the pattern that a search finds.
  std::string found_label = "found";
};

struct Command {
  enum class Action : std::uint8_t { kExperiment, kStudy, kReport, kEncode, kDecode };
  /// What an experiment needs of the back end that the options pick.
  enum class Hardware : std::uint8_t { kAny, kNone, kFastKernels };

  [[nodiscard]] bool takes(OptionGroup group) const {
    return std::ranges::count(groups, group) != 0;
  }
  [[nodiscard]] bool finds_a_pattern() const { return takes(OptionGroup::kBudget); }

  std::string_view name;
  std::string_view summary;
  /// What follows the name, such as "DIR", or "[FILE]" if it may be left out; empty for nothing.
  std::string_view operand;
  /// For a command with several operands: the option that each one sets.
  std::vector<std::string_view> operand_options;
  std::vector<std::string_view> examples;
  OptionGroups groups;
  Action action = Action::kExperiment;
  /// For an experiment. It checks the options, warns of them, and does no work.
  Request (*read)(const Options&, const StepPatterns&, Monitor&) = nullptr;
  Hardware hardware = Hardware::kAny;
  /// Options that this command takes as lists, and those that it does not, against what the option
  /// table says. In a study, any other list multiplies the step.
  std::vector<std::string_view> list_options;
  std::vector<std::string_view> single_options;
};

std::span<const Command> all_commands();

/// Throws InputError, which lists them all, if there is none.
const Command& command_named(std::string_view name);

/// Command::read, and then the request's own checks.
Request request_from(const Command& command, const Options& options, const StepPatterns& step,
                     Monitor& monitor);

/// Throws the InputError for a word that the command does not take.
[[noreturn]] void refuse_word(const Command& command, std::string_view word);

}  // namespace spat
