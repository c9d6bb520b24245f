#pragma once

#include <cstdint>

#include "kernels/common/parameters.hpp"
#include "kernels/common/portable.hpp"

namespace spat {

/// The sums over the frames of at most one chunk. They are integers, so their order cannot matter.
struct Tally {
  std::uint32_t block_errors;
  std::uint32_t undetected_errors;
  std::uint64_t iterations;
  std::uint64_t bit_errors;
  std::uint64_t bit_error_squares;
  std::uint64_t bce;
  std::uint64_t bce_squares;

  /// A BCE loses this many bits before it is squared, so that a chunk's sum fits.
  static constexpr unsigned kCoarseBits = 20;

  SPAT_PORTABLE void add(FrameOutcome frame, std::uint64_t frame_bce = 0) {
    const auto errors = static_cast<std::uint64_t>(frame.bit_errors);
    block_errors += errors != 0 ? 1 : 0;
    undetected_errors += errors != 0 && frame.checks_hold ? 1 : 0;
    iterations += frame.iterations;
    bit_errors += errors;
    bit_error_squares += errors * errors;
    bce += frame_bce;
    bce_squares += (frame_bce >> kCoarseBits) * (frame_bce >> kCoarseBits);
  }

  /// Adds a frame as it stood after `iteration`, from 1. One that has stopped stays as it was.
  SPAT_PORTABLE void add_after(int iteration, FrameOutcome frame, const IterationOutcome* track) {
    const int last = frame.iterations;
    const int taken = iteration < last ? iteration : last;
    const IterationOutcome then = track[taken - 1];
    add({.bit_errors = then.bit_errors,
         .iterations = static_cast<std::uint16_t>(taken),
         .checks_hold = then.checks_hold},
        then.bce);
  }

  SPAT_PORTABLE Tally operator+(const Tally& other) const {
    return {.block_errors = block_errors + other.block_errors,
            .undetected_errors = undetected_errors + other.undetected_errors,
            .iterations = iterations + other.iterations,
            .bit_errors = bit_errors + other.bit_errors,
            .bit_error_squares = bit_error_squares + other.bit_error_squares,
            .bce = bce + other.bce,
            .bce_squares = bce_squares + other.bce_squares};
  }
};

}  // namespace spat
