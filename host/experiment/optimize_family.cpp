#include "spat/family.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/code/system_json.hpp"
#include "host/experiment/baseline.hpp"
#include "host/experiment/experiment.hpp"
#include "host/experiment/guard.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/search/best_order.hpp"
#include "host/search/family_space.hpp"
#include "host/search/settings_json.hpp"
#include "host/search/successive_halving.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

SearchSettings settled(SearchSettings settings) {
  settings.method = Method::kBest;
  settings.vary = settings.vary.value_or(kFamilyVary);
  return settings;
}

std::optional<Estimate> mean_of(std::span<const FamilyMember> members,
                                std::vector<Baseline> FamilyMember::* list, std::size_t baseline) {
  std::vector<Baseline> each;
  for (const FamilyMember& member : members) {
    if (baseline >= (member.*list).size()) {
      return std::nullopt;
    }
    each.push_back((member.*list)[baseline]);
  }
  return mean_gain_db(each);
}

/// Measures a family's design on noise that the search never saw.
class Confirmation {
 public:
  Confirmation(Simulator& simulator, const FamilySpace& space, std::span<const System> standards,
               const SearchSettings& settings, FurtherBaselines further)
      : simulator_(simulator),
        space_(space),
        standards_(standards),
        settings_(settings),
        further_(std::move(further)),
        fresh_(settings.seed, Purpose::kConfirmation),
        guard_noise_(settings.seed, Purpose::kGuard) {}

  /// Fills in the result. If `may_refuse`, it returns false once a code clearly loses at the guard.
  bool run(Design design, bool may_refuse, FamilyOptimization& result) {
    // Under QAM, the order of sending decides which bits get the reliable places in a symbol.
    if (standards_.front().link.bits_per_symbol == 1) {
      design.block_order = space_.tidy_order(design);
    }
    result.block_order = design.block_order;
    result.decoder = design.decoder;
    result.members.clear();
    for (const System& found : space_.systems(design)) {
      const System& standard = standards_[result.members.size()];
      FamilyMember& member = result.members.emplace_back(FamilyMember{
          .found = found,
          .baselines =
              resolve_baselines(standard.code().mother().standard_name(), standard, further_)});
      const std::string code = fmt::format("({},{})", found.code().k(), found.code().n());
      if (!result.interrupted) {
        simulator_.monitor().note("measuring " + code);
        result.interrupted = !measure(member);
      }
      if (const Baseline* const better = lost_to(member.guard); better != nullptr && may_refuse) {
        simulator_.monitor().warn(fmt::format(
            "the order found is dropped for {}, since on {} {}; --guard-bler off keeps it",
            standard.code().mother().is_5g() ? "5G's" : "the matrix's own", code,
            describe_loss(*better, settings_)));
        return false;
      }
    }
    return true;
  }

 private:
  /// Returns false if interrupted.
  bool measure(FamilyMember& member) {
    measure_baselines(simulator_, member.baselines, member.found, gain_settings(settings_), fresh_);
    if (member.baselines.front().gain.interrupted) {
      return false;
    }
    // One layer order serves the whole family, so no code's own best order is held against it.
    std::vector<Baseline> rivals{member.baselines.front()};
    if (further_.other_orders) {
      rivals.push_back(member.baselines.back());
    }
    member.guard = measure_guard(simulator_, rivals, member.found, settings_, guard_noise_);
    return member.guard.empty() || !member.guard.front().gain.interrupted;
  }

  Simulator& simulator_;
  const FamilySpace& space_;
  std::span<const System> standards_;
  const SearchSettings& settings_;
  FurtherBaselines further_;
  NoiseSource fresh_;
  NoiseSource guard_noise_;
};

}  // namespace

std::optional<Estimate> FamilyOptimization::mean_gain_db(std::size_t baseline) const {
  return mean_of(members, &FamilyMember::baselines, baseline);
}

std::optional<Estimate> FamilyOptimization::mean_guard_gain_db() const {
  return mean_of(members, &FamilyMember::guard, 0);
}

std::size_t FamilyOptimization::worst_member() const {
  const auto gain_db = [](const FamilyMember& member) {
    const Gain& gain = member.baselines.front().gain;
    return gain.gain_db.value_or(Estimate{.value = gain.rival ? HUGE_VAL : -HUGE_VAL}).value;
  };
  return std::ranges::min_element(members, {}, gain_db) - members.begin();
}

