#include "host/search/best.hpp"

#include <array>

#include "host/search/baselines.hpp"
#include "host/search/code_space.hpp"
#include "host/search/tournament.hpp"
#include "spat/error.hpp"

namespace spat {

Search best_search(Simulator& simulator, const System& start, const System& standard,
                   const SearchSettings& settings, std::vector<Baseline>& baselines) {
  const Vary vary = vary_of(settings, start.decoder);
  const CodeSpace space(start, settings.keep_information, settings.buffer_bits);
  const CodeSpace standard_space(standard, false);
  Design standard_in_order = standard_space.start();
  const bool same_graph = standard.code().mother().base_graph == start.code().mother().base_graph;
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

  Logbook logbook(simulator, std::array{start, standard}, settings, "best");
  Tournament tournament(space, settings, vary, logbook, "searching");
  Design ordered = standard_space.start();
  bool interrupted = false;
  try {
    if (orders && !only_orders) {
      ordered = find_best_order(standard_space, ordered, settings, logbook);
    }
    tournament.run(space.start(), std::span(&ordered, from_standard && vary.layers ? 1 : 0), 1);
  } catch (const Interrupted&) {
    interrupted = true;
  }

  const Design design = tournament.leader().value_or(Contender{.design = space.start()}).design;
  if (orders && !interrupted) {
    baselines = order_baselines(std::string(standard.code().mother().standard_name()), standard,
                                (only_orders ? design : ordered).layers());
  }
  if (!from_standard || !same_order) {
    baselines.push_back({.name = "start", .system = start});
  }
  return {.code = space.systems(design).front().code(),
          .decoder = design.decoder,
          .steps = tournament.steps(),
          .candidates = logbook.candidates(),
          .frames = logbook.frames(),
          .interrupted = interrupted};
}

}  // namespace spat
