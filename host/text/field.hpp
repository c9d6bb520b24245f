#pragma once

#include <cmath>
#include <string>
#include <string_view>

namespace spat {

/// Describes one member of a struct. A struct lists its members once, in a function
/// `for_each_field(object, visit)` that calls `visit(Field{...}, member)` for each. Its JSON, and
/// with that its keys and messages, follow from that list.
struct Field {
  /// In JSON.
  std::string_view key;
  /// Whether it has an effect, given the members before it. JSON leaves it out otherwise.
  bool applies = true;

  // The rest is for settings that are also flags.

  double least = -HUGE_VAL;
  double most = HUGE_VAL;
  /// If so, 0 stands for a default, and may lie outside the range.
  bool zero_is_unset = false;
  /// How the help shows a number or a list.
  std::string_view placeholder;
  std::string_view help;
  /// The flags under which it applies, for a warning.
  std::string_view needs;
  /// Fields with the same `sets` are ways to say one thing.
  std::string_view sets;
};

}  // namespace spat
