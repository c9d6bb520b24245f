#pragma once

#include <memory>
#include <span>
#include <vector>

#include "host/montecarlo/importance/pushed_sets.hpp"

namespace spat::importance {

/// All the biases that the frames of one round are drawn from. A failure's weight is the channel's
/// density over that of this whole mixture, so none counts twice, whichever part drew it.
struct Mixture {
  /// Of the frames, as `set_share` is.
  ByTilt<double> tilt_shares{};
  double set_share = 0;
  /// Null without sets.
  std::shared_ptr<const Bias> sets;
  /// The part of `set_share` that goes to NoiseSets. They follow the KnownSets in `sets`.
  double noise_part = 0;
  /// The tilt under the pushes.
  int background = 0;
};

/// Draws one biased frame's noise again, and gives its likelihood ratios to the channel. One thread
/// at a time may use it.
class Weigher {
 public:
  Weigher(const Geometry& geometry, const Tilts& tilts, const Mixture& mixture);

  /// Its first frame is the one to weigh.
  void draw(const SimulatedFrames& frame);

  [[nodiscard]] const ByTilt<double>& log_ratios() const { return log_ratios_; }
  /// The tilts' part of the mixture's ratio.
  [[nodiscard]] double tilts_ratio() const;
  /// The part of the one set and rotation that drew the frame, if one did. It is cheap, and bounds
  /// the weight.
  [[nodiscard]] double own_ratio() const;

  /// Whether one of the mixture's first `count` sets drew the frame.
  [[nodiscard]] bool is_from_first_sets(std::size_t count) const {
    return is_from_sets_ && own_pushes_.set() < count;
  }

  /// The rest of the functions need this first.
  void prepare_sets();
  /// Each set's part of the mixture's ratio.
  [[nodiscard]] std::span<const double> set_ratios();
  /// The rotation of a set that suits the frame best.
  [[nodiscard]] int best_rotation(std::size_t set) const;
  /// The strength of the push that would make this position's noise the mean. NaN if none would.
  [[nodiscard]] float strength_at(int position) const;
  /// What the noise of these positions adds to log_ratios().
  [[nodiscard]] ByTilt<double> log_ratios_at(std::span<const int> positions) const;

 private:
  struct Terms {
    float constant;
    float linear;
    float square;
  };

  [[nodiscard]] bool is_outermost(std::uint32_t axis) const { return labels_[axis] == outermost_; }
  /// `noise` is the axis's before the background tilt.
  [[nodiscard]] Terms terms_of(Place place, float noise) const;
  /// The probability of the set under any one rotation, with the rest of its ratio.
  [[nodiscard]] double factor_of(std::size_t set) const;
  void draw_labels(const Transmission& link);
  /// Takes `values` by axis, and leaves in `sorted_` those of the outer axes and of the inner ones,
  /// after the tilt's map. The inner ones are negative.
  void map_by_kind(const Tilt& tilt, std::span<const float> values);
  /// The reverse, with the signs of `values`.
  void merge_kinds(std::span<float> values) const;
  [[nodiscard]] Tilts::FrameMoments moments_of_sorted() const;

  const Geometry& geometry_;
  const Tilts& tilts_;
  const Mixture& mixture_;
  const cpu::Weighing& kernels_;
  std::uint32_t outermost_;

  BiasTables own_bias_{};
  FramePushes own_pushes_;
  bool is_from_sets_ = false;
  /// By axis.
  std::vector<float> noise_, untilted_;
  std::vector<std::uint8_t> labels_;
  std::array<std::vector<float>, 2> sorted_;
  std::array<std::size_t, 2> counts_{};
  ByTilt<double> log_ratios_{};
  /// As cpu::PushTerms.
  std::vector<float> constant_, linear_, square_;
  std::vector<float> sums_;
  std::vector<double> set_ratios_;
};

}  // namespace spat::importance
