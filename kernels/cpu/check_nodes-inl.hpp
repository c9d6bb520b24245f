// One pass over the checks, for any rule and both schedules.

#if defined(SPAT_CPU_CHECK_NODES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_CHECK_NODES_INL
#undef SPAT_CPU_CHECK_NODES_INL
#else
#define SPAT_CPU_CHECK_NODES_INL
#endif

#include <array>

#include "kernels/cpu/fold-inl.hpp"
#include "kernels/cpu/rule_forms-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// What one pass over the checks works on, and how far it has come.
struct CheckPass {
  const Offset* edges;
  const Offset* rotations;
  const std::uint32_t* constants;
  float* messages;
  /// The channel's values, which a layered decoder updates into posteriors.
  float* beliefs;
  /// Null if the messages to the leaves are not wanted.
  float* leaf_messages;
  float* scratch;
  /// For a rule that finds conflicts: a vector with the least of its products so far.
  float* least_product;
  /// False in the last pass of a layered decoder, whose messages nobody reads.
  bool keeps_messages;
  /// For a layered check's first full update: whether iteration 1 left a message on its last edge.
  bool last_edge_has_message;

  HWY_INLINE void skip(std::size_t checks, int degree) {
    edges += checks * (degree + 1);
    rotations += checks * (degree + 1);
    messages += checks * degree * kLanes;
  }
};

/// A run of checks of one degree, and the check in hand. With kFirst, it is their first full
/// layered update.
template <class Rule, bool kLayered, bool kFirst, bool kFolded, int kDegree>
class CheckRun {
 public:
  using Value = Rule::Value;

  HWY_INLINE CheckRun(const Rule& rule, Run run, const CheckPass& pass)
      : at_(pass), rule_(rule), run_(run) {}

  /// Each check updates its variables' beliefs before the next one reads them. Here the beliefs are
  /// rotated, and the messages keep the check's order of lanes.
  template <bool kKeeps>
  HWY_INLINE void update_layered(Value* inputs) {
    Value* const extrinsics = inputs + degree();
    for (int check = 0; check < run_.count; ++check, at_.skip(1, degree())) {
      if constexpr (kDegree == 0) {
        update_layered_loop<kKeeps>(inputs);
        continue;
      }
      hold_offsets();
      for_each_edge<kDegree>(degree(), [&](int edge) HWY_ATTR {
        const Value belief = rotation(edge).to_check(load<Value>(variable(edge)));
        if (is_belief(edge)) {
          inputs[edge] = without_fillers(belief, edge);
          extrinsics[edge] = belief;
          return;
        }
        inputs[edge] = without_fillers(Rule::check_input(belief, old_message(edge)), edge);
        extrinsics[edge] = Rule::subtract(belief, old_message(edge));
      });
      update(inputs, inputs, [&](int edge, Value sent) HWY_ATTR {
        update_posterior<kKeeps>(edge, extrinsics[edge], sent);
      });
    }
  }

  /// Each edge holds the check's input, and gets its message in exchange.
  HWY_INLINE void update_flooding(Value* inputs) {
    for (int check = 0; check < run_.count; ++check, at_.skip(1, degree())) {
      hold_offsets();
      const auto input = [&](int edge) HWY_ATTR {
        return without_fillers(rotation(edge).to_check(load<Value>(message(edge))), edge);
      };
      const auto send = [&](int edge, Value sent)
                            HWY_ATTR { store(rotation(edge).to_variable(sent), message(edge)); };
      if constexpr (kDegree == 0) {
        update(Computed{input}, inputs, send);
      } else {
        for_each_edge<kDegree>(kDegree, [&](int edge) HWY_ATTR { inputs[edge] = input(edge); });
        update(inputs, inputs, send);
      }
    }
  }

  [[nodiscard]] HWY_INLINE const Rule& rule() const { return rule_; }

