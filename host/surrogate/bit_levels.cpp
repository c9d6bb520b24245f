#include "host/surrogate/bit_levels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <mutex>
#include <numeric>
#include <tuple>

#include "host/montecarlo/bisect.hpp"
#include "kernels/common/mapping.hpp"
#include "spat/normal_approximation.hpp"

namespace spat {
namespace {

// QAM and fading take an integral, which is worked out on a grid of SNRs, and kept.
constexpr double kSnrStepDb = 0.25;
constexpr double kCellLlr = 1.0 / 16;
constexpr int kCellsASide = 400;

/// Of one level. Cell c holds the LLRs from (c - kCellsASide) kCellLlr up.
using Histogram = std::vector<double>;

/// Calls `make` once for each link and point of the grid, and `use` with each of the two points
/// around the SNR and its weight.
template <class Make, class Use>
void interpolate(const Link& link, double snr_db, const Make& make, const Use& use) {
  using Key = std::tuple<int, Channel, Demapper, double>;
  static std::mutex mutex;
  static std::map<Key, decltype(make(0.0))> known;
  const double below = std::floor(snr_db / kSnrStepDb);
  for (const double point : {below, below + 1}) {
    const Key key{link.bits_per_symbol, link.channel, link.demapper, point};
    const std::scoped_lock lock(mutex);
    if (!known.contains(key)) {
      known.emplace(key, make(point * kSnrStepDb));
    }
    use(known.at(key), 1 - std::abs(snr_db / kSnrStepDb - point));
  }
}

/// Of each bit of the label sent, in favour of its value.
std::array<double, kMostBitsPerAxis> llrs_of(const Link& link, std::uint32_t sent, double noise,
                                             double root_precision) {
  const int bits = link.bits_per_dimension();
  std::array<double, 1U << kMostBitsPerAxis> metrics{};
  for (std::uint32_t label = 0; label < 1U << bits; ++label) {
    const double distance =
        (amplitude_of(sent, bits) - amplitude_of(label, bits)) * root_precision + noise;
    metrics[label] = -distance * distance / 2;
  }
  const bool exact = link.demapper == Demapper::kExact;
  const double most = *std::max_element(metrics.begin(), metrics.begin() + (1U << bits));
  std::array<std::array<double, 2>, kMostBitsPerAxis> sides{};
  sides.fill(exact ? std::array{1e-300, 1e-300} : std::array{-HUGE_VAL, -HUGE_VAL});
  for (std::uint32_t label = 0; label < 1U << bits; ++label) {
    const double metric = metrics[label] - most;
    const double likelihood = exact && metric > -60 ? std::exp(metric) : 0;
    for (int bit = 0; bit < bits; ++bit) {
      double& side = sides[bit][(label ^ sent) >> bit & 1U];
      side = exact ? side + likelihood : std::max(side, metric);
    }
  }
  std::array<double, kMostBitsPerAxis> llrs{};
  for (int bit = 0; bit < bits; ++bit) {
    llrs[bit] = exact ? std::log(sides[bit][0] / sides[bit][1]) : sides[bit][0] - sides[bit][1];
  }
  return llrs;
}

/// Spreads a probability evenly between two LLRs.
void spread(Histogram& histogram, double mass, double one, double other) {
  const auto cell_of = [](double llr) {
    return std::clamp(llr / kCellLlr + kCellsASide, 0.0, 2 * kCellsASide - 1e-6);
  };
  const double low = cell_of(std::min(one, other));
  const double high = std::max(cell_of(std::max(one, other)), low + 1e-7);
  for (auto cell = static_cast<int>(low); cell < high; ++cell) {
    histogram[cell] +=
        mass * (std::min(high, cell + 1.0) - std::max<double>(low, cell)) / (high - low);
  }
}

void add_power(std::vector<Histogram>& levels, const Link& link, double snr, double weight) {
  constexpr double kStep = 0.125;
  constexpr int kSteps = 60;
  const int bits = link.bits_per_dimension();
  const double root_precision = std::sqrt(snr * precision_per_snr(bits));
  // The negative amplitudes mirror the positive ones.
  for (std::uint32_t sent = 0; sent < 1U << bits; sent += 2) {
    auto before = llrs_of(link, sent, -kSteps * kStep, root_precision);
    for (int step = 1 - kSteps; step <= kSteps; ++step) {
      const auto llrs = llrs_of(link, sent, step * kStep, root_precision);
      const double mass = weight * std::exp(-std::pow((step - 0.5) * kStep, 2) / 2);
      for (int bit = 0; bit < bits; ++bit) {
        spread(levels[bit], mass, before[bit], llrs[bit]);
      }
      before = llrs;
    }
  }
}

std::vector<Histogram> histograms_of(const Link& link, double snr_db) {
  std::vector<Histogram> levels(link.bits_per_dimension(), Histogram(2 * kCellsASide));
  const double snr = std::pow(10, snr_db / 10);
  if (link.channel == Channel::kAwgn) {
    add_power(levels, link, snr, 1);
  }
  // The trapezoid rule on the logarithm of the exponential power.
  for (int step = -40; link.channel != Channel::kAwgn && step <= 6; ++step) {
    const double power = std::exp(step / 2.0);
    add_power(levels, link, power * snr, power * std::exp(-power));
  }
  for (Histogram& level : levels) {
    const double sum = std::reduce(level.begin(), level.end());
    std::ranges::transform(level, level.begin(), [&](double mass) { return mass / sum; });
  }
  return levels;
}

/// The LLR has mean 2 snr and variance 4 snr.
std::vector<double> gaussian_llrs(double snr, double step, int steps) {
  std::vector<double> masses;
  double lower = 0;
  for (int llr = -steps; llr <= steps; ++llr) {
    const double below =
        llr == steps ? 1 : std::erfc((2 * snr - (llr + 0.5) * step) / std::sqrt(8 * snr)) / 2;
    masses.push_back(below - lower);
    lower = below;
  }
  return masses;
}

}  // namespace

std::vector<double> equivalent_snrs(const Link& link, double snr_db) {
  if (has_gaussian_llrs(link)) {
    return {std::pow(10, snr_db / 10)};
  }
  const auto in_db = [&](double point_db) {
    std::vector<double> levels = capacity_losses(link, point_db);
    for (double& level : levels) {
      const auto is_met = [&](double db) { return 1 - bpsk_moments(db).capacity <= level; };
      level = bisect({.low = -88, .high = 20}, 1e-4, is_met).middle();
    }
    return levels;
  };
  std::vector<double> snrs(link.bits_per_dimension(), 1);
  interpolate(link, snr_db, in_db, [&](const std::vector<double>& levels_db, double weight) {
    for (std::size_t level = 0; level < snrs.size(); ++level) {
      snrs[level] *= std::pow(10, weight * levels_db[level] / 10);
    }
  });
  return snrs;
}

std::vector<std::vector<double>> llr_distributions(const Link& link, double snr_db, double step,
                                                   int steps) {
  if (has_gaussian_llrs(link)) {
    return {gaussian_llrs(std::pow(10, snr_db / 10), step, steps)};
  }
  std::vector masses(link.bits_per_dimension(), std::vector<double>(2 * steps + 1));
  const auto add = [&](const std::vector<Histogram>& levels, double weight) {
    for (int cell = 0; cell < 2 * kCellsASide; ++cell) {
      // A cell may lie across the border of two steps.
      const double start = (cell - kCellsASide) * kCellLlr / step + steps + 0.5;
      const double lower_share = std::min((std::floor(start) + 1 - start) * step / kCellLlr, 1.0);
      const auto at = [&](double place) {
        return static_cast<int>(std::clamp(std::floor(place), 0.0, 2.0 * steps));
      };
      for (std::size_t level = 0; level < levels.size(); ++level) {
        masses[level][at(start)] += weight * lower_share * levels[level][cell];
        masses[level][at(start + 1)] += weight * (1 - lower_share) * levels[level][cell];
      }
    }
  };
  interpolate(link, snr_db, [&](double point_db) { return histograms_of(link, point_db); }, add);
  return masses;
}

}  // namespace spat
