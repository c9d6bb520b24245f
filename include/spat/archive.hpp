#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spat/job.hpp"

namespace spat {

/// All that determines the outcome of each of an endless run of frames, and what is kept of them.
struct Series {
  System system;
  double snr_db = 0;
  Noise noise;
  Tracking tracking = Tracking::kNone;
  /// If so, a checkpoint holds the number of frames and their failures, and no other count.
  bool list_failures = false;
  std::shared_ptr<const Bias> bias;
};

/// What is known of the frames of a series below `counts.frames`.
struct Checkpoint {
  Counts counts;
  std::vector<Counts> by_iteration;
  std::vector<std::uint64_t> failed_frames;
};

/// One series in an archive.
struct StoredSeries {
  /// By ascending frames.
  std::vector<Checkpoint> checkpoints;
  /// A checkpoint that is not `lasting` gives way to any with more frames.
  std::function<void(Checkpoint, bool lasting)> keep = [](const Checkpoint&, bool) {};
};

/// The outcomes of a search's steps, in their order.
struct Journal {
  std::vector<std::string> entries;
  std::function<void(const std::string&)> append = [](const std::string&) {};
};

/// Keeps what has been simulated. Curves, operating points and SPAT are functions of their frames
/// alone, so each resumes by starting over and finding its frames here. A search that goes by the
/// clock finds its steps.
class Archive {
 public:
  virtual ~Archive() = default;
  virtual StoredSeries open(const Series& series) = 0;
  /// The systems and the text are all that the search depends on, besides the clock.
  virtual Journal journal(std::span<const System> /*systems*/, std::string_view /*settings*/) {
    return {};
  }
};

}  // namespace spat