 private:
  /// A store of a vector might change any table, for all that the compiler knows. So a few offsets
  /// are better held in registers than read again.
  static constexpr bool kHeld = kDegree != 0 && kDegree * (kFolded && kLayered ? 2 : 1) <= 8;
  /// Whether the edge's input is its belief as it stands, for want of a message to take out. The
  /// compiler sees that by itself in f32, but not through saturating arithmetic.
  static constexpr bool is_belief(int edge) {
    return kFirst && Rule::kParts > 1 && edge + 1 < kDegree;
  }
  template <bool kKeeps>
  HWY_INLINE void update_posterior(int edge, Value extrinsic, Value sent) const {
    if constexpr (kKeeps) {
      store(sent, message(edge));
    }
    const Value posterior = is_belief(edge) ? rule_.saturate(Rule::add(extrinsic, sent))
                                            : rule_.update_posterior(extrinsic, sent);
    store(rotation(edge).to_variable(posterior), variable(edge));
  }

  /// Without registers for a whole check, stores bound the speed. So what is cheap is worked out
  /// twice, and not kept.
  template <bool kKeeps>
  HWY_INLINE void update_layered_loop(Value* scratch) {
    const auto belief = [&](int edge) HWY_ATTR {
      return rotation(edge).to_check(load<Value>(variable(edge)));
    };
    const auto input = [&](int edge) HWY_ATTR {
      return without_fillers(Rule::check_input(belief(edge), old_message(edge)), edge);
    };
    const auto send = [&](int edge, Value sent) HWY_ATTR {
      update_posterior<kKeeps>(edge, Rule::subtract(belief(edge), old_message(edge)), sent);
    };
    if constexpr (Rule::kHasCheapInputs) {
      update(Computed{input}, scratch, send);
    } else {
      for_each_edge<0>(degree(), [&](int edge) HWY_ATTR { scratch[edge] = input(edge); });
      update(scratch, scratch, send);
    }
  }

  HWY_INLINE void hold_offsets() {
    if constexpr (kHeld) {
      for_each_edge<kDegree>(kDegree, [&](int edge) HWY_ATTR {
        variables_[edge] = at_.edges[1 + edge];
        rotations_[edge] = kFolded ? at_.rotations[1 + edge] : 0;
      });
    }
  }

  [[nodiscard]] HWY_INLINE int degree() const { return kDegree != 0 ? kDegree : run_.degree; }
  [[nodiscard]] HWY_INLINE float* variable(int edge) const {
    return at_.beliefs + (kHeld ? variables_[edge] : at_.edges[1 + edge]);
  }
  [[nodiscard]] HWY_INLINE float* message(int edge) const { return at_.messages + edge * kLanes; }
  [[nodiscard]] HWY_INLINE Value old_message(int edge) const {
    const bool exists = !kFirst || (edge + 1 == degree() && at_.last_edge_has_message);
    return exists ? load<Value>(message(edge)) : Rule::erasure();
  }
  [[nodiscard]] HWY_INLINE Rotation<kFolded> rotation(int edge) const {
    return {at_.constants, kHeld ? &rotations_[edge] : at_.rotations + 1 + edge};
  }
  /// Fillers lie on the first edge alone, unless the run is ragged, and so not unrolled.
  [[nodiscard]] HWY_INLINE Value without_fillers(Value input, int edge) const {
    return kDegree == 0 || edge == 0 ? rotation(edge).mask(input, rule_.sure_input()) : input;
  }

  template <class Inputs, class Send>
  HWY_INLINE void update(const Inputs& inputs, Value* scratch, const Send& send) {
    const Offset leaf = at_.edges[0];
    rule_.template update<kDegree>(
        degree(), load<Value>(at_.beliefs + leaf), inputs, scratch + 2 * degree(),
        at_.leaf_messages != nullptr,
        [&](Value to_leaf) HWY_ATTR { store(to_leaf, at_.leaf_messages + leaf); }, send);
  }

  CheckPass at_;
  Rule rule_;
  Run run_;
  std::array<Offset, kDegree> variables_{};
  std::array<Offset, kDegree> rotations_{};
};

template <bool kLayered, bool kFirst, bool kFolded, int kDegree, class Rule>
HWY_INLINE void update_checks(const Rule& rule, const Run& run, const CheckPass& pass) {
  using Value = Rule::Value;
  std::array<Value, std::size_t{3} * kDegree> registers;
  Value* const scratch = kDegree != 0 ? registers.data() : reinterpret_cast<Value*>(pass.scratch);
  CheckRun<Rule, kLayered, kFirst, kFolded, kDegree> checks(rule, run, pass);
  if constexpr (kLayered) {
    // A decoder of one iteration is not worth its own code.
    if (kFirst || pass.keeps_messages) {
      checks.template update_layered<true>(scratch);
    } else {
      checks.template update_layered<false>(scratch);
    }
  } else {
    checks.update_flooding(scratch);
  }
  if constexpr (Rule::kFindsConflicts) {
    store(hn::Min(load(pass.least_product), checks.rule().least_product()), pass.least_product);
  }
}

