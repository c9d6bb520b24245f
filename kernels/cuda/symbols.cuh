#pragma once

#include <array>
#include <cmath>

#include "kernels/common/mapping.hpp"
#include "kernels/cuda/random.cuh"

/// The scrambler, the mapper, the channel and the exact demapper, for any link, as on the CPU.
///
/// The thread that owns a position works out each axis that carries it. So an axis is drawn once
/// for each of its bits, and no two threads add to one LLR.
namespace spat::cuda {

/// |h|^2 of Rayleigh fading, which is exponential.
SPAT_DEVICE float fading_power(std::uint32_t bits) {
  const float uniform = uniform_of(bits);
  return uniform < kDeepFade ? uniform * fmaf(uniform, fmaf(uniform, 1.0F / 3, 0.5F), 1.0F)
                             : -__logf(fmaxf(1 - uniform, 0x1p-25F));
}

/// One bit's LLR. The log likelihood of an amplitude a is a (seen - precision a / 2).
SPAT_DEVICE float demap(float seen, float precision, int bits, std::uint32_t bit) {
  if (bits == 1) {
    return 2 * seen;
  }
  const auto metric_of = [&](float amplitude) {
    return amplitude * fmaf(precision, -amplitude / 2, seen);
  };
  const auto outermost = static_cast<float>((1 << bits) - 1);
  const float nearest = 2 * floorf(seen / fmaxf(2 * precision, 1e-30F)) + 1;
  const float largest = metric_of(fminf(fmaxf(nearest, -outermost), outermost));
  float zero = 0;
  float one = 0;
  float best_zero = -INFINITY;
  float best_one = -INFINITY;
#pragma unroll 1
  for (std::uint32_t place = 0; place < 1U << bits; ++place) {
    // From the top down, the labels are the Gray code with bit 0 highest, and the others inverted.
    const float metric = metric_of(outermost - static_cast<float>(2 * place)) - largest;
    const float likelihood = __expf(fminf(fmaxf(metric, kLeastMetric), 0));
    const bool is_one = (((place ^ (place >> 1U)) >> (bits - 1 - bit)) & 1U) == (bit == 0 ? 1 : 0);
    zero += is_one ? 0 : likelihood;
    one += is_one ? likelihood : 0;
    best_zero = is_one ? best_zero : fmaxf(best_zero, metric);
    best_one = is_one ? fmaxf(best_one, metric) : best_one;
  }
  return fabsf(best_zero - best_one) > kMaxLogLlr ? best_zero - best_one : __logf(zero / one);
}

/// What one copy of a position adds to its LLR, in favour of the bit sent.
SPAT_DEVICE float pass(Passage passage, Modulation modulation, const Transmission& link,
                       std::uint64_t frame) {
  enum Draw : std::uint8_t { kNoise, kScrambling, kFading };
  const auto bits = static_cast<int>(modulation.bits_per_axis);
  const std::uint32_t symbol = passage.axis >> (modulation.axes - 1);
  float precision = link.snr * passage.weight;
  float noise = 0;
  std::uint32_t label = 0;
  // As a loop, the generator's code stands here once.
#pragma unroll 1
  for (int draw = kNoise; draw <= (modulation.fades ? kFading : kScrambling); ++draw) {
    std::uint32_t key = passage.axis;
    philox::Words counter = philox::noise_counter(frame, key / 4, link.stream);
    if (draw == kScrambling) {
      if (bits == 1) {
        continue;
      }
      key = symbol / 4;
      counter = philox::scrambling_counter(frame, key / 4, link.stream);
    } else if (draw == kFading) {
      key = symbol;
      counter = philox::fading_counter(frame, key / 4, link.stream);
    }
    const auto words = random_words(counter, link.seed);
    const std::uint32_t first = key % 4 < 2 ? words[0] : words[2];
    const std::uint32_t second = key % 4 < 2 ? words[1] : words[3];
    const std::uint32_t word = key % 2 == 0 ? first : second;
    if (draw == kNoise) {
      const auto normals = box_muller(first, second, 1);
      noise = key % 2 == 0 ? normals[0] : normals[1];
    } else if (draw == kScrambling) {
      label = word >> (passage.axis % 8 * 4) << 1U;
    } else {
      precision *= fading_power(word);
    }
  }
  const auto magnitude = static_cast<float>(amplitude_of(label, bits));
  const float llr =
      demap(fmaf(precision, magnitude, sqrtf(precision) * noise), precision, bits, passage.bit);
  return ((label >> passage.bit) & 1U) != 0 ? -llr : llr;
}

/// Leaves the LLR of each sent position in its column's first slot.
template <class Block>
SPAT_DEVICE void receive_symbols(const Block& block) {
  using Lanes = Block::Lanes;
  const typename Block::Rule rule(block.piece.decoder);
  const Graph& graph = block.graph;
  const unsigned char* const bits = block.bits() + block.seat.codeword;
#pragma unroll 1
  for (std::uint32_t index = block.seat.index; block.seat.works() && index < graph.receivers.size;
       index += graph.lifting) {
    const Receiver receiver = fetch(graph.receivers.items + index);
    std::array<float, Lanes::kFrames> llrs{};
#pragma unroll 1
    for (std::uint32_t turn = 0; turn < receiver.passages * Lanes::kFrames; ++turn) {
      const std::uint32_t lane = turn % Lanes::kFrames;
      const Passage passage =
          fetch(graph.passages.items + (receiver.first_passage + turn / Lanes::kFrames));
      const Transmission& link = block.piece.transmission;
      const float favour =
          pass(passage, graph.modulation, link, link.first_frame + block.frame + lane);
      const float llr = ((bits[receiver.bit] >> lane) & 1U) != 0 ? -favour : favour;
      llrs.front() += lane == 0 ? llr : 0;
      llrs.back() += lane == 0 ? 0 : llr;
    }
#pragma unroll
    for (float& llr : llrs) {
      llr = rule.receive(llr);
    }
    block.at(receiver.state_offset + block.state.first() +
             block.seat.codeword * block.state.thread_stride()) = Lanes::pack(llrs);
  }
  __syncthreads();
}

}  // namespace spat::cuda
