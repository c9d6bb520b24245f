#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace spat {

/// A command takes whole groups of options.
enum class OptionGroup : std::uint8_t {
  kCode,
  kDecoder,
  kLink,
  kSnr,
  kStopRule,
  kTarget,
  kSearch,
  kExport,
  kSoft,
  kCheck,
  kBench,
  kOut,
  kRun,
};

/// One option: a flag, and the config key of the same name.
struct OptionSpec {
  std::string_view name;
  OptionGroup group;
  /// How the help shows the value; empty for a switch.
  std::string_view value;
  std::string_view help;
  /// Options with the same `sets` are ways to say one thing, and only one may be given.
  std::string_view sets;
};

std::span<const OptionSpec> option_table();

/// Null if there is none.
const OptionSpec* find_option(std::string_view name);

/// The heading under which the help lists a group.
std::string_view title_of(OptionGroup group);

}  // namespace spat