template <class Rule, bool kLayered, bool kFirst, bool kFolded, int kDegree>
HWY_NOINLINE HWY_FLATTEN void update_run(const Rule& rule, const Run& run, const CheckPass& pass) {
  with_fastest_form<kLayered, kFirst, kDegree>(rule, [&](const auto& form) HWY_ATTR {
    update_checks<kLayered, kFirst, kFolded, kDegree>(form, run, pass);
  });
}

/// Iteration 1 of a run of checks with erased neighbours.
template <class Rule, bool kFolded>
HWY_NOINLINE void update_with_erasures(const Rule rule, Run run, bool layered,
                                       const CheckPass& pass) {
  using Value = Rule::Value;
  CheckPass at = pass;
  const int last = run.degree - 1;
  const bool all_zero = run.first_update == FirstUpdate::kNoEdge;
  for (int check = 0; check < run.count && (!all_zero || at.leaf_messages != nullptr);
       ++check, at.skip(1, run.degree)) {
    if (at.leaf_messages != nullptr) {
      store(splat(0), at.leaf_messages + at.edges[0]);
    }
    if (all_zero) {
      continue;
    }
    const auto input = [&](int edge) HWY_ATTR {
      const Rotation<kFolded> rotation(at.constants, at.rotations + 1 + edge);
      const auto belief = load<Value>(at.beliefs + at.edges[1 + edge]);
      return rotation.mask(rotation.to_check(Rule::check_input(belief, Rule::erasure())),
                           rule.sure_input());
    };
    const Value output =
        rule.last_message(run.degree, load<Value>(at.beliefs + at.edges[0]), input);
    const Value sent = Rotation<kFolded>(at.constants, at.rotations + 1 + last).to_variable(output);
    store(layered ? output : sent, at.messages + last * kLanes);
    if (layered) {
      store(sent, at.beliefs + at.edges[1 + last]);
    }
  }
}

/// Gives a run of checks their first inputs under flooding, straight from the channel.
template <class Rule>
HWY_NOINLINE void feed_checks(Run run, const CheckPass& pass) {
  CheckPass at = pass;
  for (int check = 0; check < run.count; ++check, at.skip(1, run.degree)) {
    for (int edge = 0; edge < run.degree; ++edge) {
      const auto belief = load<typename Rule::Value>(at.beliefs + at.edges[1 + edge]);
      store(Rule::check_input(belief, Rule::erasure()), at.messages + edge * kLanes);
    }
  }
}

/// The degrees that get unrolled code: those of 5G checks, and of BG1's core rows with a few
/// fillers. Wide vectors gain from it; the portable target only grows.
constexpr int unrolled(int degree) {
  return kLanes > 1 && degree > 1 && (degree <= 10 || degree >= 16) ? degree : 0;
}
inline constexpr int kUnrolledDegreesEnd = 20;

/// One for each degree.
template <class Rule>
using Updaters =
    std::array<void (*)(const Rule&, const Run&, const CheckPass&), kUnrolledDegreesEnd>;

template <class Rule, bool kLayered, bool kFirst, bool kFolded, int... kDegrees>
constexpr Updaters<Rule> list_updaters(std::integer_sequence<int, kDegrees...> /*degrees*/) {
  return {&update_run < Rule, kLayered, kFirst, kFolded,
          Rule::kUnrolls ? unrolled(kDegrees) : 0 > ...};
}

template <class Rule, bool kFirst>
const Updaters<Rule>& updaters_for(bool layered, bool folded) {
  constexpr auto kDegrees = std::make_integer_sequence<int, kUnrolledDegreesEnd>();
  static constexpr std::array kLists{list_updaters<Rule, false, false, false>(kDegrees),
                                     list_updaters<Rule, false, false, kCanFold>(kDegrees),
                                     list_updaters<Rule, true, kFirst, false>(kDegrees),
                                     list_updaters<Rule, true, kFirst, kCanFold>(kDegrees)};
  return kLists[(layered ? 2 : 0) + (folded ? 1 : 0)];
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
