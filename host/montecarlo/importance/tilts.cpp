#include "host/montecarlo/importance/tilts.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

namespace spat::importance {
namespace {

constexpr int kCells = 400;
constexpr double kCellWidth = 0.05;
/// The cells' lower end; 0 is the boundary of a cell.
constexpr double kLowestNoise = -12;
constexpr int kNegativeCells = 240;

using Points = std::array<double, kKnots>;

double middle_of(int cell) { return kLowestNoise + (cell + 0.5) * kCellWidth; }

/// How much this noise harms the bits of an axis, by their max-log LLRs.
double harm_of(std::uint32_t label, int bits, double precision, double noise) {
  const double received = amplitude_of(label << 1U, bits) + noise / std::sqrt(precision);
  double harm = 0;
  for (int bit = 0; bit < bits; ++bit) {
    std::array<double, 2> nearest{HUGE_VAL, HUGE_VAL};
    for (std::uint32_t other = 0; other < 1U << bits; ++other) {
      double& least = nearest.at((other ^ label << 1U) >> bit & 1U);
      least = std::min(least, std::pow(received - amplitude_of(other, bits), 2));
    }
    const double against = 0.7 * precision * (nearest[0] - nearest[1]) / 2;
    harm += std::max(against, 0.0) + std::log1p(std::exp(-std::abs(against)));
  }
  return harm;
}

/// The noise of the outer axes, or the negative half of that of the inner ones.
class TiltedNoise {
 public:
  TiltedNoise(int bits, double precision, bool inner) : inner_(inner) {
    const std::uint32_t outermost = outermost_label(bits);
    harms_.resize(inner ? kNegativeCells : kCells);
    for (int cell = 0; cell < std::ssize(harms_); ++cell) {
      const double noise = middle_of(cell);
      harms_[cell] = inner ? 0 : harm_of(outermost, bits, precision, noise);
      for (std::uint32_t label = 0; inner && label < outermost; ++label) {
        harms_[cell] +=
            (harm_of(label, bits, precision, noise) + harm_of(label, bits, precision, -noise)) /
            (2 * outermost);
      }
    }
    usual_ = logs_at(0);
  }

  /// Kullback-Leibler, from the channel's noise.
  [[nodiscard]] double divergence(double power) const {
    const std::vector<double> logs = logs_at(power);
    double sum = 0;
    for (std::size_t cell = 0; cell < logs.size(); ++cell) {
      sum += std::exp(logs[cell]) * (logs[cell] - usual_[cell]);
    }
    return sum;
  }

  /// Cells at whose upper ends the pieces meet. They are closest where the map bends most.
  [[nodiscard]] std::array<int, kKnots> knots_for(double power) const {
    const std::vector<double> logs = logs_at(power);
    const std::vector<double> normals = normals_of(logs);
    std::vector<double> sums(logs.size() - 1);
    for (std::size_t cell = 1; cell < sums.size(); ++cell) {
      const double bend = normals[cell + 1] - 2 * normals[cell] + normals[cell - 1];
      const bool is_clamped = std::abs(normals[cell]) > kLargestNormal - 1;
      sums[cell] =
          sums[cell - 1] + (is_clamped ? 0 : std::cbrt(std::exp(logs[cell]) * bend * bend));
    }
    std::array<int, kKnots> knots{};
    const double spans = inner_ ? kKnots - 0.5 : kKnots;
    for (int index = 0; index < kKnots; ++index) {
      const auto cell = static_cast<int>(
          std::ranges::lower_bound(sums, sums.back() * (index + 0.5) / spans) - sums.begin());
      const int last = static_cast<int>(logs.size()) - kKnots + index;
      knots.at(index) = std::min(std::max(cell, index == 0 ? 0 : knots.at(index - 1) + 1), last);
    }
    knots.back() = inner_ ? kNegativeCells - 1 : knots.back();
    return knots;
  }

