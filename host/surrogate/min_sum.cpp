// Density evolution for the min-sum rules, on whole distributions.

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/surrogate/density.hpp"
#include "host/surrogate/evolution.hpp"
#include "kernels/cpu/flush_denormals.hpp"

namespace spat {
namespace {

template <class Real, int kSteps>
class MinSum {
 public:
  using Message = Density<Real, kSteps>;

  MinSum(const BlockPattern& pattern, const Decoder& decoder, double snr, double step,
         BlockSnrs by_block = {})
      : pattern_(pattern), decoder_(decoder), step_(step) {
    tabulate_replies(1, 0);
    const Message usual = channel_of(snr, step);
    for (int block = 0; block < std::ssize(pattern.sent); ++block) {
      const double own_snr = by_block.empty() ? snr : by_block[block];
      Message& channel = channels_.emplace_back(Message::none());
      for (const auto [copies, share] : copy_classes(pattern, block)) {
        if (share > 0) {
          mix_in(copies * own_snr == snr ? usual : channel_of(copies * own_snr, step), share,
                 channel);
        }
      }
    }
  }

  [[nodiscard]] const Message& prior(int block) const { return channels_[block]; }
  static Message add(const Message& one, const Message& other) { return one + other; }

  [[nodiscard]] Message to_check(int block, Message density) const {
    if (const Real share = static_cast<Real>(pattern_.capacity(block)) / pattern_.mother->lifting;
        share < 1) {
      for (int llr = -kSteps; llr <= kSteps; ++llr) {
        density[llr] *= share;
      }
      density[kSteps] += 1 - share;
    }
    return density;
  }

  void follow_weights(int iteration, int row) {
    if (!decoder_.effective_weights().empty()) {
      tabulate_replies(iteration, row);
    }
  }

  void check(std::span<Message> edges, int leaf) {
    inputs_.resize(edges.size());
    after_.resize(edges.size() + 1);
    after_.back() = leaf >= 0 ? tails_of(channels_[leaf]) : certain_;
    for (std::size_t edge = edges.size(); edge-- > 0;) {
      inputs_[edge] = tails_of(edges[edge]);
      after_[edge] = after_[edge + 1] * inputs_[edge];
    }
    Tails before = certain_;
    for (std::size_t edge = 0; edge < edges.size(); ++edge) {
      edges[edge] = reply(before * after_[edge + 1]);
      before = before * inputs_[edge];
    }
  }

  static double error_rate(int /*block*/, const Message& posterior) {
    double rate = posterior[0] / 2;
    for (int llr = -kSteps; llr < 0; ++llr) {
      rate += posterior[llr];
    }
    return rate;
  }

 private:
  /// For each magnitude m from 1 up: P(LLR >= m) and P(LLR <= -m).
  struct Tails {
    /// The least of two reaches m only if both do, and is wrong if one of them is.
    friend Tails operator*(const Tails& one, const Tails& other) {
      Tails both;
      for (int m = 0; m <= kSteps; ++m) {
        both.right[m] = one.right[m] * other.right[m] + one.wrong[m] * other.wrong[m];
        both.wrong[m] = one.right[m] * other.wrong[m] + one.wrong[m] * other.right[m];
      }
      return both;
    }

    std::array<Real, kSteps + 1> right{};
    std::array<Real, kSteps + 1> wrong{};
  };

  /// A reply's magnitude, shared between the two nearest on the grid.
  struct Reply {
    int below;
    Real share_above;
  };

  void tabulate_replies(int iteration, int row) {
    const double offset = decoder_.effective_offset(iteration, row) / step_;
    const double scale = decoder_.effective_scale(iteration, row);
    const double limit = decoder_.message_limit != 0 ? decoder_.message_limit / step_ : kSteps;
    first_changed_ = 1;
    for (int least = 0; least <= kSteps; ++least) {
      const double reply = std::clamp(scale * least - offset, 0.0, limit);
      const int below = std::min(static_cast<int>(reply), kSteps - 1);
      replies_[least] = {.below = below, .share_above = static_cast<Real>(reply - below)};
      first_changed_ += reply == least && least > 0 ? 1 : 0;
    }
  }

  static void mix_in(const Message& part, double share, Message& mixture) {
    for (int llr = -kSteps; llr <= kSteps; ++llr) {
      mixture[llr] += static_cast<Real>(share) * part[llr];
    }
  }

  static Message certainty() {
    Message density = Message::none();
    density[kSteps] = 1;
    return density;
  }

  /// The LLR has mean 2 snr and variance 4 snr.
  static Message channel_of(double snr, double step) {
    Message channel;
    double lower = 0;
    for (int llr = -kSteps; llr <= kSteps && snr > 0; ++llr) {
      const double below =
          llr == kSteps ? 1 : std::erfc((2 * snr - (llr + 0.5) * step) / std::sqrt(8 * snr)) / 2;
      channel[llr] = static_cast<Real>(below - lower);
      lower = below;
    }
    return channel;
  }

  static Tails tails_of(const Message& density) {
    Tails tails;
    Real right = 0;
    Real wrong = 0;
    for (int m = kSteps; m > 0; --m) {
      tails.right[m] = right += density[m];
      tails.wrong[m] = wrong += density[-m];
    }
    return tails;
  }

  [[nodiscard]] Message reply(const Tails& tails) const {
    Message least = Message::none();
    for (int m = 1; m < kSteps; ++m) {
      least[m] = tails.right[m] - tails.right[m + 1];
      least[-m] = tails.wrong[m] - tails.wrong[m + 1];
    }
    least[kSteps] = tails.right[kSteps];
    least[-kSteps] = tails.wrong[kSteps];
    least[0] = std::max<Real>(1 - tails.right[1] - tails.wrong[1], 0);
    // Each magnitude moves toward 0, so the smaller ones go first.
    for (int m = first_changed_; m <= kSteps; ++m) {
      const auto [below, share_above] = replies_[m];
      for (const int sign : {1, -1}) {
        const Real mass = std::exchange(least[sign * m], 0);
        least[sign * below] += mass * (1 - share_above);
        least[sign * (below + 1)] += mass * share_above;
      }
    }
    return least;
  }

  const BlockPattern& pattern_;
  const Decoder& decoder_;
  double step_;
  /// By the least magnitude of the other inputs.
  std::array<Reply, kSteps + 1> replies_{};
  int first_changed_ = 1;
  std::vector<Message> channels_;
  Tails certain_ = tails_of(certainty());
  std::vector<Tails> inputs_;
  std::vector<Tails> after_;
};

}  // namespace

std::vector<double> evolve_min_sum(const BlockPattern& pattern, const Decoder& decoder,
                                   double snr_db, bool each_iteration, BlockSnrs by_block) {
  // The grid ends near 24, where a message is wrong less than once in 1e10.
  const cpu::FlushDenormals flush;
  MinSum<double, 95> model(pattern, decoder, std::pow(10.0, snr_db / 10), 0.25, by_block);
  return evolve(pattern, decoder, model, each_iteration);
}

double sketch_min_sum(const BlockPattern& pattern, const Decoder& decoder, double snr_db) {
  // A step is a fixed part of the noise, as far as the grid still reaches safe LLRs.
  const double snr = std::pow(10.0, snr_db / 10);
  const cpu::FlushDenormals flush;
  MinSum<float, 15> model(pattern, decoder, snr, std::clamp(0.55 * std::sqrt(snr), 0.7, 1.1));
  return evolve(pattern, decoder, model, false).back();
}

}  // namespace spat
