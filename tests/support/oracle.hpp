#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "spat/code.hpp"
#include "spat/decoder.hpp"
#include "spat/decoding_graph.hpp"

/// The textbook decoder in float64 on LLRs, written for clarity and sharing no code with the
/// kernels. Every back end must follow it.
namespace spat::test {

/// For each base-graph row, its checks; for each check, its positions.
using Layers = std::vector<std::vector<std::vector<int>>>;

/// Every check of the lifted matrix, fillers and all.
Layers whole_layers(const MotherCode& mother);
Layers pruned_layers(const DecodingGraph& graph);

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

/// How far the oracle's posteriors move when the LLRs move by up to `nudge`. A layered decoder
/// that is far from converging amplifies rounding errors in the same way, by a hundred and more.
double oracle_sensitivity(const Code& code, const Decoder& decoder, std::span<const float> llrs,
                          float nudge);

}  // namespace spat::test
