#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/montecarlo/failure_log.hpp"
#include "spat/curve.hpp"
#include "spat/interval.hpp"

namespace spat {

/// A race has a leg for each code that the rivals are judged on: one, unless they are a family.
struct Leg {
  double snr_db = 0;
  Noise noise;
  /// Of the natural log of the BLER, per dB. It turns a lead in errors into one in dB.
  double slope = 1;
  /// Of the race's frames.
  double share = 1;
};

/// A system for each leg.
using Rival = std::vector<System>;
/// A log for each leg; empty before the first race.
using RaceRecord = std::vector<FailureLog>;

struct RaceSettings {
  std::vector<Leg> legs;
  /// The race ends when the leader's counts, over all legs, meet this.
  StopRule limit;
  /// A smaller lead than this, in dB, is not worth the frames to find.
  double indifference_db = 0;
  /// The lead that replaces the holder. A wrong swap between near equals costs next to nothing, and
  /// a missed one may be missed for good.
  double win_sigmas = 0.5;
  /// A rival goes when it trails this many others.
  std::size_t places = 1;
  /// Of each rival in the first round.
  double first_frames = 0;
  /// Of all rivals together.
  double most_frames = 1e30;
  /// Ends the race after the batch in hand.
  std::function<bool()> is_late = [] { return false; };
};

/// Where a rival stood when it left the race, or when that ended.
struct Standing {
  std::size_t rival = 0;
  /// For each leg.
  std::vector<Counts> counts;
  /// Behind the holder, on the frames that both ran.
  Estimate deficit_db;
};

/// Runs the rivals on the same frames, doubling them each round and dropping those clearly behind.
/// Returns the winner, then the others from best to worst. Rival 0 is the holder, and wins ties.
/// `holder` is what it is known to do on these legs, which is not simulated again, and grows with
/// the race.
std::vector<Standing> race(Simulator& simulator, std::span<const Rival> rivals,
                           const RaceSettings& settings, RaceRecord& holder,
                           const std::function<void()>& after_batch = {});

/// The leader's errors at which one sigma between two unrelated rivals is worth this many dB.
double errors_to_resolve(std::span<const Leg> legs, double resolution_db);

}  // namespace spat
