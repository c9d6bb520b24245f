#include <fmt/format.h>

#include <algorithm>

#include "host/cli/experiment.hpp"
#include "host/cli/saturation.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/report/search_records.hpp"
#include "host/report/search_tables.hpp"
#include "host/search/baselines.hpp"
#include "host/search/peeling.hpp"
#include "host/study/search_options.hpp"
#include "host/study/store_format.hpp"

namespace spat::cli {
namespace {

struct CompareRequest {
  /// A, and then A in other layer orders.
  std::vector<Baseline> baselines;
  System rival;
  std::string label;
  OperatingPointSettings settings;
  std::uint64_t seed;
  std::optional<FoundFor> found_for;
};

[[noreturn]] void refuse_unreachable(std::string_view pattern, double target_bler) {
  throw UnreachableTarget(
      fmt::format("the target BLER of {:g} cannot be reached with {}, so there is no gain to "
                  "measure; send more bits, use more iterations, or change the target",
                  target_bler, pattern));
}

Outcome run_compare(const CompareRequest& request, Simulator& simulator, const Display& display) {
  const OperatingPointSettings& settings = request.settings;
  const std::uint64_t frames_before = simulator.frames();
  NoiseSource noise(request.seed, Purpose::kComparison);
  std::vector<Baseline> baselines = request.baselines;
  const Baseline& baseline = baselines.front();
  // The other pattern would be measured in full, and for nothing.
  if (const bool decodes = can_decode(request.rival);
      settings.target_bler < 0.5 && !(decodes && can_decode(baseline.system))) {
    refuse_unreachable(decodes ? baseline.name : request.label, settings.target_bler);
  }
  measure_baselines(simulator, baselines, request.rival, settings, noise);
  const Gain& gain = baseline.gain;
  if (!gain.gain_db && !gain.interrupted) {
    refuse_unreachable(gain.rival ? baseline.name : request.label, settings.target_bler);
  }
  if (gain.gain_db && gain.gain_db->margin() > settings.tolerance_db) {
    simulator.monitor().warn(fmt::format(
        "the interval is wider than the tolerance of {} dB; raise --max-frames or --max-errors",
        settings.tolerance_db));
  }
  if (gain.rival) {
    warn_of_saturation(simulator.monitor(), request.rival, std::vector{gain.rival->snr_db.value});
  }
  const System& other = baseline.system;
  if (const std::optional<FoundFor>& found = request.found_for) {
    display.show(
        labelled_line("made for", describe(found->decoder) + "; " + describe(found->link)));
  }
  display.show(
      labelled_line("baseline", describe(baseline) + (other.decoder != request.rival.decoder
                                                          ? "; " + describe(other.decoder)
                                                          : "")) +
      fmt::format("\nSNR at BLER {:g}, on shared noise\n", settings.target_bler) +
      side_line("baseline", other, gain.baseline, gain.interrupted) +
      side_line("pattern", request.rival, gain.rival, gain.interrupted) + gain_line(baseline) +
      (gain.interrupted ? "" : baseline_table(std::span(baselines).subspan(1))));
  Json fields = comparison_json(baselines, request.label, request.rival, settings.target_bler);
  fields["frames"] = simulator.frames() - frames_before;
  return {.fields = fields,
          .summary = gain_summary(baseline),
          .files = {{.name = "comparison.json", .text = format_result("compare", fields)}},
          .interrupted = gain.interrupted};
}

/// A layer order alone can be worth more than a pattern. So where only B brings one, A is also
/// measured in the orders that would serve it.
std::vector<Baseline> baselines_for(const Options& options, const ChosenPattern& other,
                                    const PatternFile& rival) {
  const System system = system_from(options, other.file);
  std::vector<Baseline> baselines{{.name = other.label, .system = system}};
  if (system.decoder.schedule != Schedule::kLayered || rival.layer_order.empty() ||
      !other.file.layer_order.empty()) {
    return baselines;
  }
  // The recorded order serves only B's own graph, and the file may have been edited.
  const MotherCode& mother = system.code().mother();
  std::optional<std::vector<int>> best =
      rival.found_for ? rival.found_for->best_baseline_order : std::nullopt;
  const auto is_row = [&](int row) {
    return row >= 0 && row < std::ssize(mother.rows) && std::ranges::count(*best, row) == 1;
  };
  if (best &&
      (mother.base_graph != rival.code.mother().base_graph ||
       mother.digest != rival.code.mother().digest || !std::ranges::all_of(*best, is_row))) {
    best.reset();
  }
  std::ranges::move(order_baselines(other.label, system, best), std::back_inserter(baselines));
  return baselines;
}

Experiment plan_compare(const Options& options, const ChosenPattern& pattern) {
  const Code& code = pattern.file.code;
  const ChosenPattern other = baseline_from(options, size_of(code));
  if (other.file.code.k() != code.k() || other.file.code.n() != code.n()) {
    throw InputError(fmt::format(
        "{} is for ({},{}), and {} for ({},{}); compare patterns with the same k and n",
        other.label, other.file.code.k(), other.file.code.n(), pattern.label, code.k(), code.n()));
  }
  if (const int most = std::max(code.transmissions(), other.file.code.transmissions());
      code.transmissions() != other.file.code.transmissions()) {
    throw InputError(
        fmt::format("only one of {} and {} has {} transmissions; give the other its versions, as "
                    "in --retransmit 2",
                    other.label, pattern.label, most));
  }
  CompareRequest request{.baselines = baselines_for(options, other, pattern.file),
                         .rival = system_from(options, pattern.file),
                         .label = pattern.label,
                         .settings = single_target_from(options),
                         .seed = seed_from(options),
                         .found_for = pattern.file.found_for};
  request.settings.task = "comparing";
  Json baselines = Json::array();
  for (const Baseline& baseline : request.baselines) {
    baselines.push_back(identity_of(baseline.system));
  }
  return {.system = request.rival,
          .label = pattern.label,
          .settings = {{"baseline", baselines.size() == 1 ? baselines.front() : baselines},
                       {"target_bler", request.settings.target_bler},
                       {"tolerance", request.settings.tolerance_db},
                       {"stop", stop_rule_json(request.settings.limit)},
                       {"seed", request.seed}},
          .forecast =
              [=] {
                return (request.baselines.size() == 1 ? 3 : 6) *
                       forecast_frames(request.rival, request.settings);
              },
          .run = std::bind_front(run_compare, request)};
}

}  // namespace

Command compare_command() {
  using enum OptionGroup;
  return {.name = "compare",
          .summary = "Measure the gain of pattern B over pattern A, on shared noise",
          .operand = "A B",
          .examples = {"spat compare 5g catalogue --k 64 --n 128",
                       "spat compare old.json new.json --rule min-sum --tolerance 0.01"},
          .groups = {kCode, kBaseline, kDecoder, kLink, kStopRule, kTarget, kOut, kReport, kRun},
          .run = run_experiment,
          .plan = plan_compare,
          .operand_options = {"baseline", "pattern"}};
}

}  // namespace spat::cli
