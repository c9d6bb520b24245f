// The iteration loop. Under early stop, a frame that ends gives its seat to the next.

#if defined(SPAT_CPU_DECODER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_DECODER_INL
#undef SPAT_CPU_DECODER_INL
#else
#define SPAT_CPU_DECODER_INL
#endif

#include <array>
#include <bit>
#include <functional>

#include "kernels/cpu/schedules-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

template <class Rule>
class Decoder {
 public:
  static constexpr std::size_t kParts = Rule::kParts;

  /// Who gives the frames, and takes the results.
  struct Client {
    /// Fills `channel` with the vector of frames that starts at `frame`.
    std::function<void(std::size_t frame, float* channel)> receive;
    /// How many vectors that fills.
    std::size_t vectors;
    /// Called after the iteration in which frames end, and if `watches`, after every other too.
    std::function<void(SeatSet ended)> report;
    bool watches = false;
    /// Called after each run of a layered decoder's checks.
    std::function<void()> after_run;
  };

  Decoder(const Tables& tables, const DecoderParameters& parameters, const Workspace& memory)
      : schedule_(tables, parameters, memory),
        seats_(tables),
        tables_(tables),
        memory_(memory),
        iterations_(parameters.iterations),
        early_stop_(parameters.early_stop) {}

  [[nodiscard]] Schedule<Rule>& schedule() { return schedule_; }
  [[nodiscard]] const Seats<kParts>& seats() const { return seats_; }
  [[nodiscard]] SeatSet busy() const { return busy_; }
  [[nodiscard]] std::size_t frame_in(std::size_t seat) const { return frames_[seat]; }
  [[nodiscard]] std::uint16_t iterations_of(std::size_t seat) const {
    return static_cast<std::uint16_t>(clock_ - arrivals_[seat]);
  }
  /// Those of the `asked` seats in which every check holds.
  [[nodiscard]] SeatSet holding(SeatSet asked) {
    return early_stop_ && iterations_ > 0 ? asked & holding_ : schedule_.holding(asked);
  }

  void run(std::size_t frames, const Client& client) {
    while (next_ < frames || busy_ != 0) {
      const SeatSet staying = busy_;
      admit(frames, client);
      if (iterations_ == 0) {
        schedule_.skip();
        client.report(busy_);
        busy_ = 0;
        continue;
      }
      ++clock_;
      SeatSet ended = expired();
      schedule_.iterate(
          staying == 0 ? seats_.all() : busy_ & ~staying,
          {.more = ended != busy_, .syndrome = early_stop_ || client.watches || ended != 0},
          client.after_run);
      if (early_stop_) {
        holding_ = schedule_.holding(busy_);
        ended |= holding_;
      }
      if (ended != 0 || client.watches) {
        client.report(ended);
      }
      busy_ &= ~ended;
    }
  }

 private:
  /// The seats whose frames are in their last iteration.
  [[nodiscard]] SeatSet expired() const {
    if (!early_stop_) {
      return iterations_of(0) == iterations_ ? busy_ : 0;
    }
    SeatSet seats = 0;
    for_each_seat(busy_, [&](std::size_t seat) {
      seats |= SeatSet{iterations_of(seat) == iterations_} << seat;
    });
    return seats;
  }

  void admit(std::size_t frames, const Client& client) {
    if (busy_ == 0 && next_ == received_) {
      idle_ = 0;
      receive(frames, client, memory_.channel);
      for (std::size_t frame = 0; next_ < received_; ++frame) {
        take(seats_.seat_of(frame));
      }
      return;
    }
    // Moving frames in costs about a sixth of an iteration, so it waits until as much is lost.
    idle_ += std::popcount(seats_.all() & ~busy_);
    while (6 * idle_ >= seats_.count() && next_ < frames) {
      if (next_ == received_) {
        receive(frames, client, memory_.waiting);
      }
      Move<kParts> move(tables_);
      while (busy_ != seats_.all() && next_ < received_) {
        const auto seat = static_cast<std::size_t>(std::countr_one(busy_));
        move.add(seats_.seat_of(next_ & (seats_.count() - 1)), seat);
        take(seat);
      }
      schedule_.admit(move, client.vectors);
      idle_ = std::popcount(seats_.all() & ~busy_);
    }
  }

  void receive(std::size_t frames, const Client& client, float* channel) {
    client.receive(received_, channel);
    received_ = HWY_MIN(received_ + seats_.count(), frames);
    for (const Offset leaf : tables_.leaves) {
      store(Rule::leaf_input(load<typename Rule::Value>(channel + leaf)), channel + leaf);
    }
    store(schedule_.rule().no_leaf_input(), channel + tables_.no_leaf * kLanes);
  }

  void take(std::size_t seat) {
    frames_[seat] = next_++;
    arrivals_[seat] = clock_;
    busy_ |= SeatSet{1} << seat;
  }

  Schedule<Rule> schedule_;
  Seats<kParts> seats_;
  const Tables& tables_;
  const Workspace& memory_;
  int iterations_;
  bool early_stop_;

  /// Frames below `next_` have had a seat; those up to `received_` are waiting.
  std::size_t next_ = 0;
  std::size_t received_ = 0;
  /// Counts the iterations of the whole vector.
  std::uint32_t clock_ = 0;
  /// Empty seats, summed over the iterations since frames last moved in.
  std::size_t idle_ = 0;
  SeatSet busy_ = 0;
  SeatSet holding_ = 0;
  std::array<std::size_t, Seats<kParts>::kMost> frames_{};
  std::array<std::uint32_t, Seats<kParts>::kMost> arrivals_{};
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
