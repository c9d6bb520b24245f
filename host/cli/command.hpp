#pragma once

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
};

std::span<const Command> all_commands();

Command code_command();
Command encode_command();
Command decode_command();
Command simulate_command();
Command operating_point_command();
Command optimize_command();
Command convergence_command();
Command run_command();
Command report_command();
Command bench_command();
Command devices_command();

}  // namespace spat::cli
