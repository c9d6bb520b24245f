#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <span>

namespace spat {

/// The distribution of an LLR on a grid from -kSteps to kSteps, for a bit that is 0.
template <class Real, int kSteps>
class Density {
 public:
  /// An LLR of 0.
  Density() { (*this)[0] = 1; }
  /// From -kSteps up.
  explicit Density(std::span<const double> masses) { std::ranges::copy(masses, mass_.begin()); }
  static Density certainty() {
    Density density = none();
    density[kSteps] = 1;
    return density;
  }
  static Density none() {
    Density density;
    density[0] = 0;
    return density;
  }

  Real& operator[](int llr) { return mass_[llr + kSteps]; }
  Real operator[](int llr) const { return mass_[llr + kSteps]; }

  /// With this share of another mixed in.
  [[nodiscard]] Density with(const Density& part, double share) const {
    Density mixture = *this;
    for (int place = 0; place < kSize; ++place) {
      mixture.mass_[place] += static_cast<Real>(share) * part.mass_[place];
    }
    return mixture;
  }

  [[nodiscard]] double error_rate() const {
    return std::accumulate(mass_.begin(), mass_.begin() + kSteps, (*this)[0] / 2.0);
  }

  /// Of the sum of two independent LLRs, which saturates.
  friend Density operator+(const Density& one, const Density& other) {
    if (one[0] == 1 || other[0] == 1) {
      return one[0] == 1 ? other : one;
    }
    std::array<Real, kSize + 2 * kSteps> padded{};
    std::ranges::copy(one.mass_, padded.begin() + kSteps);
    std::array<Real, kSize> masses{};
    for (int llr = other.lowest(); llr <= kSteps; ++llr) {
      const Real mass = other[llr];
      const Real* const shifted = &padded[kSteps - llr];
      for (int place = 0; place < kSize; ++place) {
        masses[place] += mass * shifted[place];
      }
    }
    Density sum;
    sum.mass_ = masses;
    Real passing = 0;
    Real under = 0;
    for (int llr = -1; llr >= -kSteps; --llr) {
      passing += one[-kSteps - 1 - llr];
      under += other[llr] * passing;
    }
    sum[-kSteps] += under;
    // The top takes what is left, so that rounding errors in the total do not multiply.
    sum.mass_.back() = sum[kSteps] = 0;
    sum[kSteps] = std::max<Real>(1 - std::reduce(sum.mass_.begin(), sum.mass_.end()), 0);
    return sum;
  }

 private:
  /// One more than the grid has, which makes whole vectors.
  static constexpr int kSize = 2 * kSteps + 2;
  static constexpr Real kNegligible = sizeof(Real) == 4 ? 1e-9 : 1e-18;

  [[nodiscard]] int lowest() const {
    return static_cast<int>(
               std::ranges::find_if(mass_, [](Real mass) { return mass > kNegligible; }) -
               mass_.begin()) -
           kSteps;
  }

  std::array<Real, kSize> mass_{};
};

}  // namespace spat
