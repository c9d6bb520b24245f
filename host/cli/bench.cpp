#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"
#include "host/report/records.hpp"
#include "spat/error.hpp"
#include "spat/normal_approximation.hpp"
#include "spat/throughput.hpp"

namespace spat::cli {
namespace {

struct Case {
  System system;
  double snr_db;
};

bool names_any(const Options& options, OptionGroup group) {
  return std::ranges::any_of(option_table(), [&](const OptionSpec& spec) {
    return spec.group == group && options.has(spec.name);
  });
}

/// The user's code, or else the paper's three and the longest, near their operating points.
std::vector<std::pair<PatternFile, double>> codes_to_time(const Options& options) {
  const Link link = link_from(options);
  std::vector<std::pair<PatternFile, double>> codes;
  const auto add = [&](PatternFile file, double bpsk_snr_db) {
    const auto limit_db = [&](const Link& on) {
      return normal_approximation_snr_db(file.code.k(), file.code.n(), 0.5, on).value_or(0);
    };
    const double snr_db = bpsk_snr_db + (limit_db(link) - limit_db({}));
    codes.emplace_back(std::move(file), snr_db);
  };
  if (names_any(options, OptionGroup::kCode)) {
    const PatternFile file = pattern_from(options).file;
    add(file, 3.5 + Link().snr_over_ebn0_db(file.code.rate()));
    return codes;
  }
  for (const auto& [k, n, snr_db] :
       {std::tuple{64, 128, 4.5}, {384, 512, 5.96}, {2048, 4096, 2.6}, {8448, 25344, 0.0}}) {
    PatternFile file{.code = standard_code({.k = k, .n = n - n % link.bits_per_symbol})};
    apply_pattern_options(options, file);
    add(std::move(file), snr_db);
  }
  return codes;
}

std::vector<Case> cases_to_time(const Context& context) {
  std::vector<Case> cases;
  for (const auto& [file, usual_snr_db] : codes_to_time(context.options)) {
    const System given = system_from(context.options, file);
    std::vector<Decoder> decoders{given.decoder};
    if (!names_any(context.options, OptionGroup::kDecoder)) {
      for (const Precision precision :
           {Precision::kF32, Precision::kF16, Precision::kI16, Precision::kI8}) {
        decoders.push_back({.rule = Rule::kMinSum,
                            .schedule = Schedule::kLayered,
                            .iterations = 5,
                            .precision = precision,
                            .layer_order = file.layer_order});
      }
    }
    const std::vector<double> snrs_db = snrs_from(context.options, given);
    for (const Decoder& decoder : decoders) {
      for (const double snr_db : snrs_db.empty() ? std::vector{usual_snr_db} : snrs_db) {
        cases.push_back({.system = System(file.code, decoder, given.link), .snr_db = snr_db});
      }
    }
  }
  return cases;
}

/// The back end that the options pick, and beside a GPU picked by `auto`, the CPU too.
std::vector<std::unique_ptr<Backend>> backends_to_time(const Context& context,
                                                       const Decoder& decoder) {
  std::vector<std::unique_ptr<Backend>> backends;
  backends.push_back(
      backend_from(context.options, decoder, context.console, context.ranks, GpuKernels::kFast));
  const BackendSettings settings = backend_settings_from(context.options);
  if (settings.kind == BackendKind::kAuto && backends.front()->name() != "cpu") {
    backends.push_back(make_cpu_backend(settings.cpu));
  }
  return backends;
}

void time_backend(const Context& context, Backend& backend, std::span<const Case> cases,
                  Json& rows) {
  const double seconds = context.options.real("seconds", 0.001, 3600).value_or(0.5);
  const Noise noise = NoiseSource(seed_from(context.options), Purpose::kCurve).next();
  Simulator simulator(backend, &context.console, &context.stop);
  context.show(fmt::format("{}{} ({}), whole chain\n{:>12} {:>6} {:>10} {:>11} {:>14}  {}\n",
                           rows.empty() ? "" : "\n", backend.name(), backend.description(), "code",
                           "SNR", "frames/s", "info Mbit/s", "edge updates/s", "decoder"));
  for (const auto& [system, snr_db] : cases) {
    if (!backend.offers(system.decoder.precision)) {
      continue;
    }
    const Throughput speed = measure_throughput(simulator, system, snr_db, noise, seconds);
    context.show(fmt::format("{:>12} {:6.2f} {:10.3g} {:11.1f} {:14.3g}  {}\n",
                             fmt::format("({},{})", system.code().k(), system.code().n()), snr_db,
                             speed.frames_per_second, speed.information_bits_per_second / 1e6,
                             speed.edge_updates_per_second, describe(system.decoder)));
    rows.push_back(throughput_json(backend, system, snr_db, speed));
  }
}

ExitStatus run_bench(Context& context, const Command& /*command*/) {
  const std::vector<Case> cases = cases_to_time(context);
  Json rows = Json::array();
  bool interrupted = false;
  try {
    for (const auto& backend : backends_to_time(context, cases.front().system.decoder)) {
      time_backend(context, *backend, cases, rows);
    }
  } catch (const Interrupted&) {
    interrupted = true;
  }
  context.show_json("bench", {{"results", rows}, {"interrupted", interrupted}});
  return interrupted ? ExitStatus::kInterrupted : ExitStatus::kDone;
}

}  // namespace

Command bench_command() {
  using enum OptionGroup;
  return {.name = "bench",
          .summary = "Measure the throughput of each back end, code and decoder",
          .examples = {"spat bench",
                       "spat bench --k 384 --n 512 --rule min-sum --early-stop --snr 5,7"},
          .groups = {kCode, kDecoder, kLink, kSnr, kBench, kRun},
          .run = run_bench};
}

}  // namespace spat::cli