  /// The standard normals that have the same quantiles as the knots, strictly rising.
  [[nodiscard]] Points normals_at(const std::array<int, kKnots>& knots, double power) const {
    const std::vector<double> below = quantiles_of(logs_at(power));
    Points normals{};
    for (int index = kKnots - 1; index >= 0; --index) {
      normals.at(index) = normal_at(below[knots.at(index)]);
      if (index + 1 < kKnots) {
        normals.at(index) = std::min(normals.at(index), normals.at(index + 1) - 1e-3);
      }
    }
    normals.back() = inner_ ? 0 : normals.back();
    return normals;
  }

 private:
  static constexpr double kLargestNormal = 7;

  /// Of each cell's probability.
  [[nodiscard]] std::vector<double> logs_at(double power) const {
    std::vector<double> logs(harms_.size());
    for (int cell = 0; cell < std::ssize(logs); ++cell) {
      logs[cell] = power * harms_[cell] - middle_of(cell) * middle_of(cell) / 2;
    }
    const double largest = std::ranges::max(logs);
    double sum = 0;
    for (const double log : logs) {
      sum += std::exp(log - largest);
    }
    for (double& log : logs) {
      log -= largest + std::log(sum);
    }
    return logs;
  }

  [[nodiscard]] std::vector<double> quantiles_of(std::vector<double> logs) const {
    double below = 0;
    for (double& log : logs) {
      log = below += std::exp(log) / (inner_ ? 2 : 1);
    }
    return logs;
  }

  static double normal_at(double quantile) {
    const double least = std::erfc(kLargestNormal / std::numbers::sqrt2);
    return -std::numbers::sqrt2 * boost::math::erfc_inv(std::clamp(2 * quantile, least, 2 - least));
  }

  [[nodiscard]] std::vector<double> normals_of(const std::vector<double>& logs) const {
    std::vector<double> normals = quantiles_of(logs);
    std::ranges::transform(normals, normals.begin(), normal_at);
    return normals;
  }

  bool inner_;
  std::vector<double> harms_;
  std::vector<double> usual_;
};

/// It has slope 1 past both ends.
NoiseMap map_through(const Points& from, const Points& to) {
  NoiseMap map{};
  double offset = to.back() - from.back();
  double slope_above = 1;
  for (int index = kKnots - 1; index >= 0; --index) {
    const double slope =
        index == 0 ? 1 : (to.at(index) - to.at(index - 1)) / (from.at(index) - from.at(index - 1));
    map.knots.at(index) = static_cast<float>(from.at(index));
    map.slopes.at(index) = static_cast<float>(slope - slope_above);
    offset -= (slope - slope_above) * from.at(index);
    slope_above = slope;
  }
  map.offset = static_cast<float>(offset);
  return map;
}

}  // namespace

Tilts::Tilts(const Geometry& geometry, double snr_db) : snr_db_(snr_db) {
  const Link& link = geometry.system().link;
  const int bits = link.bits_per_dimension();
  const auto axes = static_cast<double>(geometry.axes().size());
  const double precision = std::pow(10, snr_db / 10) * precision_per_snr(bits);
  draw_up_lotteries(bits, precision);

  const double mean_copies = link.bits_per_symbol == 1 ? geometry.system().code().n() / axes : 1;
  std::vector<TiltedNoise> kinds{{bits, precision * mean_copies, /*inner=*/false}};
  if (bits > 1) {
    kinds.emplace_back(bits, precision, /*inner=*/true);
  }
  const double outer_share = 1.0 / (outermost_label(bits) + 1);
  const auto power_for = [&](double deviations) {
    double low = -25;
    double high = 10;
    while (high - low > 0.01) {
      const double power = std::exp((low + high) / 2);
      const double divergence =
          std::lerp(kinds.back().divergence(power), kinds.front().divergence(power), outer_share);
      (axes * divergence < deviations * deviations / 2 ? low : high) = (low + high) / 2;
    }
    return std::exp(low);
  };
  ByTilt<double> powers{};
  for (int tilt = 1; tilt < kTilts; ++tilt) {
    powers.at(tilt) = power_for(tilt);
  }

  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    constexpr int kUsualTilt = 4;
    const std::array<int, kKnots> cells = kinds[kind].knots_for(powers[kUsualTilt]);
    Points knots{};
    std::ranges::transform(cells, knots.begin(),
                           [](int cell) { return (cell + 1 - kNegativeCells) * kCellWidth; });
    for (int tilt = 1; tilt < kTilts; ++tilt) {
      const Points normals = kinds[kind].normals_at(cells, powers.at(tilt));
      const auto side = kind == 0 ? &Tilt::outer : &Tilt::inner;
      forward_.at(tilt).*side = map_through(normals, knots);
      inverse_.at(tilt).*side = map_through(knots, normals);
      for (int piece = 0; piece <= kKnots; ++piece) {
        const int below = std::max(piece - 1, 0);
        const int above = std::min(piece, kKnots - 1);
        const double slope = below == above ? 1
                                            : (normals.at(above) - normals.at(below)) /
                                                  (knots.at(above) - knots.at(below));
        const double at_zero = normals.at(above) - slope * knots.at(above);
        pieces_.at(tilt).at(kind).at(piece) = {std::log(slope) - at_zero * at_zero / 2,
                                               -slope * at_zero, (1 - slope * slope) / 2};
      }
    }
  }
}

