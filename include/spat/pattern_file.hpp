#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spat/code.hpp"
#include "spat/decoder.hpp"

namespace spat {

/// Format 2 adds `offsets` and `scales`. A file without them is written as format 1.
inline constexpr int kPatternFormat = 2;

/// What a search recorded of itself.
struct FoundFor {
  Decoder decoder;
  Link link;
  /// The best layer order that it found for its baseline, if it looked for one.
  std::optional<std::vector<int>> best_baseline_order;
};

/// What a pattern file fixes. docs/formats.md describes the file.
struct PatternFile {
  Code code;
  /// Empty for the natural order.
  std::vector<int> layer_order;
  /// For offset and normalized min-sum, where a search tuned them.
  std::optional<double> offset;
  std::optional<double> scale;
  /// It is read from `found_by`, and format_pattern() does not write it.
  std::optional<FoundFor> found_for;
  /// In place of `offset` and `scale`.
  Weights offsets;
  Weights scales;
};

/// Throws InputError, naming `source` and the fault. A file with an order of blocks serves any code
/// of its base graph, and takes k, n and Z from `size`. One for a matrix takes that from
/// `size` too, unless it holds its own.
PatternFile parse_pattern(std::string_view text, std::string_view source,
                          const CodeSize& size = {});
PatternFile read_pattern(const std::filesystem::path& path, const CodeSize& size = {});

/// The file's text: one JSON object.
std::string format_pattern(const PatternFile& pattern);

}  // namespace spat
