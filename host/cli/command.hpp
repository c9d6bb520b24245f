#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "host/cli/context.hpp"
#include "host/study/option_table.hpp"

namespace spat::cli {

enum class ExitStatus : std::uint8_t { kDone = 0, kFailed = 1, kBadInput = 2, kInterrupted = 130 };

struct Experiment;

struct Command {
  std::string_view name;
  std::string_view summary;
  /// What follows the name, such as "DIR"; empty for nothing.
  std::string_view operand;
  std::vector<std::string_view> examples;
  OptionGroups groups;
  ExitStatus (*run)(Context&, const Command&);
  /// For a command that a study may name. It checks every option, and does no work.
  Experiment (*plan)(const Options&, const ChosenPattern&) = nullptr;
  /// For a command with several operands: the option that each one sets.
  std::vector<std::string_view> operand_options;

  [[nodiscard]] bool takes(OptionGroup group) const {
    return std::ranges::count(groups, group) != 0;
  }
};

std::span<const Command> all_commands();

Command code_command();
Command encode_command();
Command decode_command();
Command simulate_command();
Command operating_point_command();
Command optimize_command();
Command optimize_family_command();
Command compare_command();
Command predict_command();
Command convergence_command();
Command run_command();
Command report_command();
Command bench_command();
Command devices_command();

}  // namespace spat::cli