void Tilts::draw_up_lotteries(int bits, double precision) {
  const std::uint32_t labels = outermost_label(bits) + 1;
  for (int bit = 0; bit < bits; ++bit) {
    // To the nearest boundary of the bit, in standard deviations.
    std::vector<double> distances(labels, HUGE_VAL);
    std::vector<double> odds(labels);
    for (std::uint32_t label = 0; label < labels; ++label) {
      for (std::uint32_t other = 0; other < 2 * labels; ++other) {
        const int step = amplitude_of(other, bits) - amplitude_of(label << 1U, bits);
        const double distance = std::copysign(std::abs(step) - 1, step) * std::sqrt(precision);
        if (((other ^ label << 1U) >> bit & 1U) != 0 &&
            std::abs(distance) < std::abs(distances[label])) {
          distances[label] = distance;
        }
      }
      odds[label] = std::exp((precision - distances[label] * distances[label]) / 2);
    }
    const double sum = std::reduce(odds.begin(), odds.end());
    log_errors_.at(bit) = std::log(sum / labels) - precision / 2;
    // Every label keeps some chance, since a set may fail while one of its bits is safe.
    constexpr double kEvenShare = 0.2;
    LabelLottery& lottery = lotteries_.at(bit);
    double below = 0;
    for (std::uint32_t label = 0; label < labels; ++label) {
      const double share = std::lerp(odds[label] / sum, 1.0 / labels, kEvenShare);
      below += share;
      lottery.limits.at(label) =
          label + 1 == labels ? ~0U : static_cast<std::uint32_t>(below * 0x1p32);
      lottery.shifts.at(label) = odds[label] > 0.1 ? static_cast<float>(distances[label]) : 0;
      log_odds_.at(bit).at(label) = static_cast<float>(std::log(share * labels));
      divergences_.at(bit) += share * std::log(share * labels);
    }
  }
}

ByTilt<double> Tilts::log_ratios(const FrameMoments& moments) const {
  ByTilt<double> logs{};
  for (std::size_t kind = 0; kind < moments.size(); ++kind) {
    for (int piece = 0; piece <= kKnots; ++piece) {
      for (std::size_t power = 0; power < 3; ++power) {
        const double sum = double{moments[kind][piece][power]} -
                           (piece == 0 ? 0 : moments[kind][piece - 1][power]);
        for (int tilt = 1; tilt < kTilts; ++tilt) {
          logs[tilt] += pieces_[tilt][kind][piece][power] * sum;
        }
      }
    }
  }
  return logs;
}

}  // namespace spat::importance
