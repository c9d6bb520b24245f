#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "spat/curve.hpp"

namespace spat {

struct RaceSettings {
  double snr_db = 0;
  Noise noise;
  /// The race ends when the leader's counts meet this.
  StopRule limit;
  /// A lead in BLER smaller than this share is not worth the frames to find.
  double indifference = 0;
};

/// What one rival did on the frames below `frames`.
struct RaceRecord {
  std::uint64_t frames = 0;
  std::vector<std::uint64_t> failed_frames;
  /// Opened when the rival first runs.
  std::optional<Ledger> ledger;
};

struct RaceResult {
  std::size_t winner = 0;
  /// The winner's frames and block errors.
  Counts counts;
};

/// Runs the rivals on the same frames, doubling them each round and dropping those clearly
/// behind. Rival 0 is the holder, and wins ties. `holder` is what it is known to do under these
/// settings, which is not simulated again, and grows with the race.
RaceResult race(Simulator& simulator, std::span<const System> rivals, const RaceSettings& settings,
                RaceRecord& holder, const std::function<void()>& after_batch = {});

/// The number of frames on which exactly one of two rivals failed. Both lists ascend.
std::uint64_t discordant_frames(std::span<const std::uint64_t> first,
                                std::span<const std::uint64_t> second);

}  // namespace spat
