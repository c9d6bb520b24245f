#pragma once

#include "host/config/commands.hpp"
#include "host/config/pattern_choice.hpp"

/// The two sides of a comparison. Each is a pattern's name, a pattern file, a matrix file, or a
/// config file with a whole system. `5g` is the standard's code of the other's k and n, whatever
/// matrix or base graph the other has.
namespace spat {

struct Operand {
  /// All that holds for this side.
  Options options;
  ChosenPattern pattern;
};

struct Operands {
  Operand baseline;
  Operand rival;
};

/// From --baseline and --pattern. Throws InputError.
Operands operands_from(const Options& options, const StepPatterns& step, Monitor& monitor);

}  // namespace spat
