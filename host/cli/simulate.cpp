#include <fmt/format.h>

#include "host/cli/experiment.hpp"
#include "host/cli/saturation.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "host/text/frame_lines.hpp"
#include "spat/limits.hpp"
#include "spat/test_vectors.hpp"

namespace spat::cli {
namespace {

std::size_t failures_wanted(const Options& options, const System& system, std::size_t points) {
  const std::uint64_t wanted = options.count("save-failures", 0, limits::kSavedLlrs).value_or(0);
  if (const std::uint64_t most = limits::kSavedLlrs / system.code().all_bits() / points;
      wanted > most) {
    options.refuse(
        "save-failures",
        fmt::format("that could save over {} LLRs; ask for {} or fewer, or list fewer SNRs",
                    limits::kSavedLlrs, most));
  }
  if (wanted != 0 && !options.has("out")) {
    options.refuse("save-failures", "the frames are saved in the output folder; add --out DIR");
  }
  return wanted;
}

/// Input for decode, with what was sent in the comments. Empty if no frame is listed.
std::string failures_text(std::span<const Point> points, const CpuSettings& cpu) {
  std::string text;
  for (const Point& point : points) {
    if (point.failed_frames.empty()) {
      continue;
    }
    if (text.empty()) {
      text = fmt::format("# failing frames, format {}\n# code: {}\n# decoder: {}\n", kResultFormat,
                         describe(point.system.code()), describe(point.system.decoder));
    }
    for (const DrawnFrame& frame :
         draw_frames(point.system, point.snr_db, point.noise, point.failed_frames, cpu)) {
      text += fmt::format("# snr_db {:g} seed {} frame {} bits {}\n{}\n", point.snr_db,
                          point.noise.seed, frame.number, format_bits(frame.information),
                          fmt::join(frame.llrs, " "));
    }
  }
  return text;
}

Experiment plan_simulate(const Options& options, const ChosenPattern& pattern) {
  const System system = system_from(options, pattern.file);
  CurveSettings settings = curve_settings_from(options, system);
  settings.failures_wanted = failures_wanted(options, system, settings.snrs_db.size());
  const CpuSettings cpu =
      settings.failures_wanted != 0 ? backend_settings_from(options).cpu : CpuSettings();
  const auto run = [=, label = pattern.label](Simulator& simulator, const Display& display) {
    warn_of_saturation(simulator.monitor(), system, settings.snrs_db);
    display.show("\n" + point_table_header());
    const Curve curve = simulate_curve(simulator, system, settings, [&](const Point& point) {
      display.show(point_table_row(point));
    });
    display.show(harq_table(curve.points));
    const Json points = points_json(curve.points);
    Outcome outcome{
        .fields = system_json(system),
        .summary = describe_curve(curve.points),
        .files = {{.name = "curve.csv",
                   .text = csv_of(labelled_rows(system, label, settings.noise.seed, points))},
                  {.name = "failures.txt", .text = failures_text(curve.points, cpu)}},
        .interrupted = curve.interrupted};
    outcome.fields["points"] = points;
    return outcome;
  };
  return {.system = system,
          .label = pattern.label,
          .settings = curve_settings_json(settings),
          .forecast = [=] { return forecast_frames(system, settings); },
          .run = run};
}

}  // namespace

Command simulate_command() {
  using enum OptionGroup;
  return {.name = "simulate",
          .summary = "Measure BLER and BER over a list of SNRs",
          .examples =
              {"spat simulate --k 64 --n 128 --snr 2:0.5:5",
               "spat simulate --k 384 --n 512 --ebn0 3,4 --rule min-sum --schedule layered",
               "spat simulate --k 384 --n 512 --modulation 16qam --snr 6:2:14 --retransmit 2,3,1",
               "spat simulate --matrix wimax.alist --ebn0 1:0.5:2.5 --iterations 50 --early-stop",
               "spat simulate --pattern pattern.json --snr 4 --max-frames 1e7 --json"},
          .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kFailures, kOut, kReport, kRun},
          .run = run_experiment,
          .plan = plan_simulate};
}

}  // namespace spat::cli
