#include "host/montecarlo/importance/weigher.hpp"

#include <algorithm>
#include <cmath>

#include "host/backend/parameters.hpp"

namespace spat::importance {

Weigher::Weigher(const Geometry& geometry, const Tilts& tilts, const Mixture& mixture)
    : geometry_(geometry),
      tilts_(tilts),
      mixture_(mixture),
      kernels_(cpu::weighing()),
      outermost_(outermost_label(geometry.system().link.bits_per_dimension())),
      noise_(4 * (geometry.quads().back() + 1)),
      labels_(noise_.size() + 32),
      constant_(2 * geometry.length() + cpu::kSpareFloats),
      linear_(constant_),
      square_(constant_) {
  sorted_.fill(std::vector<float>(geometry.axes().size() + cpu::kSpareFloats));
}

void Weigher::draw_labels(const Transmission& link) {
  for (std::uint32_t first = 0; outermost_ != 0 && first < noise_.size(); first += 32) {
    const auto [x, y, z, w] = philox::generate(
        philox::scrambling_counter(link.first_frame, first / 32, link.stream), link.seed);
    const std::array words{x, y, z, w};
    for (std::uint32_t axis = 0; axis < 32; ++axis) {
      labels_[first + axis] = words[axis / 8] >> axis % 8 * 4 & outermost_;
    }
  }
}

void Weigher::map_by_kind(const Tilt& tilt, std::span<const float> values) {
  const std::vector<std::uint32_t>& axes = geometry_.axes();
  std::size_t outer = 0;
  std::size_t inner = 0;
  if (outermost_ == 0) {
    std::ranges::transform(axes, sorted_[0].begin(), [&](auto axis) { return values[axis]; });
    outer = axes.size();
  }
  // Both are written and one is kept, since a branch on the label would be mispredicted.
  for (std::size_t axis = 0; outermost_ != 0 && axis < axes.size(); ++axis) {
    sorted_[0][outer] = values[axis];
    sorted_[1][inner] = -std::abs(values[axis]);
    outer += is_outermost(axis) ? 1 : 0;
    inner = axis + 1 - outer;
  }
  counts_ = {outer, inner};
  kernels_.map(tilt.outer, std::span(sorted_[0]).first(outer));
  kernels_.map(tilt.inner, std::span(sorted_[1]).first(inner));
}

void Weigher::merge_kinds(std::span<float> values) const {
  std::size_t outer = 0;
  std::size_t inner = 0;
  for (const std::uint32_t axis : geometry_.axes()) {
    values[axis] =
        is_outermost(axis) ? sorted_[0][outer++] : std::copysign(sorted_[1][inner++], values[axis]);
  }
}

Tilts::FrameMoments Weigher::moments_of_sorted() const {
  return {kernels_.moments(tilts_.knots(false), std::span(sorted_[0]).first(counts_[0])),
          kernels_.moments(tilts_.knots(true), std::span(sorted_[1]).first(counts_[1]))};
}

void Weigher::draw(const SimulatedFrames& frame) {
  const Transmission link = transmission_of(frame);
  kernels_.draw(link, geometry_.quads(), noise_.data());
  draw_labels(link);
  own_bias_ = frame.bias ? frame.bias->tables() : BiasTables();
  own_pushes_ = {own_bias_, link.seed, link.stream, link.first_frame};
  is_from_sets_ = frame.bias && frame.bias == mixture_.sets;
  for (std::uint32_t index = 0; index < own_pushes_.count(); ++index) {
    const Place place = own_pushes_.place(index);
    const auto [label, shift] = own_pushes_.outcome(index, place);
    labels_[place.axis] = label;
    noise_[place.axis] += shift;
  }
  map_by_kind(own_bias_.tilt, noise_);
  log_ratios_ = tilts_.log_ratios(moments_of_sorted());
}

double Weigher::tilts_ratio() const {
  double sum = 0;
  for (int tilt = 0; tilt < kTilts; ++tilt) {
    sum += mixture_.tilt_shares[tilt] == 0
               ? 0
               : mixture_.tilt_shares[tilt] * std::exp(std::min(log_ratios_[tilt], 500.0));
  }
  return sum;
}

Weigher::Terms Weigher::terms_of(Place place, float noise) const {
  const std::uint32_t label = labels_[place.axis];
  const float shift = tilts_.lotteries()[place.bit].shifts[label];
  return {.constant = tilts_.log_odds(place.bit, label),
          .linear = shift * noise,
          .square = shift * shift / 2};
}

double Weigher::factor_of(std::size_t set) const {
  const std::vector<PushedSet>& sets = mixture_.sets->sets;
  const double words = sets[set].limit - (set == 0 ? -1.0 : sets[set - 1].limit);
  return mixture_.set_share * words * 0x1p-32 / sets[set].rotations;
}

double Weigher::own_ratio() const {
  if (!is_from_sets_) {
    return 0;
  }
  const Push* const pushes = own_bias_.pushes + own_bias_.sets[own_pushes_.set()].first_push;
  float log_ratio = 0;
  for (std::uint32_t index = 0; index < own_pushes_.count(); ++index) {
    const Place place = own_pushes_.place(index);
    const auto [constant, linear, square] = terms_of(place, noise_[place.axis]);
    log_ratio += constant + pushes[index].strength * (linear - pushes[index].strength * square);
  }
  return factor_of(own_pushes_.set()) *
         std::exp(std::min(log_ratio, cpu::kLargestLogRatio) + log_ratios_[mixture_.background]);
}

void Weigher::prepare_sets() {
  merge_kinds(noise_);
  untilted_ = noise_;
  map_by_kind(tilts_.inverse(mixture_.background), untilted_);
  merge_kinds(untilted_);
  const int period = geometry_.period();
  for (int start = 0; start < geometry_.length(); start += period) {
    for (int slot = start; slot < start + period; ++slot) {
      if (const int position = geometry_.position_at(slot); geometry_.is_sent(position)) {
        const Place place = geometry_.places()[position];
        const auto [constant, linear, square] = terms_of(place, untilted_[place.axis]);
        const int at = start + slot;
        constant_[at] = constant_[at + period] = constant;
        linear_[at] = linear_[at + period] = linear;
        square_[at] = square_[at + period] = square;
      }
    }
  }
}

std::span<const double> Weigher::set_ratios() {
  if (!mixture_.sets) {
    return {};
  }
  sums_.resize(mixture_.sets->sets.size());
  set_ratios_.resize(sums_.size());
  kernels_.set_ratios(mixture_.sets->tables(),
                      {.constant = outermost_ == 0 ? nullptr : constant_.data(),
                       .linear = linear_.data(),
                       .square = square_.data()},
                      sums_.data());
  const double background = std::exp(std::min(log_ratios_[mixture_.background], 500.0));
  for (std::size_t set = 0; set < sums_.size(); ++set) {
    set_ratios_[set] = background * factor_of(set) * sums_[set];
  }
  return set_ratios_;
}

int Weigher::best_rotation(std::size_t set) const {
  const PushedSet own = mixture_.sets->sets[set];
  std::vector<float> logs(own.rotations);
  for (const Push& push : std::span(mixture_.sets->pushes).subspan(own.first_push, own.pushes)) {
    const std::size_t at = 2 * push.start + push.offset;
    for (std::size_t by = 0; by < logs.size(); ++by) {
      logs[by] += constant_[at + by] +
                  push.strength * (linear_[at + by] - push.strength * square_[at + by]);
    }
  }
  return static_cast<int>(std::ranges::max_element(logs) - logs.begin());
}

float Weigher::strength_at(int position) const {
  const int slot = geometry_.slot_of(position);
  const int at = 2 * slot - slot % geometry_.period();
  return square_[at] == 0 ? NAN
                          : linear_[at] / (2 * square_[at]) /
                                std::sqrt(static_cast<float>(geometry_.copies(position)));
}

ByTilt<double> Weigher::log_ratios_at(std::span<const int> positions) const {
  Tilts::FrameMoments moments{};
  for (const int position : positions) {
    const std::uint32_t axis = geometry_.places()[position].axis;
    const bool inner = !is_outermost(axis);
    const float noise = inner ? -std::abs(noise_[axis]) : noise_[axis];
    for (int piece = 0; piece <= kKnots; ++piece) {
      if (piece == kKnots || noise < tilts_.knots(inner)[piece]) {
        auto& [count, sum, squares] = moments.at(inner ? 1 : 0).at(piece);
        count += 1;
        sum += noise;
        squares += noise * noise;
      }
    }
  }
  return tilts_.log_ratios(moments);
}

}  // namespace spat::importance
