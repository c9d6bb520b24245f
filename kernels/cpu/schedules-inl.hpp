// One iteration of each schedule. Both return the posteriors.

#if defined(SPAT_CPU_SCHEDULES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SCHEDULES_INL
#undef SPAT_CPU_SCHEDULES_INL
#else
#define SPAT_CPU_SCHEDULES_INL
#endif

#include <span>

#include "kernels/cpu/check_nodes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Adds up each variable's channel value and messages. Gathering them here, and not while the
/// checks run, saves a store and a saturation on every edge.
template <class Rule, int kDegree>
HWY_INLINE const Offset* gather_run(Run run, const Offset* edges, const Workspace memory) {
  const int degree = kDegree != 0 ? kDegree : run.degree;
  for (int variable = 0; variable < run.count; ++variable, edges += degree + 1) {
    Floats belief = load(memory.channel + edges[0]);
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      belief = Rule::add(belief, load(memory.messages + edges[edge + 1]));
    });
    store(Rule::saturate(belief), memory.posteriors + edges[0]);
  }
  return edges;
}

template <class Rule, int kDegree = 8>
HWY_INLINE const Offset* gather_any_run(Run run, const Offset* edges, const Workspace& memory) {
  if constexpr (kDegree > 0) {
    if (run.degree != kDegree) {
      return gather_any_run<Rule, kDegree - 1>(run, edges, memory);
    }
  }
  return gather_run<Rule, kDegree>(run, edges, memory);
}

/// After the last iteration only the information bits are read.
template <class Rule>
const float* flooding_iteration(const Rule& rule, const Tables& tables, const Workspace& memory,
                                bool first, bool last) {
  if (first) {
    update_checks<Rule, false, true>(rule, tables, memory.channel, memory);
  } else {
    update_checks<Rule, false, false>(rule, tables, memory.posteriors, memory);
  }
  const Offset* edges = tables.variable_edges.data();
  for (const Run run :
       last ? tables.variable_runs.first(tables.information_runs) : tables.variable_runs) {
    edges = gather_any_run<Rule>(run, edges, memory);
  }
  return memory.posteriors;
}

/// The posteriors grow in place from the channel values. The checks of one layer share no
/// variable, so updating them one by one equals updating the layer at once.
template <class Rule>
const float* layered_iteration(const Rule& rule, const Tables& tables, const Workspace& memory,
                               bool first) {
  if (first) {
    update_checks<Rule, true, true>(rule, tables, memory.channel, memory);
  } else {
    update_checks<Rule, true, false>(rule, tables, memory.channel, memory);
  }
  return memory.channel;
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
