#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "spat/mother_code.hpp"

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
  /// By their digests.
  std::map<std::string, std::shared_ptr<const MotherCode>> matrices;
  /// Oldest first.
  std::vector<StoredResult> results;
};

}  // namespace spat
