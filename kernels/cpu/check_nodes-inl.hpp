// One pass over the checks, for any rule and both schedules.

#if defined(SPAT_CPU_CHECK_NODES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_CHECK_NODES_INL
#undef SPAT_CPU_CHECK_NODES_INL
#else
#define SPAT_CPU_CHECK_NODES_INL
#endif

#include <array>

#include "kernels/cpu/tables.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

struct CheckCursor {
  const Offset* edges;
  float* messages;
};

/// Updates a run of checks from `beliefs`. A layered pass also updates the beliefs; the first
/// pass has no old messages to read.
template <class Rule, bool kLayered, bool kFirst, int kDegree>
HWY_NOINLINE HWY_FLATTEN void update_run(const Rule rule, Run run, CheckCursor at, float* beliefs,
                                         const Workspace& memory) {
  const int degree = kDegree != 0 ? kDegree : run.degree;
  const float* const leaves = memory.channel;
  std::array<Floats, std::size_t{kScratchPerEdge} * kDegree> registers;
  Floats* const inputs =
      kDegree != 0 ? registers.data() : reinterpret_cast<Floats*>(memory.scratch);
  Floats* const extrinsics = inputs + degree;
  Floats* const for_rule = extrinsics + degree;

  for (int check = 0; check < run.count; ++check) {
    const Offset* const variables = at.edges + 1;
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      const Floats belief = load(beliefs + variables[edge]);
      const Floats old = kFirst ? Rule::erasure() : load(at.messages + edge * kLanes);
      inputs[edge] = Rule::check_input(belief, old);
      if constexpr (kLayered) {
        extrinsics[edge] = kFirst ? belief : Rule::subtract(belief, old);
      }
    });
    const auto send = [&](int edge, Floats message) HWY_ATTR {
      store(message, at.messages + edge * kLanes);
      if constexpr (kLayered) {
        store(Rule::saturate(Rule::add(extrinsics[edge], message)), beliefs + variables[edge]);
      }
    };
    rule.template update<kDegree>(degree, load(leaves + at.edges[0]), inputs, for_rule, send);
    at.edges += degree + 1;
    at.messages += degree * kLanes;
  }
}

/// The degrees that get unrolled code: those of 5G checks, and of BG1's core rows with a few
/// fillers. Wide vectors gain from it; the portable target only grows.
constexpr bool is_unrolled(int degree) { return kLanes > 1 && (degree <= 10 || degree >= 16); }
inline constexpr int kUnrolledDegreesEnd = 20;

template <class Rule, bool kLayered, bool kFirst, int... kDegrees>
constexpr auto run_updaters(std::integer_sequence<int, kDegrees...> /*degrees*/) {
  return std::array{&update_run < Rule, kLayered, kFirst,
                    is_unrolled(kDegrees) ? kDegrees : 0 > ...};
}

template <class Rule, bool kLayered, bool kFirst>
void update_checks(const Rule& rule, const Tables& tables, float* beliefs,
                   const Workspace& memory) {
  static constexpr auto kUpdaters =
      run_updaters<Rule, kLayered, kFirst>(std::make_integer_sequence<int, kUnrolledDegreesEnd>());
  CheckCursor at{.edges = tables.check_edges.data(), .messages = memory.messages};
  for (const Run run : tables.check_runs) {
    kUpdaters[run.degree < kUnrolledDegreesEnd ? run.degree : 0](rule, run, at, beliefs, memory);
    const auto checks = static_cast<std::size_t>(run.count);
    at.edges += checks * (run.degree + 1);
    at.messages += checks * run.degree * kLanes;
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
