#pragma once

#include <string>
#include <vector>

namespace spat {

struct StoredResult {
  /// Of its pattern.
  std::string label;
  /// As the command prints it with --json.
  std::string json;
};

/// All that a report is made from.
struct StoredWork {
  std::string title;
  /// Each program version and hardware that simulated frames.
  std::vector<std::string> machines;
  /// Oldest first.
  std::vector<StoredResult> results;
};

}  // namespace spat
