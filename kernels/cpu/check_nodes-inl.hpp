// One pass over the checks, for any rule and both schedules.

#if defined(SPAT_CPU_CHECK_NODES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_CHECK_NODES_INL
#undef SPAT_CPU_CHECK_NODES_INL
#else
#define SPAT_CPU_CHECK_NODES_INL
#endif

#include <array>

#include "kernels/cpu/fold-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

struct CheckCursor {
  const Offset* edges;
  const Offset* turns;
  float* messages;
};

/// A run of checks of one degree, and the check in hand. The first pass has no old messages.
template <class Rule, bool kFirst, bool kFolded, int kDegree>
class CheckRun {
 public:
  HWY_INLINE CheckRun(Run run, CheckCursor at, float* beliefs, const Tables& tables,
                      const Workspace& memory)
      : run_(run),
        at_(at),
        beliefs_(beliefs),
        leaves_(memory.channel),
        constants_(tables.constants) {}

  /// Each check moves its variables' beliefs before the next one reads them.
  HWY_INLINE void update_layered(const Rule& rule, Floats* inputs) {
    Floats* const extrinsics = inputs + degree();
    for (int check = 0; check < run_.count; ++check, advance()) {
      for_each_edge<kDegree>(degree(), [&](int edge) HWY_ATTR {
        const Floats belief = load(variable(0, edge));
        inputs[edge] = input(0, edge);
        extrinsics[edge] = kFirst ? belief : Rule::subtract(belief, load(message(0, edge)));
      });
      update(rule, inputs, [&](int edge, Floats sent) HWY_ATTR {
        store(Rule::saturate(Rule::add(extrinsics[edge], sent)), variable(0, edge));
      });
    }
  }

  /// The beliefs stand still, so the next check's inputs are started between this one's messages.
  /// That hides the latency of SPA's divisions.
  HWY_INLINE void update_flooding(const Rule& rule, Floats* inputs) {
    Floats* const next = inputs + degree();
    for_each_edge<kDegree>(degree(), [&](int edge) HWY_ATTR { inputs[edge] = input(0, edge); });
    for (int check = 1; check < run_.count; ++check, advance()) {
      update(rule, inputs,
             [&](int edge, Floats /*sent*/) HWY_ATTR { next[edge] = input(1, edge); });
      for_each_edge<kDegree>(degree(), [&](int edge) HWY_ATTR { inputs[edge] = next[edge]; });
    }
    update(rule, inputs, [](int /*edge*/, Floats /*sent*/) HWY_ATTR {});
  }

 private:
  [[nodiscard]] HWY_INLINE int degree() const { return kDegree != 0 ? kDegree : run_.degree; }
  [[nodiscard]] HWY_INLINE float* variable(int ahead, int edge) const {
    return beliefs_ + at_.edges[ahead * (degree() + 1) + 1 + edge];
  }
  [[nodiscard]] HWY_INLINE float* message(int ahead, int edge) const {
    return at_.messages + (ahead * degree() + edge) * kLanes;
  }
  [[nodiscard]] HWY_INLINE Turn<kFolded> turn(int ahead, int edge) const {
    return {constants_, at_.turns + ahead * (degree() + 1) + 1 + edge};
  }
  [[nodiscard]] HWY_INLINE Floats input(int ahead, int edge) const {
    const Floats value = Rule::check_input(load(variable(ahead, edge)),
                                           kFirst ? Rule::erasure() : load(message(ahead, edge)));
    const Turn<kFolded> own = turn(ahead, edge);
    // Ragged runs are not unrolled.
    return own.to_check(kDegree == 0 || edge == 0 ? own.mask(value, Rule::sure_input()) : value);
  }

  template <class Then>
  HWY_INLINE void update(const Rule& rule, Floats* inputs, const Then& then) const {
    rule.template update<kDegree>(degree(), load(leaves_ + at_.edges[0]), inputs,
                                  inputs + 2 * degree(), [&](int edge, Floats output) HWY_ATTR {
                                    const Floats sent = turn(0, edge).to_variable(output);
                                    store(sent, message(0, edge));
                                    then(edge, sent);
                                  });
  }
  HWY_INLINE void advance() {
    at_.edges += degree() + 1;
    at_.turns += degree() + 1;
    at_.messages += degree() * kLanes;
  }

  Run run_;
  CheckCursor at_;
  float* beliefs_;
  const float* leaves_;
  const std::uint32_t* constants_;
};

template <class Rule, bool kLayered, bool kFirst, bool kFolded, int kDegree>
// NOLINTNEXTLINE(readability-non-const-parameter): a layered update writes the beliefs
HWY_NOINLINE HWY_FLATTEN void update_run(const Rule rule, Run run, CheckCursor at, float* beliefs,
                                         const Tables& tables, const Workspace& memory) {
  std::array<Floats, std::size_t{kScratchPerEdge} * kDegree> registers;
  Floats* const scratch =
      kDegree != 0 ? registers.data() : reinterpret_cast<Floats*>(memory.scratch);
  CheckRun<Rule, kFirst, kFolded, kDegree> checks(run, at, beliefs, tables, memory);
  if constexpr (kLayered) {
    checks.update_layered(rule, scratch);
  } else {
    checks.update_flooding(rule, scratch);
  }
}

/// The degrees that get unrolled code: those of 5G checks, and of BG1's core rows with a few
/// fillers. Wide vectors gain from it; the portable target only grows.
constexpr int unrolled(int degree) {
  return kLanes > 1 && (degree <= 10 || degree >= 16) ? degree : 0;
}
inline constexpr int kUnrolledDegreesEnd = 20;

template <class Rule, bool kLayered, bool kFirst, bool kFolded, int... kDegrees>
constexpr auto run_updaters(std::integer_sequence<int, kDegrees...> /*degrees*/) {
  return std::array{&update_run<Rule, kLayered, kFirst, kFolded, unrolled(kDegrees)>...};
}

template <class Rule, bool kLayered, bool kFirst>
void update_checks(const Rule& rule, const Tables& tables, float* beliefs,
                   const Workspace& memory) {
  constexpr auto kDegrees = std::make_integer_sequence<int, kUnrolledDegreesEnd>();
  static constexpr auto kPlain = run_updaters<Rule, kLayered, kFirst, false>(kDegrees);
  static constexpr auto kFolded = run_updaters<Rule, kLayered, kFirst, kCanFold>(kDegrees);
  const auto& updaters = tables.fold == 1 ? kPlain : kFolded;
  CheckCursor at{.edges = tables.check_edges.data(),
                 .turns = tables.check_turns.data(),
                 .messages = memory.messages};
  for (const Run run : tables.check_runs) {
    updaters[run.degree < kUnrolledDegreesEnd && !run.ragged ? run.degree : 0](
        rule, run, at, beliefs, tables, memory);
    const auto checks = static_cast<std::size_t>(run.count);
    at.edges += checks * (run.degree + 1);
    at.turns += checks * (run.degree + 1);
    at.messages += checks * run.degree * kLanes;
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
