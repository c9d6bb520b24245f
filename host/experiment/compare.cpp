#include <fmt/format.h>

#include <algorithm>

#include "host/code/system_json.hpp"
#include "host/experiment/baseline.hpp"
#include "host/experiment/experiment.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/search/peeling.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

[[noreturn]] void refuse_unreachable(std::string_view pattern, double target_bler) {
  throw UnreachableTarget(
      fmt::format("the target BLER of {:g} cannot be reached with {}, so there is no gain to "
                  "measure; send more bits, use more iterations, or change the target",
                  target_bler, pattern));
}

/// Where only the subject brings a layer order, the baseline is also measured in the orders that
/// would serve it.
std::vector<Baseline> baselines_of(const CompareRequest& request) {
  const System& rival = request.subject.system;
  const System& baseline = request.baseline;
  FurtherBaselines further{.other_orders = baseline.decoder.schedule == Schedule::kLayered &&
                                           baseline.decoder.layer_order.empty() &&
                                           !rival.decoder.layer_order.empty()};
  // The recorded order serves only the subject's own graph, and the file may have been edited.
  const MotherCode& mother = baseline.code().mother();
  if (request.found_for && request.found_for->best_baseline_order &&
      mother.shares_base_graph(rival.code().mother())) {
    const std::vector<int>& order = *request.found_for->best_baseline_order;
    if (std::ranges::all_of(order, [&](int row) {
          return row >= 0 && row < std::ssize(mother.rows) && std::ranges::count(order, row) == 1;
        })) {
      further.best_order = order;
    }
  }
  return resolve_baselines(request.baseline_label, baseline, further);
}

/// Fills in every gain, and returns all that was measured with the first baseline.
EqualComplexity measure_equally(Simulator& simulator, std::span<Baseline> baselines,
                                const System& rival, const OperatingPointSettings& target,
                                NoiseSource noise) {
  const System& main = baselines.front().system;
  const EqualComplexity result = measure_at_equal_complexity(simulator, main, rival, target, noise);
  for (Baseline& baseline : baselines) {
    baseline.gain =
        baseline.system.is_copy_of(main)
            ? result.gain
            : measure_at_equal_complexity(simulator, baseline.system, rival, target, noise,
                                          /*with_ratio=*/false)
                  .gain;
    baselines.front().gain.interrupted |= baseline.gain.interrupted;
  }
  return result;
}

}  // namespace

std::string CompareRequest::settings() const {
  Json identities = Json::array();
  for (const Baseline& one : baselines_of(*this)) {
    identities.push_back(identity_of(one.system));
  }
  Json json{{"baseline", identities.size() == 1 ? identities.front() : identities},
            {"target_bler", target.target_bler},
            {"tolerance", target.tolerance_db},
            {"stop", stop_rule_json(target.limit)},
            {"seed", seed}};
  if (equal != Equal::kNothing) {
    json["equal"] = name_of(equal);
  }
  return with_importance(json, target.importance).dump();
}

Forecast CompareRequest::forecast() const {
  const double points = baselines_of(*this).size() == 1 ? 3 : 6;
  const double at_equal_complexity =
      2.5 * baseline.work_per_frame() / subject.system.work_per_frame();
  return {.frames = points * (equal == Equal::kComplexity ? at_equal_complexity : 1) *
                    forecast_frames(subject.system, target)};
}

void validate(const CompareRequest& request) {
  const Code& code = request.subject.system.code();
  const Code& other = request.baseline.code();
  const System& rival = request.subject.system;
  if (request.baseline.k() != rival.k() || request.baseline.n() != rival.n()) {
    throw InputError(fmt::format(
        "{} is for ({},{}), and {} for ({},{}); compare patterns with the same k and n, which --n "
        "and --shorten can set",
        request.baseline_label, request.baseline.k(), request.baseline.n(), request.subject.label,
        rival.k(), rival.n()));
  }
  if (code.transmissions() != other.transmissions()) {
    throw InputError(
        fmt::format("only one of {} and {} has {} transmissions; give the other its versions, as "
                    "in --retransmit 2",
                    request.baseline_label, request.subject.label,
                    std::max(code.transmissions(), other.transmissions())));
  }
  if (request.baseline.lengths() != rival.lengths() ||
      !request.baseline.transport != !rival.transport) {
    throw InputError(fmt::format(
        "{} and {} are sent differently; give both --k or both --tbs, and the same --retransmit-n",
        request.baseline_label, request.subject.label));
  }
  const Link& link = request.subject.system.link;
  if (const Link& other_link = request.baseline.link;
      link.bits_per_symbol != other_link.bits_per_symbol || link.channel != other_link.channel) {
    throw InputError(fmt::format(
        "{} is for {}, and {} for {}; give both the same modulation and channel",
        request.baseline_label, describe(other_link), request.subject.label, describe(link)));
  }
  if (request.target.importance) {
    validate(*request.target.importance, request.subject.system);
    validate(*request.target.importance, request.baseline);
    if (request.equal == Equal::kComplexity) {
      throw InputError(
          "importance sampling does not serve --equal complexity; give each side its --iterations "
          "in a config file");
    }
  }
  if (request.equal == Equal::kComplexity) {
    validate_equal_complexity(request.baseline, request.subject.system);
  }
}

CompareResult run(Simulator& simulator, const CompareRequest& request) {
  validate(request);
  const System& rival = request.subject.system;
  OperatingPointSettings target = request.target;
  target.task = "comparing";
  // The other pattern would be measured in full, and for nothing.
  const bool is_equal = request.equal == Equal::kComplexity;
  if (const bool decodes = is_equal || can_decode(rival);
      target.target_bler < 0.5 && !(decodes && can_decode(request.baseline))) {
    refuse_unreachable(decodes ? request.baseline_label : request.subject.label,
                       target.target_bler);
  }

  const std::uint64_t frames_before = simulator.frames();
  NoiseSource noise(request.seed, Purpose::kComparison);
  std::vector<Baseline> baselines = baselines_of(request);
  std::optional<EqualComplexity> equal;
  if (is_equal) {
    equal = measure_equally(simulator, baselines, rival, target, noise);
  } else {
    measure_baselines(simulator, baselines, rival, target, noise);
  }
  const Gain gain = baselines.front().gain;
  if (!gain.gain_db && !gain.interrupted) {
    refuse_unreachable(gain.baseline ? request.subject.label : request.baseline_label,
                       target.target_bler);
  }
  if (!gain.interrupted && gain.gain_db && gain.gain_db->margin() > target.tolerance_db) {
    simulator.monitor().warn(fmt::format(
        "the interval is wider than the tolerance of {} dB; raise --max-frames or --max-errors",
        target.tolerance_db));
  }
  warn_of_doubt(simulator.monitor(), request.subject.label, gain.rival);
  for (const Baseline& baseline : baselines) {
    warn_of_doubt(simulator.monitor(), baseline.name, baseline.gain.baseline);
  }
  if (gain.rival) {
    warn_of_saturation(simulator.monitor(), rival, {&gain.rival->snr_db.value, 1});
  }
  if (gain.baseline && request.baseline.decoder.fixed_point != rival.decoder.fixed_point) {
    warn_of_saturation(simulator.monitor(), request.baseline, {&gain.baseline->snr_db.value, 1});
  }
  return {.request = request,
          .info = run_info(simulator, request.seed, gain.interrupted),
          .baselines = std::move(baselines),
          .frames = simulator.frames() - frames_before,
          .equal_complexity = std::move(equal)};
}

}  // namespace spat
