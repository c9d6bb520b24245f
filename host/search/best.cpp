#include "host/search/best.hpp"

#include <array>

#include "host/search/best_order.hpp"
#include "host/search/code_space.hpp"
#include "host/search/successive_halving.hpp"
#include "spat/error.hpp"

namespace spat {

BestSearch best_search(Simulator& simulator, const System& start, const System& standard,
                       const SearchSettings& settings) {
  const Vary vary = vary_of(settings, start.decoder);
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
    halving.run(space.start(), std::span(&ordered, from_standard && vary.layers ? 1 : 0), 1);
  } catch (const Interrupted&) {
    interrupted = true;
  }

  const Design design = halving.leader().value_or(Candidate{.design = space.start()}).design;
  BestSearch best{.search = {.code = space.systems(design).front().code(),
                             .decoder = design.decoder,
                             .steps = halving.steps(),
                             .candidates = journal.candidates(),
                             .frames = journal.frames(),
                             .interrupted = interrupted},
                  .started_from_standard = from_standard && same_order};
  if (orders && !interrupted) {
    best.standard_order = (only_orders ? design : ordered).layers();
  }
  return best;
}

}  // namespace spat
