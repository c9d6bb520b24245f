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

/// What one pass over the checks works on, and how far it has come.
struct CheckPass {
  const Offset* edges;
  const Offset* turns;
  const std::uint32_t* constants;
  float* messages;
  float* beliefs;
  const float* leaves;
  /// Null if the leaves need no replies.
  float* replies;
  float* scratch;
  /// False in the last pass of a layered decoder, whose messages nobody reads.
  bool keeps_messages;
  /// For a check's first full update: whether its opening left a message on its last edge.
  bool last_has_spoken;

  HWY_INLINE void skip(std::size_t checks, int degree) {
    edges += checks * (degree + 1);
    turns += checks * (degree + 1);
    messages += checks * degree * kLanes;
  }
};

/// A run of checks of one degree, and the check in hand. With kFirst, it is their first full
/// update.
template <class Rule, bool kFirst, bool kFolded, int kDegree>
class CheckRun {
 public:
  using Value = Rule::Value;

  HWY_INLINE CheckRun(const Rule& rule, Run run, const CheckPass& pass)
      : at_(pass), rule_(rule), run_(run) {}

  /// Each check moves its variables' beliefs before the next one reads them. Here the beliefs turn,
  /// and the messages keep the check's order of lanes.
  HWY_INLINE void update_layered(Value* inputs) {
    Value* const extrinsics = inputs + degree();
    for (int check = 0; check < run_.count; ++check, at_.skip(1, degree())) {
      for_each_edge<kDegree>(degree(), [&](int edge) HWY_ATTR {
        const Value belief = turn(0, edge).to_check(load<Value>(variable(0, edge)));
        const Value input = Rule::check_input(belief, old_message(0, edge));
        inputs[edge] =
            may_have_fillers(edge) ? turn(0, edge).mask(input, rule_.sure_input()) : input;
        extrinsics[edge] = Rule::withdraw(belief, old_message(0, edge));
      });
      update(inputs, [&](int edge, Value sent) HWY_ATTR {
        if (at_.keeps_messages) {
          store(sent, message(0, edge));
        }
        store(turn(0, edge).to_variable(rule_.renew(extrinsics[edge], sent)), variable(0, edge));
      });
    }
  }

  /// The beliefs stand still, so the next check's inputs are started between this one's messages.
  /// That hides the latency of SPA's divisions.
  HWY_INLINE void update_flooding(Value* inputs) {
    Value* const next = inputs + degree();
    const auto read = [&](int ahead, int edge) HWY_ATTR {
      const Turn<kFolded> own = turn(ahead, edge);
      const Value input = own.to_check(
          Rule::check_input(load<Value>(variable(ahead, edge)), old_message(ahead, edge)));
      return may_have_fillers(edge) ? own.mask(input, rule_.sure_input()) : input;
    };
    const auto write = [&](int edge, Value sent)
                           HWY_ATTR { store(turn(0, edge).to_variable(sent), message(0, edge)); };
    for_each_edge<kDegree>(degree(), [&](int edge) HWY_ATTR { inputs[edge] = read(0, edge); });
    for (int check = 1; check < run_.count; ++check, at_.skip(1, degree())) {
      update(inputs, [&](int edge, Value sent) HWY_ATTR {
        write(edge, sent);
        next[edge] = read(1, edge);
      });
      for_each_edge<kDegree>(degree(), [&](int edge) HWY_ATTR { inputs[edge] = next[edge]; });
    }
    update(inputs, write);
  }

 private:
  [[nodiscard]] HWY_INLINE int degree() const { return kDegree != 0 ? kDegree : run_.degree; }
  [[nodiscard]] HWY_INLINE float* variable(int ahead, int edge) const {
    return at_.beliefs + at_.edges[ahead * (degree() + 1) + 1 + edge];
  }
  [[nodiscard]] HWY_INLINE float* message(int ahead, int edge) const {
    return at_.messages + (ahead * degree() + edge) * kLanes;
  }
  [[nodiscard]] HWY_INLINE Value old_message(int ahead, int edge) const {
    const bool exists = !kFirst || (edge + 1 == degree() && at_.last_has_spoken);
    return exists ? load<Value>(message(ahead, edge)) : Rule::erasure();
  }
  [[nodiscard]] HWY_INLINE Turn<kFolded> turn(int ahead, int edge) const {
    return {at_.constants, at_.turns + ahead * (degree() + 1) + 1 + edge};
  }
  /// Fillers lie on the first edge alone, unless the run is ragged, and so not unrolled.
  static constexpr bool may_have_fillers(int edge) { return kDegree == 0 || edge == 0; }

