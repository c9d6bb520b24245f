#pragma once

#include "host/search/step_journal.hpp"

namespace spat {

/// The 5G design with the best layer order that is found until this share of the budget is spent. A
/// search that changes the order is measured against it. Throws Interrupted.
Design find_best_order(const Space& space, const Design& standard, const SearchSettings& settings,
                       StepJournal& journal, double until = 0.125);

}  // namespace spat
