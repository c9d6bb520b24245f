#include "host/study/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "host/backend/mpi/cluster.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

Rule rule_from(const Options& options) {
  const std::string name = options.has("rule") ? canonical_name(options.at("rule").text) : "";
  if (name == "mpa") {
    return Rule::kMinSum;
  }
  if (name == "normalised-min-sum") {
    return Rule::kNormalizedMinSum;
  }
  return static_cast<Rule>(
      options.choice("rule", {name_of(Rule::kSpa), name_of(Rule::kMinSum),
                              name_of(Rule::kOffsetMinSum), name_of(Rule::kNormalizedMinSum)}));
}

FixedPoint fixed_point_from(const Options& options, Precision precision) {
  // Floating point ignores the widths, but they must make sense.
  const int most = integer_bits(precision == Precision::kI8 ? precision : Precision::kI16);
  const auto width = [&](std::string_view name, int limit, std::string_view holder) {
    const int bits = options.integer(name, 2, integer_bits(Precision::kI16)).value_or(0);
    if (bits > limit) {
      options.refuse(name,
                     fmt::format("{} bits do not fit in {}; use 2 to {}", bits, holder, limit));
    }
    return bits;
  };
  const int given = width("posterior-bits", most, fmt::format("i{}", most));
  const std::string holder = given != 0 ? "the posteriors" : fmt::format("i{}", most);
  const FixedPoint fixed{
      .llr_step = options.real("llr-step", limits::kLeastLlrStep, limits::kLlrStep).value_or(0),
      .channel_bits = width("channel-bits", given != 0 ? given : most, holder),
      .message_bits = width("message-bits", given != 0 ? given : most, holder),
      .posterior_bits = given};
  return integer_bits(precision) != 0 ? fixed : FixedPoint();
}

/// Fixed-point settings that are allowed, but seldom meant.
void add_fixed_point_doubts(const Decoder& decoder, std::vector<std::string>& sentences) {
  const FixedPoint fixed = fixed_point_of(decoder);
  if (decoder.schedule == Schedule::kLayered && fixed.posterior_bits < fixed.message_bits + 2) {
    sentences.push_back(fmt::format(
        "with {}-bit messages and {}-bit posteriors, a layered decoder may fail at any SNR; give "
        "the posteriors two bits more than the messages",
        fixed.message_bits, fixed.posterior_bits));
  }
  const double steps = decoder.offset / fixed.llr_step;
  if (decoder.rule == Rule::kOffsetMinSum && std::abs(steps - std::round(steps)) > 1e-6) {
    sentences.push_back(fmt::format("the offset {} is no whole number of steps, and acts as {:g}",
                                    decoder.offset, std::round(steps) * fixed.llr_step));
  }
}

}  // namespace

Link link_from(const Options& options) {
  std::string name = options.has("modulation") ? canonical_name(options.at("modulation").text) : "";
  std::erase(name, '-');
  Link link{.channel = static_cast<Channel>(
                options.choice("channel", {name_of(Channel::kAwgn), name_of(Channel::kRayleigh)}))};
  // "16-QAM" and "QAM16" are as usual.
  for (link.bits_per_symbol = 2; link.bits_per_symbol <= 8; link.bits_per_symbol += 2) {
    const std::string points = std::to_string(1 << link.bits_per_symbol);
    if (name == points + "qam" || name == "qam" + points) {
      return link;
    }
  }
  const std::size_t index =
      options.choice("modulation", {"bpsk", "qpsk", "16qam", "64qam", "256qam"});
  link.bits_per_symbol = std::max(2 * static_cast<int>(index), 1);
  return link;
}

std::vector<int> iteration_counts_from(const Options& options) {
  if (!options.has("iterations")) {
    return {Decoder().iterations};
  }
  std::vector<int> counts = options.integers("iterations", 0, limits::kIterations);
  if (counts.empty()) {
    options.refuse("iterations", "the list is empty; write 10, or 5,10, or start:step:stop");
  }
  return counts;
}

System system_from(const Options& options, const PatternFile& pattern,
                   std::optional<int> iterations) {
  const Link link = link_from(options);
  blaming(options, {"modulation"}, [&] { validate(link, pattern.code.n()); });
  Decoder decoder;
  decoder.rule = rule_from(options);
  decoder.schedule = schedule_from(options);
  decoder.iterations =
      iterations
          ? *iterations
          : options.integer("iterations", 0, limits::kIterations).value_or(decoder.iterations);
  decoder.early_stop = options.is_on("early-stop");
  decoder.offset = options.real("offset", 0, 100).value_or(pattern.offset.value_or(decoder.offset));
  decoder.scale = options.real("scale", 0.001, 1).value_or(pattern.scale.value_or(decoder.scale));
  decoder.layer_order = pattern.layer_order;
  decoder.message_limit =
      options.real("message-limit", limits::kLeastMessageLimit, limits::kMessageLimit).value_or(0);
  decoder.precision = static_cast<Precision>(
      options.choice("precision", {name_of(Precision::kF32), name_of(Precision::kF16),
                                   name_of(Precision::kI16), name_of(Precision::kI8)}));
  decoder.fixed_point = fixed_point_from(options, decoder.precision);
  if (integer_bits(decoder.precision) != 0 && (options.has("scale") || pattern.scale)) {
    // A scale that is given stands, even where it is floating point's default.
    decoder.fixed_point = fixed_point_of(decoder, pattern.code.overall_rate());
  }
  return blaming(options, {"precision"}, [&] { return System(pattern.code, decoder, link); });
}

