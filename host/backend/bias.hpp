#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/common/bias.hpp"
#include "spat/job.hpp"

namespace spat {

/// Owns the tables of kernels/common/bias.hpp, for one system.
struct Bias {
  /// They point into this.
  [[nodiscard]] BiasTables tables() const {
    return {.tilt = tilt,
            .lotteries = lotteries,
            .period = period,
            .set_count = static_cast<std::uint32_t>(sets.size()),
            .sets = sets.data(),
            .pushes = pushes.data(),
            .places = places.data()};
  }

  Tilt tilt{};
  std::array<LabelLottery, kMostBitsPerAxis> lotteries{};
  std::uint32_t period = 1;
  std::vector<PushedSet> sets;
  std::vector<Push> pushes;
  std::vector<Place> places;
};

/// All of it, for a store's key and for other ranks.
std::vector<std::uint8_t> bytes_of(const Bias& bias);
Bias bias_from(std::span<const std::uint8_t> bytes);

/// Throws InputError unless the system has one transmission over AWGN.
void require_biasable(const System& system);

}  // namespace spat
