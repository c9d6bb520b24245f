#pragma once

#include <span>
#include <vector>

#include "spat/code.hpp"
#include "spat/decoder.hpp"

/// The decoder of docs/fixed-point.md in plain ints, sharing no code with the kernels.
namespace spat::test {

struct IntegerResult {
  /// The posterior of each position, in steps: at the start, and after each kept layer or each
  /// flooding iteration.
  std::vector<std::vector<int>> trace;
  int iterations = 0;
  bool checks_hold = false;
};

IntegerResult integer_decode(const Code& code, const Decoder& decoder, std::span<const float> llrs);

/// The posteriors of these positions as LLRs.
std::vector<float> llrs_at(const std::vector<int>& posteriors, const std::vector<int>& positions,
                           const Decoder& decoder);

}  // namespace spat::test
