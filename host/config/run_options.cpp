#include "host/config/run_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "host/config/choices.hpp"
#include "host/text/words.hpp"

namespace spat {

std::vector<double> snrs_from(const Options& options, const System& system) {
  for (const auto& [axis, name, aliases] : kSnrAxes) {
    if (!options.has(name)) {
      continue;
    }
    std::vector<double> snrs_db = options.reals(name);
    if (snrs_db.empty()) {
      options.refuse(name, "the list is empty; write 4, or 3,4,5, or start:step:stop");
    }
    for (double& snr_db : snrs_db) {
      snr_db += system.link.snr_over_db(axis, system.rate());
      if (std::abs(snr_db) > limits::kSnrDb) {
        options.refuse(
            name, fmt::format("an SNR of {0:g} dB is out of range; stay within -{1} to {1}", snr_db,
                              limits::kSnrDb));
      }
    }
    return snrs_db;
  }
  return {};
}

SnrAxis given_axis(const Options& options) {
  const auto* given =
      std::ranges::find_if(kSnrAxes, [&](const auto& row) { return options.has(row.name); });
  return given != kSnrAxes.end() ? given->value : SnrAxis::kSnr;
}

SnrAxis shown_axis(const Options& options) {
  return named_value(options, "axis", kSnrAxes).value_or(given_axis(options));
}

std::vector<double> required_snrs_from(const Options& options, const System& system) {
  std::vector<double> snrs_db = snrs_from(options, system);
  if (snrs_db.empty()) {
    throw InputError("--snr is missing; give it in dB, as in --snr 3, or --ebn0 or --esn0");
  }
  return snrs_db;
}

StopRule stop_rule_from(const Options& options, StopRule defaults) {
  return {
      .max_frames = options.count("max-frames", 1, limits::kFrames).value_or(defaults.max_frames),
      .max_errors = options.count("max-errors", 0, limits::kFrames).value_or(defaults.max_errors)};
}

ImportanceRule importance_rule_from(const Options& options) {
  const ImportanceRule usual;
  return {.relative_error = options.real("relative-error", 1e-4, 1).value_or(usual.relative_error),
          .max_frames = options.count("max-frames", 1, limits::kFrames).value_or(usual.max_frames)};
}

std::optional<ImportanceRule> importance_from(const Options& options) {
  const ImportanceRule rule = importance_rule_from(options);
  return choice_from(options, "estimator", Estimator::kPlain) == Estimator::kImportance
             ? std::optional(rule)
             : std::nullopt;
}

void warn_of_estimator_options(const Options& options, bool samples, Monitor& monitor) {
  if (samples && options.has("max-errors")) {
    monitor.warn(options.at("max-errors").origin +
                 " has no effect on importance sampling; use --relative-error");
  }
  if (!samples && options.has("relative-error")) {
    monitor.warn(options.at("relative-error").origin +
                 " has no effect without --estimator importance");
  }
}

std::uint64_t seed_from(const Options& options) {
  return options.count("seed", 0, std::numeric_limits<std::uint64_t>::max()).value_or(1);
}

std::vector<double> target_blers_from(const Options& options) {
  if (!options.has("target-bler")) {
    return {OperatingPointSettings().target_bler};
  }
  std::vector<double> targets = options.reals("target-bler");
  if (targets.empty() || std::ranges::min(targets) < 1e-12 || std::ranges::max(targets) > 0.99) {
    options.refuse(
        "target-bler",
        fmt::format("{} will not do; use numbers from 1e-12 to 0.99, with a decimal point",
                    quote(options.at("target-bler").text)));
  }
  return targets;
}

OperatingPointSettings operating_point_settings_from(const Options& options) {
  OperatingPointSettings settings;
  settings.target_bler = target_blers_from(options).front();
  settings.tolerance_db = options.real("tolerance", 0.001, 10).value_or(settings.tolerance_db);
  settings.limit = stop_rule_from(options, settings.limit);
  return settings;
}

BackendSettings backend_settings_from(const Options& options) {
  BackendSettings settings{
      .kind = choice_from(options, "backend", BackendKind::kAuto),
      .cpu = {.threads = options.integer("threads", 0, limits::kThreads).value_or(0),
              .simd = options.has("simd") ? canonical_name(options.at("simd").text) : "auto"},
      .gpu_kernels = choice_from(options, "gpu-kernels", GpuKernels::kAuto)};
  if (settings.cpu.simd != "auto") {
    blaming(options, {"simd"}, [&] { return make_cpu_backend(settings.cpu); });
    if (settings.kind == BackendKind::kAuto && !options.has("devices")) {
      settings.kind = BackendKind::kCpu;
    }
  }
  if (options.has("devices")) {
    settings.devices = options.integers("devices", 0, limits::kThreads);
    if (settings.devices.empty()) {
      options.refuse("devices", "the list is empty; write 0, or 0,1");
    }
  }
  return settings;
}

}  // namespace spat
