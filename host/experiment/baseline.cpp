#include "host/experiment/baseline.hpp"

#include <fmt/format.h>

#include <cmath>

namespace spat {

Code baseline_code(const Code& code, const BaselineChoice& choice) {
  const Code first = standard_code({.k = code.k(),
                                    .n = code.n(),
                                    .base_graph = choice.base_graph,
                                    .lifting = choice.lifting,
                                    .matrix = size_of(code).matrix},
                                   0, choice.buffer_bits);
  Code::Retransmissions later;
  for (int next = 1; next < code.transmissions(); ++next) {
    const int version = next <= std::ssize(choice.versions) ? choice.versions[next - 1]
                                                            : usual_redundancy_version(next);
    later.push_back(redundancy_version(first, version, choice.buffer_bits, code.n(next)));
  }
  return first.with_retransmissions(std::move(later));
}

System baseline_of(const System& system, const BaselineChoice& choice) {
  Code code = baseline_code(system.code(), choice);
  const bool has_its_rows = code.mother().shares_base_graph(system.code().mother());
  return {std::move(code), has_its_rows ? system.decoder : without_rows(system.decoder),
          system.link};
}

std::vector<Baseline> resolve_baselines(std::string_view name, const System& main,
                                        const FurtherBaselines& further) {
  std::vector<Baseline> baselines{{.name = std::string(name), .system = main}};
  const auto add_order = [&](std::string_view order, std::vector<int> rows) {
    baselines.push_back({.name = fmt::format("{}-{}", name, order), .system = main});
    baselines.back().system.decoder.layer_order = std::move(rows);
  };
  if (further.other_orders) {
    add_order("natural", {});
    add_order("reversed", reversed_layer_order(static_cast<int>(main.code().mother().rows.size())));
    if (further.best_order) {
      add_order("best-order", *further.best_order);
    }
  }
  if (further.start) {
    baselines.push_back({.name = "start", .system = *further.start});
  }
  return baselines;
}

std::optional<Estimate> mean_gain_db(std::span<const Baseline> each) {
  std::vector<Estimate> terms;
  for (const Baseline& baseline : each) {
    const std::optional<Estimate>& gain = baseline.gain.gain_db;
    if (!gain) {
      return std::nullopt;
    }
    terms.push_back({.value = gain->value / static_cast<double>(each.size()),
                     .sigma = gain->sigma / static_cast<double>(each.size()),
                     .bound = gain->bound});
  }
  return each.empty() ? std::nullopt : std::optional(sum_of(terms));
}

std::size_t least_gain(std::span<const GainOver> gains) {
  const auto value_of = [&](std::size_t index) {
    const Estimate gain_db = gains[index].gain_db.value_or(Estimate{.value = NAN});
    const bool is_the_result =
        gains[index].baseline.ends_with("-best-order") && gain_db.value == 0 && gain_db.sigma == 0;
    return is_the_result ? NAN : gain_db.value;
  };
  std::size_t least = 0;
  for (std::size_t index = 1; index < gains.size(); ++index) {
    least = value_of(index) < value_of(least) ? index : least;
  }
  return least;
}

const Baseline* stronger_baseline(std::span<const Baseline> baselines) {
  std::vector<GainOver> gains(baselines.size());
  std::ranges::transform(baselines, gains.begin(), [](const Baseline& one) {
    return GainOver{.baseline = one.name, .gain_db = one.gain.gain_db};
  });
  const std::size_t least = least_gain(gains);
  return least == 0 ? nullptr : &baselines[least];
}

OperatingPointSettings gain_settings(const SearchSettings& settings) {
  return {.target_bler = settings.target_bler,
          .tolerance_db = settings.tolerance_db,
          .task = "measuring the gain"};
}

void measure_baselines(Simulator& simulator, std::span<Baseline> baselines, const System& rival,
                       const OperatingPointSettings& settings, NoiseSource& noise) {
  std::vector<System> systems;
  for (const Baseline& baseline : baselines) {
    systems.push_back(baseline.system);
  }
  const std::vector<Gain> gains = measure_gains(simulator, systems, rival, settings, noise);
  for (std::size_t index = 0; index < gains.size(); ++index) {
    baselines[index].gain = gains[index];
  }
}

}  // namespace spat