void validate_family(const SearchSettings& settings, std::span<const System> standards) {
  if (standards.empty() || standards.size() > limits::kFamilyCodes) {
    throw InputError(fmt::format("a family has 1 to {} codes, and this one has {}",
                                 limits::kFamilyCodes, standards.size()));
  }
  const Code& first = standards.front().code();
  for (const System& system : standards) {
    const Code& code = system.code();
    if (code.transmissions() > 1 ||
        (!first.mother().is_5g() && !code.mother().shares_base_graph(first.mother()))) {
      throw InputError("a family is of 5G codes or of one matrix, with one transmission");
    }
    if (system.decoder.fixed_point != standards.front().decoder.fixed_point) {
      throw InputError("a family has one decoder; give every code the same LLR step and widths");
    }
    if (code.mother().base_graph != first.mother().base_graph) {
      throw InputError(fmt::format(
          "({},{}) has base graph {}, and ({},{}) has {}; choose one for all with --base-graph",
          first.k(), first.n(), first.mother().base_graph, code.k(), code.n(),
          code.mother().base_graph));
    }
  }
  const Vary vary = settings.vary.value_or(Vary());
  if (vary.bits || vary.fillers || vary.lifting) {
    throw InputError(
        "one order serves every length, so --vary takes only blocks, layers, order, rule and "
        "weights");
  }
  if (settings.objective != Objective::kOperatingPoint || settings.keep_information ||
      settings.max_edges != 0) {
    throw InputError("a family's search lowers the mean operating point, and takes no constraint");
  }
  validate(settled(settings), standards.front());
}

FamilyOptimization optimize_family(Simulator& simulator, std::span<const System> standards,
                                   SearchSettings settings) {
  validate_family(settings, standards);
  settings = settled(settings);
  const Vary vary = vary_of(settings, standards.front());
  const std::uint64_t frames_before = simulator.frames();
  const FamilySpace space(standards);
  StepJournal journal(simulator, standards, settings, "family");
  SuccessiveHalving halving(space, settings, vary, journal, "searching");
  Design ordered = space.start();
  FamilyOptimization result;
  try {
    if (vary.layers) {
      ordered = find_best_order(space, ordered, settings, journal);
    }
    halving.run(space.start(), {&ordered, 1}, 1);
  } catch (const Interrupted&) {
    result.interrupted = true;
  }
  result.candidates = journal.candidates();
  result.search_frames = journal.frames();
  result.search_cpu_seconds = journal.cpu_seconds();
  Confirmation confirmation(simulator, space, standards, settings,
                            {.other_orders = vary.layers, .best_order = ordered.layers()});
  const Design winner = halving.leader().value_or(Candidate{.design = ordered}).design;
  const bool passes = confirmation.run(winner, /*may_refuse=*/true, result) ||
                      confirmation.run(ordered, /*may_refuse=*/true, result);
  if (!passes) {
    confirmation.run(space.start(), /*may_refuse=*/false, result);
  }
  result.frames = simulator.frames() - frames_before;
  return result;
}

std::string FamilyRequest::settings() const {
  Json json = with_confirmation(search_json(settled(search), standards.at(0)), search);
  for (const System& standard : standards) {
    json["codes"].push_back(identity_of(standard));
  }
  return json.dump();
}

Forecast FamilyRequest::forecast() const {
  Forecast all{.frames = static_cast<double>(search.budget.frames),
               .seconds = search.budget.frames == 0 ? search.budget.seconds : 0};
  const double points = vary_of(settled(search), standards.at(0)).layers ? 6 : 3;
  for (const System& standard : standards) {
    all.frames += (points * forecast_frames(standard, gain_settings(search)) +
                   forecast_guard_frames(search)) *
                  standard.work_per_frame() / standards.front().work_per_frame();
  }
  return all;
}

void validate(const FamilyRequest& request) { validate_family(request.search, request.standards); }

FamilyResult run(Simulator& simulator, const FamilyRequest& request) {
  FamilyResult result{
      .request = request,
      .optimization = optimize_family(simulator, request.standards, request.search)};
  const FamilyOptimization& found = result.optimization;
  result.request.search = settled(request.search);
  result.info = run_info(simulator, request.search.seed, found.interrupted);
  const FamilyMember& worst = found.members[found.worst_member()];
  if (const auto& crossing = worst.baselines.front().gain.rival) {
    warn_of_saturation(simulator.monitor(), worst.found, {&crossing->snr_db.value, 1});
  }
  return result;
}

}  // namespace spat
