#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "spat/code.hpp"
#include "spat/decoder.hpp"
#include "spat/decoding_graph.hpp"

/// The textbook decoder in float64 on LLRs, written for clarity and sharing no code with the
/// kernels. It saturates nothing but what Decoder::message_limit says. Every back end must follow
/// it.
namespace spat::test {

/// For each base-graph row, its checks; for each check, its positions.
using Layers = std::vector<std::vector<std::vector<int>>>;

/// Every check of the lifted matrix, fillers and all.
Layers whole_layers(const MotherCode& mother);
Layers pruned_layers(const DecodingGraph& graph);

/// For each row: the parity block that no other row has, or -1. In 5G, those from row 4 on have
/// one. A row whose own block is not sent at all does not count as another row.
std::vector<int> own_blocks(const Code& code);

/// A check counts unless it has a bit in its row's own block, and that is not sent.
bool is_kept(const Code& code, int own_block, std::span<const int> check,
             std::span<const int> copies);

/// The offset or scale after so many whole iterations.
inline double weight_in(const Weights& weights, double single, std::size_t done, std::size_t row) {
  if (weights.values.empty()) {
    return single;
  }
  const auto& layers = done < weights.values.size() ? weights.values[done] : weights.values.back();
  return row < layers.size() ? layers[row] : layers.back();
}

bool satisfies(const Layers& layers, std::span<const std::uint8_t> codeword);

struct OracleResult {
  /// Of the information bits.
  std::vector<double> posteriors;
  /// Of every position.
  std::vector<double> all_posteriors;
  int iterations = 0;
  bool checks_hold = false;
  /// The largest message that an information bit's posterior may depend on.
  double largest_message = 0;
  /// The smallest nonzero posterior that a syndrome rested on.
  double closest_call = 1e9;
};

OracleResult oracle_decode(const Code& code, const Layers& layers, const Decoder& decoder,
                           std::span<const float> llrs);

/// Whether f32's posterior is the oracle's, but for `slack` and rounding. A bit that the fillers
/// fix has an infinite one, for which f32 has a huge one.
inline bool follows_oracle(double found, double expected, double slack) {
  return std::isinf(expected)
             ? found > 1e20
             : std::abs(found - expected) <= slack + 1e-3 + 1e-5 * std::abs(expected);
}

/// How far the oracle's posteriors move when the LLRs move by up to `nudge`. A layered decoder
/// that is far from converging amplifies rounding errors in the same way, by a hundred and more.
double oracle_sensitivity(const Code& code, const Decoder& decoder, std::span<const float> llrs,
                          float nudge);

}  // namespace spat::test
