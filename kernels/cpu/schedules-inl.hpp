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

  /// Takes the channel's values as posteriors, before any iteration.
  void skip() {
    posteriors_ = memory_.channel;
    for (const Offset leaf : tables_.leaves) {
      store(splat(0), memory_.posteriors + leaf);
    }
  }

  /// Seats frames from Workspace::waiting, of which they fill so many vectors.
  void admit(const Move<Rule::kParts>& move, std::size_t vectors) const {
    move.apply(memory_.waiting, vectors, memory_.channel, layered_ ? 0 : tables_.inner_variables,
               memory_.posteriors);
  }

  /// `fresh` are the seats that begin with this iteration. A layered one tells `after_run` of each
  /// run of checks, unless that is empty.
  void iterate(SeatSet fresh, Needs needs, const std::function<void()>& after_run) {
    const Seats<Rule::kParts> seats(tables_);
    const bool all_fresh = fresh == seats.all();
    const bool after_opening = std::exchange(opening_, all_fresh && tables_.opens) && !all_fresh;
    // Flooding reads the first beliefs from the channel, which saves copying them.
    CheckPass pass{.fresh_last = seats.mask(fresh),
                   .fresh = seats.mask(after_opening ? seats.all() : fresh),
                   .edges = tables_.check_edges.data(),
                   .turns = tables_.check_turns.data(),
                   .constants = tables_.constants,
                   .messages = memory_.messages,
                   .beliefs = layered_ || all_fresh ? memory_.channel : memory_.posteriors,
                   .leaves = memory_.channel,
                   .replies = needs.syndrome ? memory_.posteriors : nullptr,
                   .scratch = memory_.scratch,
                   .keeps_messages = needs.more};
    // The checks of one layer share no variable, so updating them one by one equals updating the
    // layer at once.
    for (const Run run : tables_.check_runs) {
      if (run.opening == Opening::kFull || !(opening_ || after_opening)) {
        update(fresh != 0, run, pass);
      } else if (opening_) {
        (folded() ? open_checks<Rule, kCanFold> : open_checks<Rule, false>)(rule_, run, layered_,
                                                                            pass);
      } else {
        pass.fresh_last = run.opening == Opening::kSilent ? pass.fresh : hn::Zero(WordTag());
        update(true, run, pass);
      }
      pass.skip(run.count, run.degree);
      if (layered_ && after_run) {
        after_run();
      }
    }
    posteriors_ = layered_ ? memory_.channel : memory_.posteriors;
    if (!layered_) {
      parity_edges_ = update_variables(rule_, gathering().runs.first(gathering().information_runs),
                                       gathering().edges.data(), memory_);
    }
    if (needs.more) {
      finish_parity();
    }
  }

  /// Brings the posteriors of the parity bits up to date.
  void finish_parity() {
    if (parity_edges_ != nullptr) {
      update_variables(rule_, gathering().runs.subspan(gathering().information_runs),
                       std::exchange(parity_edges_, nullptr), memory_);
    }
  }

  /// Those of the `asked` seats in which every check holds.
  SeatSet holding(SeatSet asked) {
    if (asked == 0) {
      return 0;
    }
    finish_parity();
    (folded() ? decide<Rule, kCanFold> : decide<Rule, false>)(tables_, posteriors_, memory_);
    return (folded() ? seats_that_hold<Rule::kParts, kCanFold>
                     : seats_that_hold<Rule::kParts, false>)(tables_, memory_.decisions, asked);
  }

 private:
  [[nodiscard]] bool folded() const { return tables_.fold != 1; }
  [[nodiscard]] const Gathering& gathering() const {
    return opening_ ? tables_.first_gathering : tables_.gathering;
  }

  void update(bool any_fresh, Run run, const CheckPass& pass) const {
    const auto layered =
        any_fresh ? update_checks<Rule, true, true> : update_checks<Rule, true, false>;
    const auto flooding =
        any_fresh ? update_checks<Rule, false, true> : update_checks<Rule, false, false>;
    (layered_ ? layered : flooding)(rule_, folded(), run, pass);
  }

  Rule rule_;
  const Tables& tables_;
  const Workspace& memory_;
  bool layered_;
  /// Whether the latest iteration was an opening.
  bool opening_ = false;
  const float* posteriors_ = nullptr;
  /// Where the pass over the variables stopped; null if it is whole.
  const Offset* parity_edges_ = nullptr;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
