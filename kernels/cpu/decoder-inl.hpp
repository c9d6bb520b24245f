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

/// One vector of frames, with the memory in which they are decoded.
template <class Rule>
class Room {
 public:
  using Seating = Seats<Rule::kParts>;

  /// Who gives the frames, and takes the results.
  struct Client {
    /// Fills Workspace::channel with so many frames, from this one on.
    std::function<void(Room&, std::size_t frame, std::size_t count)> receive;
    /// Called after the iteration in which frames end, and if `watches`, after every other too.
    std::function<void(Room&, SeatSet ended)> report;
    /// Called in place of that for a frame that is left to the log domain.
    std::function<void(std::size_t frame)> defer;
    /// Asked after each iteration, unless it is null.
    const std::atomic<bool>* stop = nullptr;
    bool watches = false;
    /// Called after each run of a layered decoder's checks.
    std::function<void(Room&)> after_run;
  };

  Room(const Tables& tables, const DecoderParameters& parameters, const Workspace& memory,
       const Client& client)
      : schedule_(tables, parameters, memory),
        seats_(tables),
        tables_(tables),
        client_(client),
        iterations_(parameters.iterations),
        ratio_iterations_(parameters.ratio_iterations),
        early_stop_(parameters.early_stop) {}

  [[nodiscard]] Schedule<Rule>& schedule() { return schedule_; }
  [[nodiscard]] SeatSet busy() const { return busy_; }
  [[nodiscard]] std::size_t occupied() const { return std::popcount(busy_); }
  [[nodiscard]] std::size_t frame_in(std::size_t seat) const { return frames_[seat]; }
  [[nodiscard]] std::uint16_t iterations_of(std::size_t seat) const {
    return static_cast<std::uint16_t>(clock_ - starts_[seat]);
  }
  [[nodiscard]] bool is_stopped() const {
    return client_.stop != nullptr && client_.stop->load(std::memory_order_relaxed);
  }
  /// The iterations since fill().
  [[nodiscard]] int age() const { return clock_; }
  /// Those of the `asked` seats in which every check holds.
  [[nodiscard]] SeatSet holding(SeatSet asked) {
    return early_stop_ && iterations_ > 0 ? asked & holding_
                                          : schedule_.holding(asked, /*likely_to_fail=*/true);
  }

  /// Seats `count` new frames, from `first` on.
  void fill(std::size_t first, std::size_t count) {
    for (std::size_t frame = first; frame < first + count; ++frame) {
      frames_[seats_.seat_of(frame - first)] = frame;
      busy_ |= SeatSet{1} << seats_.seat_of(frame - first);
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

  /// Takes over the frames of another room, which are past their second iteration.
  void adopt(Room& other) {
    adopts_ = true;
    Move<Rule::kParts> move(tables_);
    for_each_seat(std::exchange(other.busy_, 0), [&](std::size_t from) {
      const auto seat = static_cast<std::size_t>(std::countr_one(busy_));
      move.add(from, seat);
      frames_[seat] = other.frames_[from];
      starts_[seat] = clock_ - other.clock_;
      busy_ |= SeatSet{1} << seat;
    });
    schedule_.adopt(move, other.schedule_);
  }

  void iterate() {
    ++clock_;
    SeatSet ended = at_iteration(iterations_);
    const SeatSet at_deadline =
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
      const SeatSet deferred =
          (schedule_.conflicts() & busy_) | (at_deadline & ~holding(at_deadline));
      for_each_seat(deferred, [&](std::size_t seat) { client_.defer(frames_[seat]); });
      busy_ &= ~deferred;
      ended &= ~deferred;
    }
    if (ended != 0 || client_.watches) {
      client_.report(*this, ended);
    }
    busy_ &= is_stopped() ? 0 : ~ended;
  }

 private:
  /// The seats whose frames are in this iteration.
  [[nodiscard]] SeatSet at_iteration(int iteration) const {
    if (!adopts_) {
      return clock_ == iteration ? busy_ : 0;
    }
    SeatSet seats = 0;
    for_each_seat(busy_, [&](std::size_t seat) {
      seats |= SeatSet{iterations_of(seat) == iteration} << seat;
    });
    return seats;
  }

  Schedule<Rule> schedule_;
  Seating seats_;
  const Tables& tables_;
  const Client& client_;
  int iterations_;
  int ratio_iterations_;
  bool early_stop_;

  /// Counts iterations. Each frame started at some reading of it.
  int clock_ = 0;
  bool adopts_ = false;
  SeatSet busy_ = 0;
  SeatSet holding_ = 0;
  /// The first iteration after which a frame held, in this vector and in the one before.
  int first_success_ = 0;
  int expected_success_ = 0;
  std::array<std::size_t, Seating::kMost> frames_{};
  std::array<int, Seating::kMost> starts_{};
};

/// Frames start together in the first room, which lets them share its openings. Under early stop,
/// once half have ended, the others move to free seats in the second room and make way for new
/// frames. No result depends on where a frame sits.
template <class Rule>
void decode_all(const Tables& tables, const DecoderParameters& parameters, const Workspace& memory,
                std::size_t frames, const typename Room<Rule>::Client& client) {
  const FlushDenormals flush;
  const std::size_t seats = Seats<Rule::kParts>(tables).count();
  Room<Rule> young(tables, parameters, memory, client);
  Room<Rule> old(tables, parameters, memory.second_room(), client);
  for (std::size_t first = 0; first < frames && !young.is_stopped(); first += seats) {
    const bool alone = first + seats >= frames && old.busy() == 0;
    // A move costs about half an iteration.
    const auto worth_moving = [&] {
      return parameters.early_stop && !alone && young.age() >= 2 &&
             young.age() + 2 <= parameters.iterations && 2 * young.occupied() <= seats;
    };
    young.fill(first, HWY_MIN(seats, frames - first));
    while (young.busy() != 0 && !worth_moving()) {
      young.iterate();
    }
    if (young.busy() != 0) {
      while (old.occupied() + young.occupied() > seats) {
        old.iterate();
      }
      old.adopt(young);
    }
  }
  while (old.busy() != 0) {
    old.iterate();
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
