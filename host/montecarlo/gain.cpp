#include "spat/gain.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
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

bool have_equivalent_code_blocks(const System& first, const System& second) {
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

bool are_equivalent(const System& first, const System& second) {
  const auto groups_of = [](const System& system) {
    return system.transport ? system.transport->groups().size() : 1;
  };
  bool same = first.k() == second.k() && first.lengths() == second.lengths() &&
              groups_of(first) == groups_of(second);
  for (std::size_t index = 0; same && index < groups_of(first); ++index) {
    same = have_equivalent_code_blocks(first.group(index), second.group(index));
  }
  return same;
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
        crossings_(systems.size()),
        paired_gains_(systems.size()) {}

  std::vector<Gain> run() {
    bool interrupted = false;
    try {
      if (!measure_in_pairs()) {
        measure_apart();
      }
    } catch (const Interrupted&) {
      interrupted = true;
    }
    std::vector<Gain> gains(systems_.size(),
                            {.rival = crossings_.front(), .interrupted = interrupted});
    for (std::size_t index = 0; index < gains.size(); ++index) {
      Gain& gain = gains[index];
      gain.baseline = crossings_[index];
      if (gain.baseline && gain.rival) {
        gain.gain_db = paired_gains_[index].value_or(
            index == 0 ? Estimate{} : gain_of(gain.baseline->snr_db, gain.rival->snr_db));
      }
    }
    return gains;
  }

 private:
  /// The systems step down in turn, so that an interruption finds a rough figure for each. Returns
  /// the curves of those that reach the target, by their index.
  std::map<std::size_t, Waterfall> locate_all(double errors) {
    const NoiseSource noise = noise_.split();
    std::map<std::size_t, Locator> open;
    for (std::size_t index = 0; index < systems_.size(); ++index) {
      open.try_emplace(index, systems_[index], settings_.target_bler, noise, errors,
                       settings_.task.empty() ? "" : kLocating);
    }
    std::map<std::size_t, Waterfall> curves;
    while (!open.empty()) {
      for (auto next = open.begin(); next != open.end();) {
        auto& [index, locator] = *next;
        bool done = true;
        try {
          done = locator.step(simulator_);
          curves[index] = locator.curve().value_or(Waterfall());
          crossings_[index] = curves[index].rough_crossing(settings_.target_bler);
        } catch (const UnreachableTarget&) {
          curves.erase(index);
          crossings_[index].reset();
        }
        next = done ? open.erase(next) : std::next(next);
      }
    }
    return curves;
  }

  /// Returns false if there is no pair, or the curves are too odd or the limits too tight for it.
  bool measure_in_pairs() {
    const StopRule limit = settings_.limit;
    // Each system has its own sets, and so its own biased noise.
    if (systems_.size() == 1 || settings_.importance ||
        static_cast<double>(limit.max_frames) * settings_.target_bler < 50) {
      return false;
    }
    for (const double errors : {kErrorsToLocate, 4 * kErrorsToLocate, 16 * kErrorsToLocate}) {
      std::vector<std::size_t> members;
      std::vector<System> systems;
      std::vector<Waterfall> curves;
      for (const auto& [index, curve] : locate_all(errors)) {
        members.push_back(index);
        systems.push_back(systems_[index]);
        curves.push_back(curve);
      }
      if (members.size() < 2 || members.front() != 0) {
        return false;
      }
      PairedPoints points(systems, curves, settings_, noise_.split());
      try {
        if (!points.measure(simulator_)) {
          continue;
        }
      } catch (const Interrupted&) {
        if (points.has_estimates()) {
          take(points, members);
        }
        throw;
      }
      take(points, members);
      count_iterations();
      return true;
    }
    return false;
  }

  void take(const PairedPoints& points, std::span<const std::size_t> members) {
    for (std::size_t member = 0; member < members.size(); ++member) {
      crossings_[members[member]] = points.crossing(member);
      paired_gains_[members[member]] = points.gain_over(member);
    }
  }

  /// Where frames differ in their iterations, a short run at the operating point gives the mean.
  void count_iterations() {
    constexpr StopRule kShortRun{.max_frames = 2048, .max_errors = 0};
    const Noise noise = noise_.next();
    for (std::size_t index = 0; index < systems_.size(); ++index) {
      const System& system = systems_[index];
      if (std::optional<Crossing>& crossing = crossings_[index]) {
        Point point{.system = system, .snr_db = crossing->snr_db.value, .noise = noise};
        const bool differ = system.decoder.early_stop || system.code().transmissions() > 1;
        measure(simulator_, {&point, differ ? 1U : 0U}, kShortRun);
        crossing->mean_iterations =
            differ ? point.counts.mean_iterations() : system.decoder.iterations;
      }
    }
  }

  void measure_apart() {
    OperatingPointSettings settings = settings_;
    settings.tolerance_db /= systems_.size() > 1 ? std::numbers::sqrt2 : 1;
    for (std::size_t index = 0; index < systems_.size(); ++index) {
      try {
        const OperatingPoint point =
            find_operating_point(simulator_, systems_[index], settings, noise_);
        crossings_[index] = point.crossing ? point.crossing : crossings_[index];
        if (point.interrupted) {
          throw Interrupted();
        }
      } catch (const UnreachableTarget&) {
        crossings_[index].reset();
      }
    }
  }

  Simulator& simulator_;
  std::span<const System> systems_;
  const OperatingPointSettings& settings_;
  NoiseSource& noise_;
  /// The best estimates so far.
  std::vector<std::optional<Crossing>> crossings_;
  std::vector<std::optional<Estimate>> paired_gains_;
};

}  // namespace

Estimate gain_of(const Estimate& baseline_db, const Estimate& rival_db) {
  return sum_of(std::array{baseline_db, -1 * rival_db});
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
