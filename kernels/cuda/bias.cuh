#pragma once

#include <array>

#include "kernels/common/bias.hpp"
#include "kernels/cuda/random.cuh"

/// The pushes and the tilt of kernels/common/bias.hpp, for the axes that one thread draws.
namespace spat::cuda {

/// Of the frames from `frame` on; none without a bias.
template <std::uint32_t kFrames>
SPAT_DEVICE std::array<FramePushes, kFrames> pushes_of(const Transmission& link,
                                                       std::uint64_t frame) {
  std::array<FramePushes, kFrames> pushes{};
#pragma unroll
  for (std::uint32_t lane = 0; lane < kFrames; ++lane) {
    if (link.bias != nullptr) {
      pushes[lane] = FramePushes(*link.bias, [&] {
        return philox_words(philox::push_counter(frame + lane, link.stream), link.seed);
      });
    }
  }
  return pushes;
}

/// For kAxes axes from `first` on, whose labels have four bits each in `labels`.
template <std::uint32_t kAxes>
SPAT_DEVICE void bias_axes(const Tilt& tilt, const FramePushes& pushes, std::uint32_t first,
                           std::uint32_t bits_per_axis, std::uint32_t& labels,
                           std::array<float, kAxes>& noise) {
#pragma unroll 1
  for (std::uint32_t index = 0; index < pushes.count(); ++index) {
    const auto place = pushes.place(index);
    if (const std::uint32_t own = place.axis - first; own < kAxes) {
      const FramePushes::Outcome outcome = pushes.outcome(index, place);
      labels = (labels & ~(0xFU << 4 * own)) | outcome.label << 4 * own;
#pragma unroll
      for (std::uint32_t axis = 0; axis < kAxes; ++axis) {
        noise[axis] += axis == own ? outcome.shift : 0;
      }
    }
  }
  const std::uint32_t outermost = outermost_label(bits_per_axis);
#pragma unroll
  for (std::uint32_t axis = 0; axis < kAxes; ++axis) {
    noise[axis] = tilt(noise[axis], (labels >> 4 * axis & outermost) == outermost);
  }
}

/// What BPSK's noise adds to the LLRs of one copy of a quad's positions.
template <std::uint32_t kFrames>
SPAT_DEVICE std::array<std::array<float, 4>, kFrames> llr_noise_of(
    const Transmission& link, const std::array<FramePushes, kFrames>& pushes, std::uint64_t frame,
    std::uint32_t quad) {
  auto noise = noise_of<kFrames>(link, frame, quad, link.bias == nullptr ? 4 * link.snr : 1);
  if (link.bias != nullptr) {
    const float deviation = sqrtf(4 * link.snr);
#pragma unroll
    for (std::uint32_t lane = 0; lane < kFrames; ++lane) {
      std::uint32_t labels = 0;
      bias_axes<4>(link.bias->tilt, pushes[lane], 4 * quad, 1, labels, noise[lane]);
#pragma unroll
      for (std::uint32_t member = 0; member < 4; ++member) {
        noise[lane][member] *= deviation;
      }
    }
  }
  return noise;
}

}  // namespace spat::cuda
