// Which frames satisfy every kept check.

#if defined(SPAT_CPU_SYNDROME_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SYNDROME_INL
#undef SPAT_CPU_SYNDROME_INL
#else
#define SPAT_CPU_SYNDROME_INL
#endif

#include "kernels/cpu/seats-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Those of the `asked` seats in which every check holds.
template <class Rule, bool kFolded>
HWY_NOINLINE SeatSet seats_that_hold(const Tables& tables, const float* posteriors,
                                     const Workspace& memory, SeatSet asked) {
  using Value = Rule::Value;
  constexpr int kChecksBetweenLooks = 8;
  const Seats<Rule::kParts> seats(tables);
  const Offset* edges = tables.check_edges.data();
  const Offset* turns = tables.check_turns.data();
  Words failing = hn::Zero(WordTag());
  for (const Run run : tables.check_runs) {
    for (int left = run.count - 1; left >= 0; --left) {
      Words odd = Rule::leaf_signs(load<Value>(memory.channel + edges[0]),
                                   load<Value>(memory.posteriors + edges[0]));
#pragma GCC unroll 4
      for (int edge = 1; edge <= run.degree; ++edge) {
        const Turn<kFolded> turn(tables.constants, turns + edge);
        odd = hn::Xor(
            odd, turn.to_check(turn.clear(Rule::signs(load<Value>(posteriors + edges[edge])))));
      }
      failing = hn::Or(failing, Turn<kFolded>(tables.constants, turns).clear(odd));
      edges += run.degree + 1;
      turns += run.degree + 1;
      if (left % kChecksBetweenLooks == 0 && (asked &= ~seats.marked(failing)) == 0) {
        return 0;
      }
    }
  }
  return asked;
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
