// Flooding's pass over the variables.

#if defined(SPAT_CPU_VARIABLE_NODES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_VARIABLE_NODES_INL
#undef SPAT_CPU_VARIABLE_NODES_INL
#else
#define SPAT_CPU_VARIABLE_NODES_INL
#endif

#include <array>
#include <span>

#include "kernels/cpu/tables.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Checks that have sent no message all get the same input.
template <class Rule, int kCount>
HWY_INLINE void feed_zero_edges(typename Rule::Value belief, int count, const Offset* edges,
                                float* messages) {
  const auto input = Rule::check_input(belief, Rule::erasure());
  for_each_edge<kCount>(count, [&](int edge) HWY_ATTR { store(input, messages + edges[edge]); });
}

/// Adds up each variable's channel value and messages, and puts the checks' next inputs in the
/// messages' place. That leaves each pass one of SPA's two divisions, and short chains.
template <class Rule, bool kMore, int kDegree>
HWY_INLINE const Offset* update_variable_run(const Rule rule, const VariableRun run,
                                             const Offset* edges, const Workspace memory,
                                             bool keeps_posteriors) {
  using Value = Rule::Value;
  const int degree = kDegree != 0 ? kDegree : run.degree;
  for (int variable = 0; variable < run.count; ++variable, edges += 1 + degree + run.zero_edges) {
    std::array<float*, kDegree> places;
    std::array<Value, kDegree> incoming;
    auto sum = Rule::start_sum(load<Value>(memory.channel + edges[0]));
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      float* const place = memory.messages + edges[1 + edge];
      const auto message = load<Value>(place);
      sum = Rule::add(sum, message);
      if constexpr (kDegree != 0) {
        places[edge] = place;
        incoming[edge] = message;
      }
    });
    const Value belief = rule.saturate(sum);
    if (!kMore || keeps_posteriors) {
      store(belief, memory.posteriors + edges[0]);
    }
    if constexpr (kMore) {
      for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
        float* const place = kDegree != 0 ? places[edge] : memory.messages + edges[1 + edge];
        store(Rule::check_input(belief, kDegree != 0 ? incoming[edge] : load<Value>(place)), place);
      });
      if (kDegree == 0 && run.zero_edges != 0) {
        feed_zero_edges<Rule, 0>(belief, run.zero_edges, edges + 1 + degree, memory.messages);
      }
    }
  }
  return edges;
}

/// The same for variables that have no message yet.
template <class Rule, int kDegree>
HWY_INLINE const Offset* repeat_channel(VariableRun run, const Offset* edges,
                                        const Workspace memory, bool keeps_posteriors) {
  using Value = Rule::Value;
  for (int variable = 0; variable < run.count; ++variable, edges += 1 + kDegree) {
    const auto belief = load<Value>(memory.channel + edges[0]);
    if (keeps_posteriors) {
      store(belief, memory.posteriors + edges[0]);
    }
    feed_zero_edges<Rule, kDegree>(belief, kDegree, edges + 1, memory.messages);
  }
  return edges;
}

/// Picks the unrolled code, if there is any.
template <class Rule, bool kMore, int kDegree = 10>
HWY_INLINE const Offset* update_any_variable_run(const Rule& rule, VariableRun run,
                                                 const Offset* edges, const Workspace& memory,
                                                 bool keeps_posteriors) {
  if constexpr (kDegree > 0) {
    if (kMore && run.degree == 0 && run.zero_edges == kDegree) {
      return repeat_channel<Rule, kDegree>(run, edges, memory, keeps_posteriors);
    }
    if (run.degree != kDegree || run.zero_edges != 0) {
      return update_any_variable_run<Rule, kMore, kDegree - 1>(rule, run, edges, memory,
                                                               keeps_posteriors);
    }
  }
  return update_variable_run<Rule, kMore, kDegree>(rule, run, edges, memory, keeps_posteriors);
}

/// Returns the edges of the runs that follow.
template <class Rule, bool kMore>
HWY_NOINLINE const Offset* update_variables(const Rule& rule, std::span<const VariableRun> runs,
                                            const Offset* edges, const Workspace& memory,
                                            bool keeps_posteriors) {
  for (const VariableRun run : runs) {
    edges = update_any_variable_run<Rule, kMore>(rule, run, edges, memory, keeps_posteriors);
  }
  return edges;
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
