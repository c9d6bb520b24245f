#pragma once

#include <map>
#include <string>

namespace spat {

struct Plots {
  /// The files that were drawn whole, by name.
  std::map<std::string, std::string> files;
  /// Why some or all are missing, with the cure; empty if none is.
  std::string fault;
};

/// Runs gnuplot on a script, in a temporary folder. It never throws for gnuplot's sake, since a
/// missing picture must not cost a result.
Plots run_gnuplot(const std::string& script);

}  // namespace spat
