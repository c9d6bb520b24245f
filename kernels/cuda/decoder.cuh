#pragma once

#include <array>

#include "kernels/cuda/schedules.cuh"
#include "kernels/cuda/syndrome.cuh"

/// The iteration loop, early stop, and each frame's outcome.
namespace spat::cuda {

/// Counts the `ending` frames' wrong information bits, or writes their posteriors. Returns whether
/// this thread saw a reason to want their syndrome.
template <class Block>
SPAT_DEVICE bool finish_frames(const Block& block, const typename Block::Rule& rule,
                               unsigned ending, int iterations) {
  using Lanes = Block::Lanes;
  if (ending == 0) {
    return false;
  }
  const Graph& graph = block.graph;
  float* const posteriors = block.piece.posteriors;
  std::array<int, Lanes::kFrames> errors{};
  for (std::uint32_t column = 0; column < graph.information_columns; ++column) {
    const std::int32_t bit = block.own_cell(column).information;
    const auto belief = block.slots(fetch(graph.columns.items + column).slot)[0];
#pragma unroll
    for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
      if (bit < 0 || ((ending >> lane) & 1U) == 0) {
        continue;
      }
      if (posteriors == nullptr) {
        errors[lane] += ((decides_one<Block>(belief) ^ block.own_bits(column)) >> lane) & 1U;
      } else {
        posteriors[(block.frame + lane) * graph.information.size + bit] =
            rule.to_llr(Lanes::unpack(belief, lane));
      }
    }
  }
  bool wanted = posteriors != nullptr;
#pragma unroll
  for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
    if (((ending >> lane) & 1U) != 0) {
      record_end(block, lane, errors[lane], iterations);
    }
    wanted = wanted || errors[lane] != 0;
  }
  return wanted;
}

/// Records the `running` frames' wrong information bits and BCE, and which are `holding`.
template <class Block>
SPAT_DEVICE void track_frames(const Block& block, const typename Block::Rule& rule,
                              unsigned running, unsigned holding, int iteration) {
  using Lanes = Block::Lanes;
  const Graph& graph = block.graph;
  const Tracks tracks = block.piece.tracks;
#pragma unroll 1
  for (std::uint32_t lane = 0; (running >> lane) != 0; ++lane) {
    int errors = 0;
    float entropy = 0;
#pragma unroll 1
    for (std::uint32_t column = 0; column < graph.information_columns; ++column) {
      if (block.own_cell(column).information < 0) {
        continue;
      }
      const auto belief = block.slots(fetch(graph.columns.items + column).slot)[0];
      const unsigned sent = block.own_bits(column);
      errors += ((decides_one<Block>(belief) ^ sent) >> lane) & 1U;
      if (tracks.with_bce) {
        entropy +=
            entropy_of(block, rule.to_llr(Lanes::unpack(belief, lane)), ((sent >> lane) & 1U) != 0);
      }
    }
    record_iteration(block, lane, iteration, errors,
                     entropy / static_cast<float>(graph.information.size),
                     ((holding >> lane) & 1U) != 0);
  }
}

/// Returns whether one of this thread's checks had a conflict.
template <bool kLayered, int kMostDegree, class Block>
SPAT_DEVICE bool update_checks(const Block& block, typename Block::Rule& rule, int iteration,
                               bool for_syndrome) {
  if constexpr (Block::kScattered) {
    return update_scattered<kLayered>(block, rule, iteration, for_syndrome);
  } else {
    return update_rows<kLayered, kMostDegree>(block, rule, iteration, for_syndrome);
  }
}

/// Clears what an earlier kernel recorded of this thread's frame.
template <class Block>
SPAT_DEVICE void forget_outcome(const Block& block) {
  if (block.role.index != 0 || block.frames() == 0) {
    return;
  }
  block.piece.outcomes[block.frame] = {};
  IterationOutcome* const tracks = block.piece.tracks.outcomes;
  const int iterations = tracks != nullptr ? block.piece.decoder.iterations : 0;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    tracks[block.frame * iterations + iteration] = {};
  }
}

/// Frames that stop early keep iterating, with their result fixed, until the block's last frame
/// stops.
template <bool kLayered, int kMostDegree, class Block>
SPAT_DEVICE void decode(const Block& block) {
  typename Block::Rule rule(block.piece.decoder);
  const int iterations = block.piece.decoder.iterations;
  const bool early_stop = block.piece.decoder.early_stop;
  const bool tracked = block.piece.tracks.outcomes != nullptr;
  const std::uint32_t information = block.graph.information_columns;
  const std::uint32_t variables = block.graph.variable_columns;
  unsigned running = block.frames();
  for (int iteration = 1; iteration <= iterations; ++iteration) {
    const bool last = iteration == iterations;
    const bool at_deadline =
        Block::Rule::kFindsConflicts && !last && iteration == block.piece.decoder.ratio_iterations;
    const bool watched = tracked || at_deadline || (early_stop && !last);
    defer_if(block, update_checks<kLayered, kMostDegree>(block, rule, iteration, watched || last) &&
                        running != 0);
    if constexpr (!kLayered) {
      update_columns(block, rule, 0, last && !watched ? information : variables);
    }
    if (!watched) {
      continue;
    }
    const unsigned holding = holding_frames(block, running);
    if (tracked) {
      track_frames(block, rule, running, holding, iteration);
    }
    if (at_deadline) {
      defer_if(block, running != holding);
      running = holding;
    }
    if (early_stop) {
      finish_frames(block, rule, holding, iteration);
      mark_holding(block, holding);
      running &= ~holding;
    }
    if (__syncthreads_or(static_cast<int>(running)) == 0) {
      return;
    }
  }
  // Only a frame with errors needs its syndrome, and with it the posteriors of the parity bits.
  if (__syncthreads_or(static_cast<int>(finish_frames(block, rule, running, iterations))) != 0) {
    if constexpr (!kLayered) {
      update_columns(block, rule, information, variables);
    }
    mark_holding(block, holding_frames(block, running));
  }
}

}  // namespace spat::cuda
