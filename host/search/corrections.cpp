#include "host/search/corrections.hpp"

#include <algorithm>
#include <functional>

#include "spat/limits.hpp"

namespace spat {
namespace {

// Later iterations share the weights of this one.
constexpr int kMostWeightedIterations = 16;

/// The decoder's offsets, or its scales.
class Corrections {
 public:
  explicit Corrections(Decoder& decoder)
      : scales_(traits_of(decoder.rule).correction == Correction::kScale),
        single_(scales_ ? decoder.scale : decoder.offset),
        weights_(scales_ ? decoder.scales : decoder.offsets),
        step_(scales_ ? 1.0 / 64 : 1.0 / 32) {
    if (!scales_ && integer_bits(decoder.precision) != 0) {
      const double llr_step = fixed_point_of(decoder).llr_step;
      step_ = llr_step * std::max(std::round(step_ / llr_step), 1.0);
    }
  }

  /// Gives each of so many iterations and rows a value of its own.
  void spread(int iterations, int rows) {
    const Weights old = weights_;
    weights_.values.assign(std::max(iterations, old.iterations()),
                           std::vector(std::max(rows, old.rows()), single_));
    for_each([&](int iteration, int row, double& value) {
      value = old.empty() ? value : old.at(iteration + 1, row);
    });
  }

  /// `steps` is given an iteration from 0, and a row.
  void add(const std::function<double(int, int)>& steps) {
    for_each([&](int iteration, int row, double& value) {
      value = std::round(value / step_ + steps(iteration, row)) * step_;
      value = scales_ ? std::clamp(value, 0.25, 1.0) : std::clamp(value, 0.0, limits::kOffset);
    });
  }

 private:
  void for_each(const std::function<void(int, int, double&)>& visit) {
    if (weights_.empty()) {
      visit(0, 0, single_);
    }
    for (int iteration = 0; iteration < weights_.iterations(); ++iteration) {
      for (int row = 0; row < std::ssize(weights_.values[iteration]); ++row) {
        visit(iteration, row, weights_.values[iteration][row]);
      }
    }
  }

  bool scales_;
  double& single_;
  Weights& weights_;
  double step_;
};

double some_steps(Rng& rng) {
  const int size = 1 << rng.below(3);
  return rng.chance(0.5) ? size : -size;
}

}  // namespace

void move_correction(Decoder& decoder, Rng& rng) {
  Corrections(decoder).add(
      [steps = some_steps(rng)](int /*iteration*/, int /*row*/) { return steps; });
}

void move_weights(Decoder& decoder, const BlockPattern& pattern, std::span<const int> layers,
                  Rng& rng) {
  const int iterations = std::min(decoder.iterations, kMostWeightedIterations);
  const int own_iteration = rng.below(iterations);
  const int own_row = layers[rng.below(layers.size())];
  const std::vector<int> leaves = pattern.leaves();
  // A move of one value is too small for a race to see, so most are of whole groups.
  enum Iterations : std::uint8_t { kEvery, kOne, kRamp };
  enum Rows : std::uint8_t { kAll, kSingle, kAlike };
  const auto by_iteration = static_cast<Iterations>(rng.below(3));
  const auto by_row = static_cast<Rows>(rng.below(3));
  const double steps =
      some_steps(rng) * (by_iteration == kEvery ? 1 : 2) * (by_row == kSingle ? 2 : 1);
  Corrections corrections(decoder);
  corrections.spread(by_iteration == kEvery ? 1 : iterations,
                     by_row == kAll ? 1 : std::ranges::max(layers) + 1);
  corrections.add([&](int iteration, int row) {
    if ((by_iteration == kOne && iteration != own_iteration) ||
        (by_row == kSingle && row != own_row) ||
        (by_row == kAlike && (leaves[row] < 0) != (leaves[own_row] < 0))) {
      return 0.0;
    }
    return by_iteration == kRamp ? steps * (1 - 2.0 * iteration / std::max(iterations - 1, 1))
                                 : steps;
  });
}

}  // namespace spat