  template <class Send>
  HWY_INLINE void update(Value* inputs, const Send& send) const {
    const Offset leaf = at_.edges[0];
    rule_.template update<kDegree>(degree(), load<Value>(at_.leaves + leaf), inputs,
                                   inputs + 2 * degree(),
                                   at_.replies != nullptr ? at_.replies + leaf : nullptr, send);
  }

  CheckPass at_;
  Rule rule_;
  Run run_;
};

template <class Rule, bool kLayered, bool kFirst, bool kFolded, int kDegree>
HWY_NOINLINE HWY_FLATTEN void update_run(const Rule& rule, const Run& run, const CheckPass& pass) {
  using Value = Rule::Value;
  std::array<Value, std::size_t{kScratchPerEdge} * kDegree> registers;
  Value* const scratch = kDegree != 0 ? registers.data() : reinterpret_cast<Value*>(pass.scratch);
  CheckRun<Rule, kFirst, kFolded, kDegree> checks(rule, run, pass);
  if constexpr (kLayered) {
    checks.update_layered(scratch);
  } else {
    checks.update_flooding(scratch);
  }
}

/// The first iteration of a run whose opening is not full.
template <class Rule, bool kFolded>
HWY_NOINLINE void open_checks(const Rule rule, Run run, bool layered, const CheckPass& pass) {
  using Value = Rule::Value;
  CheckPass at = pass;
  const int last = run.degree - 1;
  const bool silent = run.opening == Opening::kSilent;
  for (int check = 0; check < run.count && (!silent || at.replies != nullptr);
       ++check, at.skip(1, run.degree)) {
    if (at.replies != nullptr) {
      store(splat(0), at.replies + at.edges[0]);
    }
    if (silent) {
      continue;
    }
    const auto input = [&](int edge) HWY_ATTR {
      const Turn<kFolded> turn(at.constants, at.turns + 1 + edge);
      const auto belief = load<Value>(at.beliefs + at.edges[1 + edge]);
      return turn.mask(turn.to_check(Rule::check_input(belief, Rule::erasure())),
                       rule.sure_input());
    };
    const Value output = rule.last_message(run.degree, load<Value>(at.leaves + at.edges[0]), input);
    const Value sent = Turn<kFolded>(at.constants, at.turns + 1 + last).to_variable(output);
    store(layered ? output : sent, at.messages + last * kLanes);
    if (layered) {
      store(sent, at.beliefs + at.edges[1 + last]);
    }
  }
}

/// The degrees that get unrolled code: those of 5G checks, and of BG1's core rows with a few
/// fillers. Wide vectors gain from it; the portable target only grows.
constexpr int unrolled(int degree) {
  return kLanes > 1 && (degree <= 10 || degree >= 16) ? degree : 0;
}
inline constexpr int kUnrolledDegreesEnd = 20;

/// One for each degree.
template <class Rule>
using Updaters =
    std::array<void (*)(const Rule&, const Run&, const CheckPass&), kUnrolledDegreesEnd>;

template <class Rule, bool kLayered, bool kFirst, bool kFolded, int... kDegrees>
constexpr Updaters<Rule> list_updaters(std::integer_sequence<int, kDegrees...> /*degrees*/) {
  return {&update_run<Rule, kLayered, kFirst, kFolded, unrolled(kDegrees)>...};
}

template <class Rule, bool kFirst>
const Updaters<Rule>& updaters_for(bool layered, bool folded) {
  constexpr auto kDegrees = std::make_integer_sequence<int, kUnrolledDegreesEnd>();
  static constexpr std::array kLists{list_updaters<Rule, false, kFirst, false>(kDegrees),
                                     list_updaters<Rule, false, kFirst, kCanFold>(kDegrees),
                                     list_updaters<Rule, true, kFirst, false>(kDegrees),
                                     list_updaters<Rule, true, kFirst, kCanFold>(kDegrees)};
  return kLists[(layered ? 2 : 0) + (folded ? 1 : 0)];
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
