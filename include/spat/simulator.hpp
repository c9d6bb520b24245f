#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "spat/archive.hpp"
#include "spat/backend.hpp"
#include "spat/snr_scale.hpp"

namespace spat {

/// Is told how long work is going. The defaults ignore it.
class Monitor {
 public:
  virtual ~Monitor() = default;

  /// `fraction` is the estimated share of `task` that is done.
  virtual void progress(std::string_view /*task*/, double /*fraction*/,
                        std::string_view /*detail*/) {}
  /// Comes before the task of all later progress, as a study's "3/20 " does.
  virtual void set_heading(std::string_view /*heading*/) {}
  /// Something worth a lasting line.
  virtual void note(std::string_view /*message*/) {}
  virtual void warn(std::string_view /*message*/) {}

  /// Returns such as "Eb/N0 5.50 dB", for a message to this monitor.
  [[nodiscard]] std::string snr_text(const System& system, double snr_db) const {
    return SnrScale::of(system, axis).text(snr_db);
  }

  /// The measure of the SNRs in its messages. run() sets the one of its request.
  SnrAxis axis = SnrAxis::kSnr;
};

/// What the noise is for. Work of one purpose never meets the noise of another.
enum class Purpose : std::uint8_t {
  kCurve,
  kOperatingPoint,
  kSearch,
  kConfirmation,
  kComparison,
  kGuard
};

/// Hands out independent noise for one seed and purpose, in a fixed order.
class NoiseSource {
 public:
  NoiseSource(std::uint64_t seed, Purpose purpose)
      : next_{.seed = seed, .stream = static_cast<std::uint32_t>(purpose) << 27U} {}

  explicit NoiseSource(Noise first) : next_(first) {}

  Noise next() { return {.seed = next_.seed, .stream = next_.stream++}; }

  /// A source for one measurement, so that later noise does not depend on how much that takes.
  NoiseSource split() {
    const NoiseSource part = *this;
    next_.stream += 4096;
    return part;
  }

 private:
  Noise next_;
};

/// A back end together with those who watch it, stop it and keep its work. It counts the frames
/// spent.
class Simulator {
 public:
  explicit Simulator(Backend& backend, Monitor* monitor = nullptr, const StopFlag* stop = nullptr,
                     Archive* archive = nullptr)
      : backend_(&backend), monitor_(monitor), stop_(stop), archive_(archive) {}

  /// As Backend::run(), but under HARQ a frame is sent again only while it is decoded wrong. A
  /// transport block is wrong while any of its code blocks is, and only those are decoded again.
  std::vector<Answer> run(std::span<const Job> jobs);

  /// Empty without an archive.
  [[nodiscard]] StoredSeries stored_series(const Series& series) {
    return archive_ != nullptr ? archive_->open(series) : StoredSeries{};
  }

  [[nodiscard]] Journal journal(std::span<const System> systems, std::string_view settings) {
    return archive_ != nullptr ? archive_->journal(systems, settings) : Journal{};
  }
  /// For frames that are not worth keeping. It counts them from 0.
  [[nodiscard]] Simulator without_archive() const { return Simulator(*backend_, monitor_, stop_); }
  /// The same, for work that the user need not hear of.
  [[nodiscard]] Simulator silent() const { return Simulator(*backend_, nullptr, stop_); }
  /// Null if nobody can stop the work.
  [[nodiscard]] const StopFlag* stop() const { return stop_; }

  /// The most frames of this system to put in one batch, in whole chunks. It bounds memory and
  /// the time between reports, and never changes a count.
  [[nodiscard]] std::uint64_t batch_frames(const System& system, std::size_t jobs) const;

  [[nodiscard]] const Backend& backend() const { return *backend_; }
  [[nodiscard]] Monitor& monitor() { return monitor_ != nullptr ? *monitor_ : silence_; }
  [[nodiscard]] std::uint64_t frames() const { return frames_; }
  /// Adds frames that a result rests on. Work done ahead and discarded is left out, so that the
  /// total does not depend on the hardware.
  void credit(std::uint64_t frames) { frames_ += frames; }
  /// The same, for frames that came from the archive.
  void credit_reused(std::uint64_t frames) {
    credit(frames);
    reused_frames_ += frames;
  }
  [[nodiscard]] std::uint64_t reused_frames() const { return reused_frames_; }

 private:
  Backend* backend_;
  Monitor* monitor_;
  Monitor silence_;
  const StopFlag* stop_;
  Archive* archive_;
  std::uint64_t frames_ = 0;
  std::uint64_t reused_frames_ = 0;
};

}  // namespace spat
