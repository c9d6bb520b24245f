#pragma once

#include <array>
#include <cmath>

#include "kernels/common/mapping.hpp"
#include "kernels/cuda/bias.cuh"
#include "kernels/cuda/tables.hpp"

/// The scrambler, the mapper, the channel and the demappers, for any link, as on the CPU.
namespace spat::cuda {

/// |h|^2 of Rayleigh fading, which is exponential.
SPAT_DEVICE float fading_power(std::uint32_t bits) {
  const float uniform = uniform_of(bits);
  return uniform < kDeepFade ? uniform * fmaf(uniform, fmaf(uniform, 1.0F / 3, 0.5F), 1.0F)
                             : -__logf(fmaxf(1 - uniform, 0x1p-25F));
}

/// One bit's exact LLR. The log likelihood of an amplitude a is a (seen - precision a / 2).
/// Unrolled, the calls for the bits of one axis share their likelihoods.
template <int kUnroll>
SPAT_DEVICE float exact_llr(float seen, float precision, int bits, std::uint32_t bit) {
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
#pragma unroll kUnroll
  for (std::uint32_t place = 0; place < 1U << bits; ++place) {
    // From the top down, the labels are the Gray code with bit 0 highest, and the others inverted.
    const float metric = metric_of(outermost - static_cast<float>(2 * place)) - largest;
    const float likelihood = __expf(fminf(fmaxf(metric, kLeastMetric), 0));
    if ((((place ^ (place >> 1U)) >> (bits - 1 - bit)) & 1U) == (bit == 0 ? 1 : 0)) {
      one += likelihood;
      best_one = fmaxf(best_one, metric);
    } else {
      zero += likelihood;
      best_zero = fmaxf(best_zero, metric);
    }
  }
  return fabsf(best_zero - best_one) > kMaxLogLlr ? best_zero - best_one : __logf(zero / one);
}

/// By the closed form of mapping.hpp. `half` is half the received amplitude.
SPAT_DEVICE float max_log_llr(float half, float precision, int bits, int bit) {
  for (int earlier = 0; earlier < bit; ++earlier) {
    half = amplitudes_a_side(bits, earlier + 1) - fabsf(half);
  }
  const float nearest = fminf(ceilf(fabsf(half)), amplitudes_a_side(bits, bit));
  return copysignf(nearest * (fmaf(fabsf(half), 2.0F, 1.0F) - nearest) * (2 * precision), half);
}

/// The LLR of one bit of an axis, in favour of the bit sent. Bit 0 of the label is 0.
template <int kUnroll>
SPAT_DEVICE float favour_of(std::uint32_t label, float noise, float precision,
                            Modulation modulation, std::uint32_t bit) {
  const auto bits = static_cast<int>(modulation.bits_per_axis);
  const auto magnitude = static_cast<float>(amplitude_of(label, bits));
  const float root = sqrtf(precision);
  const float llr =
      modulation.max_log
          ? max_log_llr(
                fmaf(noise, __fdividef(0.5F, fmaxf(root, kLeastRootPrecision)), magnitude / 2),
                precision, bits, static_cast<int>(bit))
          : exact_llr<kUnroll>(fmaf(precision, magnitude, root * noise), precision, bits, bit);
  return ((label >> bit) & 1U) != 0 ? -llr : llr;
}

/// What one copy of a position adds to its LLR. It draws the whole axis for this one bit, so that
/// no two threads add to one LLR.
SPAT_DEVICE float pass(Passage passage, Modulation modulation, const Transmission& link,
                       std::uint64_t frame) {
  enum Draw : std::uint8_t { kNoise, kScrambling, kFading };
  const std::uint32_t symbol = passage.axis >> (modulation.axes - 1);
  float precision = link.snr * passage.weight;
  std::uint32_t noise_word = 0;
  std::uint32_t label = 0;
  // As a loop, the generator's code stands here once.
#pragma unroll 1
  for (int draw = kNoise; draw <= (modulation.fades ? kFading : kScrambling); ++draw) {
    auto place = static_cast<std::uint32_t>(2 * (frame % 2) + passage.axis / 2 % 2);
    philox::Words counter = philox::noise_counter(frame, passage.axis / 4, link.stream);
    if (draw == kScrambling) {
      if (modulation.bits_per_axis == 1) {
        continue;
      }
      place = symbol / 4 % 4;
      counter = philox::scrambling_counter(frame, symbol / 16, link.stream);
    } else if (draw == kFading) {
      place = symbol % 4;
      counter = philox::fading_counter(frame, symbol / 4, link.stream);
    }
    const auto words = random_words(counter, link.seed);
    const std::uint32_t first = place < 2 ? words[0] : words[2];
    const std::uint32_t second = place < 2 ? words[1] : words[3];
    const std::uint32_t word = place % 2 == 0 ? first : second;
    if (draw == kNoise) {
      noise_word = word;
    } else if (draw == kScrambling) {
      label = word >> (passage.axis % 8 * 4);
    } else {
      precision *= fading_power(word);
    }
  }
  const auto normals =
      box_muller(link, frame, passage.axis / 4, passage.axis / 2 % 2, noise_word, 1);
  std::array<float, 1> noise{passage.axis % 2 == 0 ? normals[0] : normals[1]};
  if (link.bias != nullptr) {
    bias_axes<1>(link.bias->tilt, pushes_of<1>(link, frame)[0], passage.axis,
                 modulation.bits_per_axis, label, noise);
  }
  return favour_of<1>(label << 1U, noise[0], precision, modulation, passage.bit);
}

/// The LLRs of one position in the frames from `frame` on, in favour of the bits sent.
template <std::uint32_t kFrames>
SPAT_DEVICE std::array<float, kFrames> pass_all(const Receivers& receivers, Receiver receiver,
                                                const Transmission& link, std::uint64_t frame) {
  std::array<float, kFrames> llrs{};
#pragma unroll 1
  for (std::uint32_t term = 0; term < receiver.passages * kFrames; ++term) {
    const std::uint32_t lane = term % kFrames;
    const Passage passage =
        fetch(receivers.passages.items + (receiver.first_passage + term / kFrames));
    const float llr = pass(passage, receivers.modulation, link, frame + lane);
    llrs[0] += lane == 0 ? llr : 0;
    llrs[kFrames - 1] += lane == 0 ? 0 : llr;
  }
  return llrs;
}

}  // namespace spat::cuda
