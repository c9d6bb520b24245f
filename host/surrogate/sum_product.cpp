// The reciprocal channel approximation. A message is the SNR s of a BPSK channel. SNRs add at a
// variable, and their reciprocals add at a check, where R(s) is the SNR of capacity 1 - C(s).

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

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
  return std::min(one, other) -
         2 * std::log1p(share_of_larger * std::expm1(-std::abs(one - other) / 2));
}

class SumProduct {
 public:
  /// An SNR; on the way to a check, its reciprocal.
  using Message = double;

  SumProduct(const BlockPattern& pattern, double snr_db, BlockSnrs by_block) {
    const double snr = std::pow(10.0, snr_db / 10);
    blocks_.reserve(pattern.sent.size());
    for (int block = 0; block < std::ssize(pattern.sent); ++block) {
      const auto classes = copy_classes(pattern, block);
      const double once = by_block.empty() ? snr : by_block[block];
      blocks_.push_back(
          {.snr = classes[0].copies * once,
           .once = once,
           .more = classes[1].share,
           .fillers = 1 - static_cast<double>(pattern.capacity(block)) / pattern.mother->lifting});
    }
  }

  /// The channel is added last, since a block's bits may differ in it.
  static Message prior(int /*block*/) { return 0; }
  static Message add(Message one, Message other) { return one + other; }

  [[nodiscard]] Message to_check(int index, Message extrinsic) const {
    const Block& block = blocks_[index];
    double reciprocal = reciprocal_(block.snr + extrinsic);
    if (block.more > 0) {
      reciprocal = mix(reciprocal, reciprocal_(block.snr + block.once + extrinsic), block.more);
    }
    return mix(reciprocal, 0, block.fillers);
  }

  void check(std::span<Message> edges, int leaf) const {
    // Where a leaf is not sent there is no check, and so no reply.
    const bool partial = leaf >= 0 && blocks_[leaf].snr == 0;
    double sum = 0;
    if (leaf >= 0) {
      sum = partial ? reciprocal_(blocks_[leaf].once) : to_check(leaf, 0);
    }
    for (const Message input : edges) {
      sum += input;
    }
    for (Message& edge : edges) {
      edge = reciprocal_(sum - edge);
      edge = partial ? mix(0, edge, blocks_[leaf].more) : edge;
    }
  }

  [[nodiscard]] double error_rate(int index, Message sum) const {
    const auto tail = [](double snr) { return std::erfc(std::sqrt(snr / 2)) / 2; };
    const Block& block = blocks_[index];
    const double fewer = tail(block.snr + sum);
    return block.more > 0 ? std::lerp(fewer, tail(block.snr + block.once + sum), block.more)
                          : fewer;
  }

 private:
  struct Block {
    double snr;
    /// Of one copy.
    double once;
    /// The share of its bits that are sent once more than that.
    double more;
    double fillers;
  };

  static const Reciprocal& table() {
    static const Reciprocal kTable;
    return kTable;
  }

  const Reciprocal& reciprocal_ = table();
  std::vector<Block> blocks_;
};

}  // namespace

std::vector<double> evolve_sum_product(const BlockPattern& pattern, const Decoder& decoder,
                                       double snr_db, bool each_iteration, BlockSnrs by_block) {
  SumProduct model(pattern, snr_db, by_block);
  return evolve(pattern, decoder, model, each_iteration);
}

}  // namespace spat
