// Flooding's pass over the variables.

#if defined(SPAT_CPU_VARIABLE_NODES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_VARIABLE_NODES_INL
#undef SPAT_CPU_VARIABLE_NODES_INL
#else
#define SPAT_CPU_VARIABLE_NODES_INL
#endif

#include <span>

#include "kernels/cpu/tables.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Adds up each variable's channel value and messages. Gathering them here, and not while the
/// checks run, saves a store and a saturation on every edge.
template <class Rule, int kDegree>
HWY_INLINE const Offset* gather_run(const Rule rule, Run run, const Offset* edges,
                                    const Workspace memory) {
  using Value = Rule::Value;
  const int degree = kDegree != 0 ? kDegree : run.degree;
  for (int variable = 0; variable < run.count; ++variable, edges += degree + 1) {
    auto sum = Rule::start_sum(load<Value>(memory.channel + edges[0]));
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      sum = Rule::add(sum, load<Value>(memory.messages + edges[edge + 1]));
    });
    store(rule.saturate(sum), memory.posteriors + edges[0]);
  }
  return edges;
}

template <class Rule, int kDegree = 8>
HWY_INLINE const Offset* gather_any_run(const Rule& rule, Run run, const Offset* edges,
                                        const Workspace& memory) {
  if constexpr (kDegree > 0) {
    if (run.degree != kDegree) {
      return gather_any_run<Rule, kDegree - 1>(rule, run, edges, memory);
    }
  }
  return gather_run<Rule, kDegree>(rule, run, edges, memory);
}

/// Returns the edges of the runs that follow.
template <class Rule>
HWY_NOINLINE const Offset* update_variables(const Rule& rule, std::span<const Run> runs,
                                            const Offset* edges, const Workspace& memory) {
  for (const Run run : runs) {
    edges = gather_any_run(rule, run, edges, memory);
  }
  return edges;
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
