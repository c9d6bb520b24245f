// One iteration of each schedule, for the frames in one vector.

#if defined(SPAT_CPU_SCHEDULES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SCHEDULES_INL
#undef SPAT_CPU_SCHEDULES_INL
#else
#define SPAT_CPU_SCHEDULES_INL
#endif

#include <functional>

#include "kernels/cpu/check_nodes-inl.hpp"
#include "kernels/cpu/syndrome-inl.hpp"
#include "kernels/cpu/variable_nodes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// How much of an iteration's result will be read.
struct Needs {
  /// Another iteration may follow.
  bool more;
  bool syndrome;
};

template <class Rule>
class Schedule {
 public:
  Schedule(const Tables& tables, const DecoderParameters& parameters, const Workspace& memory)
      : rule_(parameters), tables_(tables), memory_(memory), layered_(parameters.layered) {}

  [[nodiscard]] const Rule& rule() const { return rule_; }
  /// Of the variables other than leaves. After the last iteration, only the information bits'.
  [[nodiscard]] const float* posteriors() const { return posteriors_; }
  /// Where a new frame's channel values must also go, if anywhere.
  [[nodiscard]] float* second_home() const { return layered_ ? nullptr : memory_.posteriors; }

  /// Takes the channel's values as posteriors, before any iteration.
  void skip() {
    posteriors_ = memory_.channel;
    for (const Offset leaf : tables_.leaves) {
      store(splat(0), memory_.posteriors + leaf);
    }
    store(splat(0), memory_.posteriors + tables_.no_leaf * kLanes);
  }

  /// `fresh` are the seats that begin with this iteration. A layered one tells `after_run` of each
  /// run of checks, unless that is empty.
  void iterate(SeatSet fresh, bool all_fresh, Needs needs, const std::function<void()>& after_run) {
    // Flooding reads the first beliefs from the channel, which saves copying them.
    float* const beliefs = layered_ || all_fresh ? memory_.channel : memory_.posteriors;
    CheckPass pass{.fresh = Seats<Rule::kParts>(tables_).mask(fresh),
                   .edges = tables_.check_edges.data(),
                   .turns = tables_.check_turns.data(),
                   .constants = tables_.constants,
                   .messages = memory_.messages,
                   .beliefs = beliefs,
                   .leaves = memory_.channel,
                   .replies = needs.syndrome ? memory_.posteriors : nullptr,
                   .scratch = memory_.scratch,
                   .keeps_messages = needs.more};
    if (layered_) {
      // The checks of one layer share no variable, so updating them one by one equals updating the
      // layer at once.
      for (const Run run : tables_.check_runs) {
        update<true>(fresh != 0, run, pass);
        if (after_run) {
          after_run();
        }
      }
      posteriors_ = memory_.channel;
      return;
    }
    for (const Run run : tables_.check_runs) {
      update<false>(fresh != 0, run, pass);
    }
    posteriors_ = memory_.posteriors;
    parity_edges_ = update_variables(rule_, tables_.variable_runs.first(tables_.information_runs),
                                     tables_.variable_edges.data(), memory_);
    if (needs.more) {
      finish_parity();
    }
  }

  /// Brings the posteriors of the parity bits up to date.
  void finish_parity() {
    if (parity_edges_ != nullptr) {
      update_variables(rule_, tables_.variable_runs.subspan(tables_.information_runs),
                       std::exchange(parity_edges_, nullptr), memory_);
    }
  }

  /// Those of the `asked` seats in which every check holds.
  SeatSet holding(SeatSet asked) {
    if (asked == 0) {
      return 0;
    }
    finish_parity();
    return (tables_.fold == 1
                ? seats_that_hold<Rule, false>
                : seats_that_hold<Rule, kCanFold>)(tables_, posteriors_, memory_, asked);
  }

 private:
  template <bool kLayered>
  void update(bool any_fresh, Run run, CheckPass& pass) const {
    (any_fresh ? update_checks<Rule, kLayered, true>
               : update_checks<Rule, kLayered, false>)(rule_, tables_.fold != 1, run, pass);
  }

  Rule rule_;
  const Tables& tables_;
  const Workspace& memory_;
  bool layered_;
  const float* posteriors_ = nullptr;
  /// Where the pass over the variables stopped; null if it is whole.
  const Offset* parity_edges_ = nullptr;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
