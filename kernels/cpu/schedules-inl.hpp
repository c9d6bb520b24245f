// One iteration of each schedule, for the frames in one vector.

#if defined(SPAT_CPU_SCHEDULES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SCHEDULES_INL
#undef SPAT_CPU_SCHEDULES_INL
#else
#define SPAT_CPU_SCHEDULES_INL
#endif

#include <functional>

#include "kernels/common/check_rule.hpp"
#include "kernels/common/saturation.hpp"
#include "kernels/cpu/check_nodes-inl.hpp"
#include "kernels/cpu/syndrome-inl.hpp"
#include "kernels/cpu/variable_nodes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// How much of an iteration's result will be read.
struct Needs {
  /// Another iteration may follow.
  bool more;
  /// The posteriors and the messages to the leaves.
  bool syndrome;
};

template <CheckRule Rule>
class Schedule {
 public:
  Schedule(const Tables& tables, const DecoderParameters& parameters, const Workspace& memory)
      : rule_(parameters),
        tables_(tables),
        memory_(memory),
        weights_(parameters.weights),
        layered_(parameters.layered),
        first_updaters_(updaters_for<Rule, true>(layered_, folded())),
        later_updaters_(updaters_for<Rule, false>(layered_, folded())) {}

  [[nodiscard]] const Rule& rule() const { return rule_; }
  [[nodiscard]] const Workspace& memory() const { return memory_; }
  /// Of the variables other than leaves. After the last iteration, only the information bits'.
  [[nodiscard]] const float* posteriors() const { return posteriors_; }

  /// Takes the channel's values as posteriors, before any iteration.
  void skip() {
    posteriors_ = memory_.channel;
    for (const Offset leaf : tables_.leaves) {
      store(splat(0), memory_.posteriors + leaf);
    }
  }

  /// Readies the values in Workspace::channel for the first iteration.
  void start() {
    for (const Offset leaf : tables_.leaves) {
      store(Rule::leaf_input(load<typename Rule::Value>(memory_.channel + leaf)),
            memory_.channel + leaf);
    }
    store(rule_.no_leaf_input(), memory_.channel + tables_.no_leaf * kLanes);
    done_ = 0;
  }

  /// After so many iterations, all further ones are alike, so frames of any age can share them.
  [[nodiscard]] int settled_age() const { return std::max(2, weights_.iterations - 1); }

  /// Copies all that is known of some frames that have reached that age.
  void adopt(const Move<Rule::kParts>& move, const Schedule& other) {
    move.apply(other.memory_.channel, memory_.posteriors - memory_.channel, memory_.channel);
    done_ = settled_age();
  }

  /// A layered iteration tells `after_run` of each run of checks, unless that is empty.
  void iterate(Needs needs, const std::function<void()>& after_run) {
    const int iteration = ++done_;
    store(splat(1), least_product_.data());
    CheckPass pass{.edges = tables_.check_edges.data(),
                   .rotations = tables_.check_rotations.data(),
                   .constants = tables_.constants,
                   .messages = memory_.messages,
                   .beliefs = memory_.channel,
                   .leaf_messages = needs.syndrome ? memory_.posteriors : nullptr,
                   .scratch = memory_.scratch,
                   .least_product = least_product_.data(),
                   .keeps_messages = needs.more};
    // Where the checks of a layer share no variable, updating them one by one equals updating the
    // layer at once.
    for (const Run& run : tables_.check_runs) {
      follow_weights(iteration, run.row);
      const int first_full = run.first_update == FirstUpdate::kAllEdges ? 1 : 2;
      if (iteration < first_full) {
        (folded() ? update_with_erasures<Rule, kCanFold>
                  : update_with_erasures<Rule, false>)(rule_, run, layered_, pass);
      } else {
        if (!layered_ && iteration == 1) {
          feed_checks<Rule>(run, pass);
        }
        pass.last_edge_has_message = run.first_update == FirstUpdate::kLastEdge;
        update(iteration == first_full, run, pass);
      }
      pass.skip(run.count, run.degree);
      if (layered_ && after_run) {
        after_run();
      }
    }
    posteriors_ = layered_ ? memory_.channel : memory_.posteriors;
    const Gathering& all = gathering();
    parity_edges_ = nullptr;
    if (!layered_ && needs.more) {
      update_variables<Rule, true>(rule_, all.runs, all.edges.data(), memory_, needs.syndrome);
    } else if (!layered_) {
      parity_edges_ = update_variables<Rule, false>(rule_, all.runs.first(all.information_runs),
                                                    all.edges.data(), memory_, true);
    }
  }

  /// The sublanes in which a check had a conflict in the last iteration.
  [[nodiscard]] SublaneMask conflicts() const {
    const Sublanes<Rule::kParts> sublanes(tables_);
    return sublanes.of_any_member(sublanes.gather_signs(
        as<Words>(hn::Sub(load(least_product_.data()), splat(ratios::kConflictTanh)))));
  }

  /// Brings the posteriors of the parity bits up to date.
  void finish_parity() {
    if (parity_edges_ != nullptr) {
      update_variables<Rule, false>(rule_, gathering().runs.subspan(gathering().information_runs),
                                    std::exchange(parity_edges_, nullptr), memory_, true);
    }
  }

  /// Those of the `asked` sublanes in which every check holds.
  SublaneMask holding(SublaneMask asked, bool likely_to_fail) {
    if (asked == 0) {
      return 0;
    }
    finish_parity();
    return (folded() ? check_syndrome<Rule, kCanFold>
                     : check_syndrome<Rule, false>)(tables_, posteriors_, memory_, asked,
                                                    likely_to_fail);
  }

 private:
  HWY_INLINE void follow_weights([[maybe_unused]] int iteration, [[maybe_unused]] int row) {
    if constexpr (Rule::kTakesWeights) {
      if (weights_.values != nullptr) {
        rule_.set_weight(*weights_.at(iteration, row));
      }
    }
  }

  [[nodiscard]] bool folded() const { return tables_.fold != 1; }
  [[nodiscard]] const Gathering& gathering() const {
    return done_ == 1 ? tables_.first_gathering : tables_.gathering;
  }

  void update(bool first, const Run& run, const CheckPass& pass) const {
    const int index = run.degree < kUnrolledDegreesEnd && !run.ragged ? run.degree : 0;
    (first ? first_updaters_ : later_updaters_)[index](rule_, run, pass);
  }

  HWY_ALIGN std::array<float, kLanes> least_product_{};
  Rule rule_;
  const Tables& tables_;
  Workspace memory_;
  WeightTable weights_;
  bool layered_;
  const Updaters<Rule>& first_updaters_;
  const Updaters<Rule>& later_updaters_;
  /// Iterations.
  int done_ = 0;
  const float* posteriors_ = nullptr;
  /// Where the pass over the variables stopped; null if it is whole.
  const Offset* parity_edges_ = nullptr;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
