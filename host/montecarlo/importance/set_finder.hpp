#pragma once

#include <span>
#include <vector>

#include "host/backend/cpu/inspector.hpp"
#include "host/montecarlo/importance/weigher.hpp"

/// Where the sets come from: the graph suggests places to push, and the decoder's own failures show
/// the bits that it cannot mend.
namespace spat::importance {

/// What the decoder did with one failing frame.
struct FailureTrace {
  /// The bits that stay wrong, the most persistent first, with strengths up to 1. Empty where the
  /// decoder never got near the codeword.
  std::vector<Member> members;
  /// The positions that are wrong after the iteration with the fewest unsatisfied checks, of those
  /// with a wrong information bit; and the number of those checks.
  std::vector<int> trapped;
  int unsatisfied = 0;
  /// Whether an information bit is wrong at the end, and not by a tie.
  bool ends_wrong = false;
};

std::vector<FailureTrace> trace_failures(const Geometry& geometry, cpu::Inspector& inspector,
                                         std::span<const SimulatedFrames> frames,
                                         const StopFlag* stop);

/// Scales the strengths to the noise that made this frame fail. It clears a set that no push moves.
void fit_strengths(Weigher& weigher, const SimulatedFrames& frame, std::vector<Member>& members);

/// An error impulse on a few neighbouring bits.
struct Impulse {
  RotatedSet set;
  /// The length of the noise that it adds, in standard deviations.
  double size = 0;
};

/// Grown at random, toward few unsatisfied checks.
Impulse random_impulse(const Geometry& geometry, const Tilts& tilts, std::uint64_t seed);

}  // namespace spat::importance
