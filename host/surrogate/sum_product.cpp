// The reciprocal channel approximation. A message is the SNR s of a BPSK channel. SNRs add at a
// variable, and their reciprocals add at a check, where R(s) is the SNR of capacity 1 - C(s).

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "host/surrogate/bit_levels.hpp"
#include "host/surrogate/evolution.hpp"
#include "spat/normal_approximation.hpp"

namespace spat {
namespace {

/// R(s), from a table with a row for each value of the leading bits of s.
class Reciprocal {
 public:
  /// About each other's reciprocal: an erasure, and certainty.
  static constexpr double kLeast = 0x1p-30;
  static constexpr double kMost = 38;

  Reciprocal() {
    // The log odds of the capacity rise with the SNR, and R changes their sign.
    std::vector<double> log_odds;
    for (std::uint64_t row = 0; row <= row_of(kMost) + 1; ++row) {
      const ChannelMoments channel = bpsk_moments(10 * std::log10(snr_of(row)));
      log_odds.push_back(std::log(channel.capacity / (1 - channel.capacity)));
    }
    for (const double own : log_odds) {
      const std::size_t above =
          std::lower_bound(log_odds.begin() + 1, log_odds.end() - 1, -own) - log_odds.begin();
      const double share = (-own - log_odds[above - 1]) / (log_odds[above] - log_odds[above - 1]);
      values_.push_back(std::lerp(snr_of(above - 1), snr_of(above), std::clamp(share, 0.0, 1.0)));
    }
  }

  double operator()(double snr) const {
    snr = std::clamp(snr, kLeast, kMost);
    const std::uint64_t row = row_of(snr);
    const auto rest = static_cast<std::int64_t>(std::bit_cast<std::uint64_t>(snr) % kRow);
    return values_[row] + static_cast<double>(rest) / kRow * (values_[row + 1] - values_[row]);
  }

 private:
  /// 32 rows for each power of two.
  static constexpr std::uint64_t kRow = std::uint64_t{1} << 47U;
  static constexpr auto kFirst = std::bit_cast<std::uint64_t>(kLeast);

  static std::uint64_t row_of(double snr) {
    return (std::bit_cast<std::uint64_t>(snr) - kFirst) / kRow;
  }
  static double snr_of(std::uint64_t row) { return std::bit_cast<double>(kFirst + row * kRow); }

  std::vector<double> values_;
};

/// The channel that has the Bhattacharyya parameter exp(-s / 2) of a mixture of two.
double mix(double one, double other, double share_of_other) {
  if (share_of_other <= 0 || share_of_other >= 1) {
    return share_of_other <= 0 ? one : other;
  }
  const double share_of_larger = other > one ? share_of_other : 1 - share_of_other;
  const double gap = std::abs(one - other);
  return std::min(one, other) +
         (gap < 1e-5 ? share_of_larger * gap
                     : -2 * std::log(1 + share_of_larger * (std::exp(-gap / 2) - 1)));
}

/// The state of one evolution.
class SnrMessages {
 public:
  SnrMessages(const Protograph& graph, std::span<const double> level_snrs)
      : graph_(graph), messages_(graph.edges.size()), sums_(graph.blocks.size()) {
    channels_.reserve(graph.blocks.size());
    for (const Protograph::Block& block : graph.blocks) {
      double once = 0;
      double share = 0;
      for (std::size_t level = 0; level < level_snrs.size(); ++level) {
        share += block.levels[level];
        once = share > 0 ? mix(once, level_snrs[level], block.levels[level] / share) : 0;
      }
      channels_.push_back({.snr = block.copies * once,
                           .once = once,
                           .is_even = block.more == 0 && block.fillers == 0});
    }
  }

  void iterate(bool layered) {
    next_sums_ = sums_;
    std::vector<double>& updated = layered ? sums_ : next_sums_;
    for (const Protograph::Row& row : graph_.rows) {
      const auto blocks = std::span(graph_.edges).subspan(row.first_edge, row.degree);
      const auto messages = std::span(messages_).subspan(row.first_edge, row.degree);
      // Where a leaf is not sent there is no check, and so no message.
      const bool partial = row.leaf >= 0 && graph_.blocks[row.leaf].copies == 0;
      double sum = 0;
      if (row.leaf >= 0) {
        sum = partial ? reciprocal_(channels_[row.leaf].once) : to_check(row.leaf, 0);
      }
      inputs_.resize(blocks.size());
      for (std::size_t edge = 0; edge < blocks.size(); ++edge) {
        sum += inputs_[edge] = to_check(blocks[edge], sums_[blocks[edge]] - messages[edge]);
      }
      for (std::size_t edge = 0; edge < blocks.size(); ++edge) {
        const double whole = reciprocal_(sum - inputs_[edge]);
        const double message = partial ? mix(0, whole, graph_.blocks[row.leaf].more) : whole;
        updated[blocks[edge]] += message - messages[edge];
        messages[edge] = message;
      }
    }
    if (!layered) {
      sums_.swap(next_sums_);
    }
  }

  [[nodiscard]] double ber() const {
    const auto tail = [](double snr) { return std::erfc(std::sqrt(std::max(snr, 0.0) / 2)) / 2; };
    double ber = 0;
    for (std::size_t index = 0; index < channels_.size(); ++index) {
      if (const Protograph::Block& block = graph_.blocks[index]; block.information > 0) {
        const double snr = channels_[index].snr + sums_[index];
        ber += block.information *
               (block.more > 0 ? std::lerp(tail(snr), tail(snr + channels_[index].once), block.more)
                               : tail(snr));
      }
    }
    return ber;
  }

 private:
  struct BlockChannel {
    double snr;
    /// Of one copy.
    double once;
    /// Whether all its bits are alike.
    bool is_even;
  };

  static const Reciprocal& table() {
    static const Reciprocal kTable;
    return kTable;
  }

  /// The reciprocal of what a block tells a check.
  [[nodiscard]] double to_check(int index, double extrinsic) const {
    const BlockChannel& channel = channels_[index];
    const double reciprocal = reciprocal_(channel.snr + extrinsic);
    if (channel.is_even) {
      return reciprocal;
    }
    const Protograph::Block& block = graph_.blocks[index];
    return mix(mix(reciprocal, reciprocal_(channel.snr + channel.once + extrinsic), block.more), 0,
               block.fillers);
  }

  const Reciprocal& reciprocal_ = table();
  const Protograph& graph_;
  std::vector<BlockChannel> channels_;
  /// From the checks, for each edge, and added up for each block.
  std::vector<double> messages_, sums_, next_sums_;
  std::vector<double> inputs_;
};

class ReciprocalChannel final : public Evolution {
 public:
  explicit ReciprocalChannel(std::vector<double> level_snrs) : level_snrs_(std::move(level_snrs)) {}

  [[nodiscard]] std::vector<double> bers(const Protograph& graph, const Decoder& decoder,
                                         bool each_iteration) const override {
    SnrMessages state(graph, level_snrs_);
    return evolve(state, decoder, each_iteration, [&](int /*iteration*/) {
      state.iterate(decoder.schedule == Schedule::kLayered);
    });
  }

 private:
  std::vector<double> level_snrs_;
};

}  // namespace

std::unique_ptr<Evolution> make_sum_product_evolution(const Link& link, double snr_db) {
  return std::make_unique<ReciprocalChannel>(equivalent_snrs(link, snr_db));
}

}  // namespace spat
