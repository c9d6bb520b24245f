#include "host/search/best_order.hpp"

#include <algorithm>
#include <array>

#include "host/search/successive_halving.hpp"
#include "spat/error.hpp"

namespace spat {

Design find_best_order(const Space& space, const Design& standard, const SearchSettings& settings,
                       StepJournal& journal, double until) {
  // The baseline is what it is, whatever the pattern is held to.
  SearchSettings unlimited = settings;
  unlimited.max_edges = 0;
  std::array extra_designs{standard, standard, standard};
  extra_designs[0].decoder.layer_order.clear();
  extra_designs[1].decoder.layer_order =
      reversed_layer_order(static_cast<int>(standard.patterns.front().mother->rows.size()));
  SuccessiveHalving halving(space, unlimited, {.layers = true}, journal,
                            "ordering the baseline's layers");
  try {
    halving.run(extra_designs[1], extra_designs, until);
  } catch (const UnreachableTarget&) {
    return standard;
  }
  return halving.leader().value_or(Candidate{.design = standard}).design;
}

}  // namespace spat
