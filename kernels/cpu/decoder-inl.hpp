// The iteration loop, and early stop.

#if defined(SPAT_CPU_DECODER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_DECODER_INL
#undef SPAT_CPU_DECODER_INL
#else
#define SPAT_CPU_DECODER_INL
#endif

#include <array>
#include <atomic>
#include <bit>
#include <functional>
#include <utility>

#include "kernels/cpu/flush_denormals.hpp"
#include "kernels/cpu/schedules-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// The frames that share one vector, with the memory in which they are decoded.
template <class Rule>
class Batch {
 public:
  using Layout = Sublanes<Rule::kParts>;

  /// Who gives the frames, and takes the results.
  struct Client {
    /// Fills Workspace::channel with so many frames, from this one on.
    std::function<void(Batch&, std::size_t frame, std::size_t count)> receive;
    /// Called after the iteration in which frames end, and if `watches`, after every other too.
    std::function<void(Batch&, SublaneMask ended)> report;
    /// Called in place of that for a frame that is left to the log domain.
    std::function<void(std::size_t frame)> defer;
    /// Asked after each iteration, unless it is null.
    const std::atomic<bool>* stop = nullptr;
    bool watches = false;
    /// Called after each run of a layered decoder's checks.
    std::function<void(Batch&)> after_run;
  };

  Batch(const Tables& tables, const DecoderParameters& parameters, const Workspace& memory,
        const Client& client)
      : schedule_(tables, parameters, memory),
        sublanes_(tables),
        tables_(tables),
        client_(client),
        iterations_(parameters.iterations),
        ratio_iterations_(parameters.ratio_iterations),
        early_stop_(parameters.early_stop) {
    for (std::size_t frame = 0; frame < sublanes_.count(); ++frame) {
      frames_[sublanes_.sublane_of(frame)] = frame;
    }
  }

  [[nodiscard]] Schedule<Rule>& schedule() { return schedule_; }
  [[nodiscard]] SublaneMask busy() const { return busy_; }
  [[nodiscard]] std::size_t occupied() const { return std::popcount(busy_); }
  [[nodiscard]] std::size_t frame_in(std::size_t sublane) const {
    return first_ + frames_[sublane];
  }
  [[nodiscard]] std::uint16_t iterations_of(std::size_t sublane) const {
    return static_cast<std::uint16_t>(clock_ - starts_[sublane]);
  }
  [[nodiscard]] bool is_stopped() const {
    return client_.stop != nullptr && client_.stop->load(std::memory_order_relaxed);
  }
  /// The iterations since fill().
  [[nodiscard]] int age() const { return clock_; }
  /// Those of the `asked` sublanes in which every check holds.
  [[nodiscard]] SublaneMask holding(SublaneMask asked) {
    return early_stop_ && iterations_ > 0 ? asked & holding_
                                          : schedule_.holding(asked, /*likely_to_fail=*/true);
  }

  /// Starts `count` new frames, from `first` on, in a batch that is empty and never adopts.
  void fill(std::size_t first, std::size_t count) {
    first_ = first;
    busy_ = sublanes_.all();
    for (std::size_t frame = count; frame < sublanes_.count(); ++frame) {
      busy_ &= ~(SublaneMask{1} << sublanes_.sublane_of(frame));
    }
    client_.receive(*this, first, count);
    schedule_.start();
    clock_ = 0;
    expected_success_ = std::exchange(first_success_, 0);
    if (iterations_ == 0) {
      schedule_.skip();
      client_.report(*this, busy_);
      busy_ = 0;
    }
  }

  /// Takes over the frames of another batch, which have reached Schedule::settled_age().
  void adopt(Batch& other) {
    adopts_ = true;
    Move<Rule::kParts> move(tables_);
    for_each_sublane(std::exchange(other.busy_, 0), [&](std::size_t from) {
      const auto sublane = static_cast<std::size_t>(std::countr_one(busy_));
      move.add(from, sublane);
      frames_[sublane] = other.frame_in(from);
      starts_[sublane] = clock_ - other.clock_;
      busy_ |= SublaneMask{1} << sublane;
    });
    schedule_.adopt(move, other.schedule_);
  }

