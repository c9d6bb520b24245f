#include "host/search/best.hpp"

#include <array>

#include "host/search/best_order.hpp"
#include "host/search/code_space.hpp"
#include "host/search/peeling.hpp"
#include "host/search/successive_halving.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

/// SPAT's result, or where it stands after its share of the budget. Empty if it does not apply.
std::vector<Candidate> run_spat(const CodeSpace& space, const System& start,
                                SearchSettings settings, StepJournal& journal) {
  constexpr double kShare = 0.25;
  if (!can_decode(start) || !settings.allows_edges(start.graph->edges())) {
    return {};
  }
  settings.method = Method::kSpat;
  settings.evaluator = Evaluator::kRace;
  settings.passes = 1;
  settings.max_frames = settings.max_errors = std::nullopt;
  if (constexpr std::uint64_t kLeastRaces = 64; settings.budget.frames != 0) {
    settings.max_frames = settings.budget.frames / kLeastRaces;
  }
  const double deadline = journal.spent() + kShare;
  const auto work = [&](Step& step) {
    Simulator simulator = step.simulator.silent();
    const auto is_late = [&] {
      const double share = static_cast<double>(simulator.frames()) /
                           std::max(static_cast<double>(settings.budget.frames), 1.0);
      step.simulator.monitor().progress("searching", journal.spent(), "SPAT first");
      return settings.budget.frames != 0 ? share > kShare : journal.is_past(deadline);
    };
    StepOutcome outcome;
    try {
      const Search search = spat_search(simulator, start, settings, is_late);
      outcome = {.ranking = {{.design = space.start()}}, .candidates = search.candidates};
      outcome.ranking.front().design.patterns = {BlockPattern::of(search.code)};
    } catch (const UnreachableTarget&) {
      // Another pattern may still reach the target.
      outcome = {};
    }
    throw_if_set(simulator.stop());
    step.simulator.credit(simulator.frames());
    return outcome;
  };
  return journal.step(space.start(), work).ranking;
}

/// With less, SPAT would not even find its first SNR.
bool affords_spat(const SearchSettings& settings) {
  const Budget budget = settings.budget;
  return budget.frames != 0 ? static_cast<double>(budget.frames) * settings.target_bler > 2000
                            : budget.seconds * settings.target_bler >= 0.005;
}

}  // namespace

BestSearch best_search(Simulator& simulator, const System& start, const System& standard,
                       const SearchSettings& settings) {
  const Vary vary = vary_of(settings, start);
  const CodeSpace space(start, settings.keep_information, settings.buffer_bits);
  const CodeSpace standard_space(standard, false);
  Design standard_in_order = standard_space.start();
  const bool same_graph = standard.code().mother().shares_base_graph(start.code().mother());
  if (same_graph) {
    standard_in_order.decoder.layer_order = start.decoder.layer_order;
  }
  const bool from_standard =
      standard_in_order.fingerprint() == space.start().fingerprint() &&
      standard.graph->copies == start.graph->copies &&
      standard.graph->positions == start.graph->positions &&
      ((start.link.bits_per_symbol == 1 && start.code().transmissions() == 1) ||
       channel_order(standard.code(), start.link) == channel_order(start.code(), start.link));
  const bool same_order =
      same_graph && standard_in_order.layers() == standard_space.start().layers();
  const bool orders = start.decoder.schedule == Schedule::kLayered && (vary.layers || !same_order);
  // Then the search itself finds the best order of 5G.
  const bool only_orders = from_standard && vary == Vary{.layers = true};

  StepJournal journal(simulator, std::array{start, standard}, settings, "best");
  SuccessiveHalving halving(space, settings, vary, journal, "searching");
  Design ordered = standard_space.start();
  bool interrupted = false;
  try {
    if (orders && !only_orders) {
      ordered = find_best_order(standard_space, ordered, settings, journal);
    }
    std::vector<Design> extra_designs(from_standard && vary.layers ? 1 : 0, ordered);
    if (vary.blocks && affords_spat(settings)) {
      for (const Candidate& candidate : run_spat(space, start, settings, journal)) {
        extra_designs.push_back(candidate.design);
      }
    }
    halving.run(space.start(), extra_designs, 1);
  } catch (const Interrupted&) {
    interrupted = true;
  }

  const Design design = halving.leader().value_or(Candidate{.design = space.start()}).design;
  BestSearch best{.search = {.code = space.systems(design).front().code(),
                             .decoder = design.decoder,
                             .steps = halving.steps(),
                             .candidates = journal.candidates(),
                             .frames = journal.frames(),
                             .interrupted = interrupted,
                             .cpu_seconds = journal.cpu_seconds()},
                  .started_from_standard = from_standard && same_order};
  if (orders && !interrupted) {
    best.standard_order = (only_orders ? design : ordered).layers();
  }
  return best;
}

}  // namespace spat
