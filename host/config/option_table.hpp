#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>
#include "host/text/field.hpp"

namespace spat {

/// A command takes whole groups of options.
enum class OptionGroup : std::uint8_t {
  kCode,
  kTransport,
  kScrambling,
  kDecoder,
  kLink,
  kSnr,
  kStopRule,
  kEstimator,
  kSampler,
  kTarget,
  kSearch,
  kBudget,
  kEdges,
  kDesign,
  kBaseline,
  kFamily,
  kTable,
  kExport,
  kInput,
  kFrames,
  kLlrSign,
  kVectors,
  kPosteriors,
  kFailures,
  kCheck,
  kBench,
  kStudy,
  kFigures,
  kOut,
  kReport,
  kRun,
};

/// One option: a flag, and the config key of the same name.
struct OptionSpec {
  std::string name;
  OptionGroup group;
  /// How the help shows the value; empty for a switch.
  std::string value;
  std::string_view help;
  /// Options with the same `sets` are ways to say one thing, and only one may be given.
  std::string_view sets;

  /// Whether each use of the flag adds to its list.
  [[nodiscard]] bool accumulates() const { return value == "FILES" || value == "OLD=NEW"; }
};

using OptionGroups = std::vector<OptionGroup>;

std::span<const OptionSpec> option_table();

bool belongs(const OptionSpec& spec, const OptionGroups& groups);

/// The words that it takes; empty if it takes others.
std::vector<std::string_view> choices_of(const OptionSpec& spec);

/// The flag of a field: "early-stop" for the key "early_stop".
std::string flag_of(const Field& field);

/// Null if there is none.
const OptionSpec* find_option(std::string_view name);

/// Whether two options are the same, or ways to say one thing.
bool are_alike(std::string_view one, std::string_view other);
/// The same, but a transport block has both an n and a target rate.
bool exclude_each_other(std::string_view one, std::string_view other, bool in_transport_block);

/// The heading under which the help lists a group.
std::string_view title_of(OptionGroup group);

}  // namespace spat
