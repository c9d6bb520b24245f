#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/montecarlo/importance/tilted_log.hpp"
#include "spat/curve.hpp"
#include "spat/interval.hpp"

namespace spat {

/// Where the rivals are simulated. A race has one for each code, and so several only for a family.
struct TestPoint {
  double snr_db = 0;
  Noise noise;
  /// Of the natural log of the BLER, per dB. It turns a lead in errors into one in dB.
  double slope = 1;
  /// Of the race's frames.
  double share = 1;
  /// Null for the channel as it is.
  std::shared_ptr<const TiltedChannel> tilted;
};

/// A system for each point.
using Rival = std::vector<System>;
/// A log for each point; empty before the first race.
using RaceRecord = std::vector<TiltedLog>;

struct RaceSettings {
  std::vector<TestPoint> points;
  /// The race ends when the leader's counts, over all points, meet this. Tilted failures count as
  /// the plain errors that they are worth.
  StopRule limit;
  /// A smaller lead than this, in dB, is not worth the frames to find.
  double indifference_db = 0;
  /// The lead that replaces the incumbent. A wrong swap between near equals costs next to nothing,
  /// and a missed one may be missed for good.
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
struct RaceResult {
  std::size_t rival = 0;
  /// For each point, as TiltedLog::plain_counts().
  std::vector<Counts> counts;
  /// Behind the incumbent, on the frames that both ran.
  Estimate deficit_db;
};

/// Runs the rivals on the same frames, doubling them each round and dropping those clearly behind.
/// Returns the winner, then the others from best to worst. Rival 0 is the incumbent, the best so
/// far, and wins ties. `incumbent` is what it is known to do on these points, which is not
/// simulated again, and grows with the race.
std::vector<RaceResult> race(Simulator& simulator, std::span<const Rival> rivals,
                             const RaceSettings& settings, RaceRecord& incumbent,
                             const std::function<void()>& after_batch = {});

/// The leader's errors at which one sigma between two unrelated rivals is worth this many dB.
double errors_to_resolve(std::span<const TestPoint> points, double resolution_db);

}  // namespace spat