System standard_from(const Options& options, const System& system) {
  CodeSize size = size_of(system.code());
  size.base_graph = options.has("base-graph") ? size.base_graph : 0;
  size.lifting = options.has("lifting") ? size.lifting : 0;
  const int buffer_bits = buffer_bits_from(options);
  PatternFile file{.code = standard_code(size, 0, buffer_bits)};
  apply_pattern_options(options, file);
  Code::Retransmissions later = file.code.retransmissions();
  for (int next = file.code.transmissions(); next < system.code().transmissions(); ++next) {
    later.push_back(redundancy_version(file.code, usual_redundancy_version(next), buffer_bits));
  }
  file.code = file.code.with_retransmissions(std::move(later));
  return system_from(options, file, system.decoder.iterations);
}

std::vector<std::string> idle_options(const Options& options, const Decoder& decoder) {
  std::vector<std::string> sentences;
  const auto needs = [&](std::string_view name, bool met, std::string_view what) {
    if (options.has(name) && !met) {
      sentences.push_back(
          fmt::format("{} has no effect without {}", options.at(name).origin, what));
    }
  };
  needs("offset", decoder.rule == Rule::kOffsetMinSum, "--rule offset-min-sum");
  needs("scale", decoder.rule == Rule::kNormalizedMinSum, "--rule normalized-min-sum");
  needs("layer-order", decoder.schedule == Schedule::kLayered, "--schedule layered");
  const bool fixed = integer_bits(decoder.precision) != 0;
  for (const char* name : {"llr-step", "channel-bits", "message-bits", "posterior-bits"}) {
    needs(name, fixed, "--precision i16 or i8");
  }
  if (fixed) {
    add_fixed_point_doubts(decoder, sentences);
  }
  return sentences;
}

std::vector<double> snrs_from(const Options& options, const System& system) {
  const std::array<std::pair<std::string_view, double>, 3> measures{
      {{"snr", 0},
       {"esn0", system.link.snr_over_esn0_db()},
       {"ebn0", system.link.snr_over_ebn0_db(system.code().rate())}}};
  for (const auto& [name, shift_db] : measures) {
    if (!options.has(name)) {
      continue;
    }
    std::vector<double> snrs_db = options.reals(name);
    if (snrs_db.empty()) {
      options.refuse(name, "the list is empty; write 4, or 3,4,5, or start:step:stop");
    }
    for (double& snr_db : snrs_db) {
      snr_db += shift_db;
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

CurveSettings curve_settings_from(const Options& options, const System& system) {
  std::vector<double> snrs_db = snrs_from(options, system);
  if (snrs_db.empty()) {
    throw InputError("--snr is missing; give it in dB, as in --snr 3, or --ebn0 or --esn0");
  }
  return {.snrs_db = std::move(snrs_db),
          .rule = stop_rule_from(options, {}),
          .noise = NoiseSource(seed_from(options), Purpose::kCurve).next()};
}

StopRule stop_rule_from(const Options& options, StopRule defaults) {
  return {
      .max_frames = options.count("max-frames", 1, limits::kFrames).value_or(defaults.max_frames),
      .max_errors = options.count("max-errors", 0, limits::kFrames).value_or(defaults.max_errors)};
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
      .kind = static_cast<BackendKind>(options.choice("backend", {"auto", "cpu", "cuda"})),
      .cpu = {.threads = options.integer("threads", 0, limits::kThreads).value_or(0),
              .simd = options.has("simd") ? canonical_name(options.at("simd").text) : "auto"},
      .gpu_kernels =
          static_cast<GpuKernels>(options.choice("gpu-kernels", {"auto", "fast", "general"}))};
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

std::unique_ptr<Backend> backend_from(const Options& options, const Decoder& decoder,
                                      Monitor& monitor, mpi::Transport* ranks, GpuKernels kernels) {
  BackendSettings settings = backend_settings_from(options);
  if (!options.has("gpu-kernels")) {
    settings.gpu_kernels = kernels;
  }
  if (settings.kind == BackendKind::kCpu && options.has("devices")) {
    monitor.warn(
        fmt::format("{} has no effect with the cpu back end", options.at("devices").origin));
  }
  auto backend = blaming(options, {"devices"}, [&] {
    return ranks != nullptr ? mpi::make_cluster_backend(*ranks, settings, monitor)
                            : choose_backend(settings, monitor);
  });
  blaming(options, {"precision"}, [&] { require_precision(*backend, decoder.precision); });
  return backend;
}

}  // namespace spat