  /// Leaves these frames to the log domain.
  void defer(SublaneMask deferred) {
    for_each_sublane(deferred, [&](std::size_t sublane) { client_.defer(frame_in(sublane)); });
    busy_ &= ~deferred;
  }

  void iterate() {
    ++clock_;
    SublaneMask ended = at_iteration(iterations_);
    const SublaneMask at_deadline =
        Rule::kFindsConflicts ? at_iteration(ratio_iterations_) & ~ended : 0;
    schedule_.iterate(
        {.more = ended != busy_,
         .syndrome = early_stop_ || client_.watches || (ended | at_deadline) != 0},
        client_.after_run ? [this] { client_.after_run(*this); } : std::function<void()>());
    if (early_stop_) {
      holding_ = schedule_.holding(busy_, clock_ < expected_success_ || occupied() <= 2);
      ended |= holding_;
      first_success_ = first_success_ == 0 && holding_ != 0 ? clock_ : first_success_;
    }
    if constexpr (Rule::kFindsConflicts) {
      const SublaneMask deferred =
          (schedule_.conflicts() & busy_) | (at_deadline & ~holding(at_deadline));
      defer(deferred);
      ended &= ~deferred;
    }
    if (ended != 0 || client_.watches) {
      client_.report(*this, ended);
    }
    busy_ &= is_stopped() ? 0 : ~ended;
  }

 private:
  /// The sublanes whose frames are in this iteration.
  [[nodiscard]] SublaneMask at_iteration(int iteration) const {
    if (!adopts_) {
      return clock_ == iteration ? busy_ : 0;
    }
    SublaneMask sublanes = 0;
    for_each_sublane(busy_, [&](std::size_t sublane) {
      sublanes |= SublaneMask{iterations_of(sublane) == iteration} << sublane;
    });
    return sublanes;
  }

  Schedule<Rule> schedule_;
  Layout sublanes_;
  const Tables& tables_;
  const Client& client_;
  int iterations_;
  int ratio_iterations_;
  bool early_stop_;

  /// Counts iterations. `starts_` has its value at the start of each frame.
  int clock_ = 0;
  bool adopts_ = false;
  SublaneMask busy_ = 0;
  SublaneMask holding_ = 0;
  /// The first iteration after which a frame held, in this vector and in the one before.
  int first_success_ = 0;
  int expected_success_ = 0;
  /// Each sublane's frame counts from `first_`.
  std::size_t first_ = 0;
  std::array<std::size_t, Layout::kMost> frames_{};
  std::array<int, Layout::kMost> starts_{};
};

/// New frames start together in one SIMD batch, so the first-iteration shortcuts apply. Under early
/// stop, once half have ended, the others move to free sublanes of a second batch and make way for
/// new frames. No result depends on a frame's sublane.
template <class Rule>
void decode_all(const Tables& tables, const DecoderParameters& parameters, const Workspace& memory,
                std::size_t frames, const typename Batch<Rule>::Client& client) {
  const FlushDenormals flush;
  const std::size_t sublanes = Sublanes<Rule::kParts>(tables).count();
  Batch<Rule> fresh(tables, parameters, memory, client);
  Batch<Rule> slow(tables, parameters, memory.second_batch(), client);
  for (std::size_t first = 0; first < frames && !fresh.is_stopped(); first += sublanes) {
    const bool alone = first + sublanes >= frames && slow.busy() == 0;
    // A move costs about half an iteration.
    const auto worth_moving = [&] {
      return parameters.early_stop && !alone && fresh.age() >= fresh.schedule().settled_age() &&
             fresh.age() + 2 <= parameters.iterations && 2 * fresh.occupied() <= sublanes;
    };
    fresh.fill(first, HWY_MIN(sublanes, frames - first));
    while (fresh.busy() != 0 && !worth_moving()) {
      fresh.iterate();
    }
    if (fresh.busy() != 0) {
      while (slow.occupied() + fresh.occupied() > sublanes) {
        slow.iterate();
      }
      slow.adopt(fresh);
    }
  }
  while (slow.busy() != 0) {
    slow.iterate();
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
