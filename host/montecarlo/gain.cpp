#include "spat/gain.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/montecarlo/paired_points.hpp"
#include "host/montecarlo/waterfall.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

/// The rows with a check, in the order in which they are decoded.
std::vector<int> effective_order(const System& system) {
  const std::vector<int>& starts = system.graph->row_starts;
  std::vector<int> rows =
      complete_layer_order(system.decoder.layer_order, static_cast<int>(starts.size()) - 1);
  std::erase_if(rows, [&](int row) {
    return starts[row] == starts[row + 1] || system.decoder.schedule != Schedule::kLayered;
  });
  return rows;
}

bool are_equivalent(const System& first, const System& second) {
  const DecodingGraph& one = *first.graph;
  const DecodingGraph& other = *second.graph;
  const bool order_matters =
      first.link.bits_per_symbol > 1 || one.code.transmissions() + other.code.transmissions() > 2;
  Decoder reordered = first.decoder;
  reordered.layer_order = second.decoder.layer_order;
  return one.code.mother().rows == other.code.mother().rows &&
         one.code.mother().lifting == other.code.mother().lifting &&
         one.positions == other.positions && one.copies == other.copies &&
         reordered == second.decoder && effective_order(first) == effective_order(second) &&
         first.link == second.link &&
         (!order_matters ||
          channel_order(one.code, first.link) == channel_order(other.code, first.link));
}

/// Gains of the first of some distinct systems over each of them, itself included.
class GainMeter {
 public:
  GainMeter(Simulator& simulator, std::span<const System> systems,
            const OperatingPointSettings& settings, NoiseSource& noise)
      : simulator_(simulator),
        systems_(systems),
        settings_(settings),
        noise_(noise),
        gains_(systems.size()) {}

  std::vector<Gain> run() {
    try {
      if (!measure_in_pairs()) {
        measure_apart();
      }
    } catch (const Interrupted&) {
      for (Gain& gain : gains_) {
        gain = {.interrupted = true};
      }
    }
    return gains_;
  }

 private:
  /// Returns false if there is no pair, or the curves are too odd or the limits too tight for it.
  bool measure_in_pairs() {
    const StopRule limit = settings_.limit;
    if (systems_.size() == 1 ||
        static_cast<double>(limit.max_frames) * settings_.target_bler < 50) {
      return false;
    }
    for (const double errors : {40, 160, 640}) {
      std::vector<std::size_t> members;
      std::vector<System> systems;
      std::vector<Waterfall> curves;
      for (std::size_t index = 0; index < systems_.size(); ++index) {
        try {
          curves.push_back(
              locate(simulator_, systems_[index], settings_.target_bler, noise_, errors));
          systems.push_back(systems_[index]);
          members.push_back(index);
        } catch (const UnreachableTarget&) {
          continue;
        }
      }
      if (members.size() < 2 || members.front() != 0) {
        return false;
      }
      if (PairedPoints points(systems, curves, settings_, noise_); points.measure(simulator_)) {
        take(points, members);
        return true;
      }
    }
    return false;
  }

  void take(const PairedPoints& points, std::span<const std::size_t> members) {
    for (Gain& gain : gains_) {
      gain.rival = points.crossing(0);
    }
    for (std::size_t member = 0; member < members.size(); ++member) {
      gains_[members[member]].baseline = points.crossing(member);
      gains_[members[member]].gain_db = points.gain_over(member);
    }
  }

  void measure_apart() {
    OperatingPointSettings settings = settings_;
    settings.tolerance_db /= systems_.size() > 1 ? std::numbers::sqrt2 : 1;
    for (std::size_t index = 0; index < systems_.size(); ++index) {
      Gain& gain = gains_[index];
      try {
        const OperatingPoint point =
            find_operating_point(simulator_, systems_[index], settings, noise_);
        if (point.interrupted) {
          throw Interrupted();
        }
        gain.baseline = point.crossing;
      } catch (const UnreachableTarget&) {
        gain.baseline = std::nullopt;
      }
      gain.rival = gains_.front().baseline;
      if (gain.baseline && gain.rival) {
        gain.gain_db = index == 0 ? Estimate{} : gain_of(gain.baseline->snr_db, gain.rival->snr_db);
      }
    }
  }

  Simulator& simulator_;
  std::span<const System> systems_;
  const OperatingPointSettings& settings_;
  NoiseSource& noise_;
  std::vector<Gain> gains_;
};

}  // namespace

Estimate gain_of(const Estimate& baseline_db, const Estimate& rival_db) {
  return {.value = baseline_db.value - rival_db.value,
          .sigma = std::hypot(baseline_db.sigma, rival_db.sigma)};
}

std::vector<Gain> measure_gains(Simulator& simulator, std::span<const System> baselines,
                                const System& rival, const OperatingPointSettings& settings,
                                NoiseSource& noise) {
  validate(settings);
  std::vector<System> distinct{rival};
  std::vector<std::size_t> places;
  for (const System& baseline : baselines) {
    places.push_back(std::ranges::find_if(distinct, std::bind_front(are_equivalent, baseline)) -
                     distinct.begin());
    if (places.back() == distinct.size()) {
      distinct.push_back(baseline);
    }
  }
  const std::vector<Gain> found = GainMeter(simulator, distinct, settings, noise).run();
  std::vector<Gain> gains(places.size());
  std::ranges::transform(places, gains.begin(), [&](std::size_t place) { return found[place]; });
  return gains;
}

Gain measure_gain(Simulator& simulator, const System& baseline, const System& rival,
                  const OperatingPointSettings& settings, NoiseSource& noise) {
  return measure_gains(simulator, {&baseline, 1}, rival, settings, noise).front();
}

}  // namespace spat
