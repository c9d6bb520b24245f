// Density evolution for the min-sum rules, on whole distributions.

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/surrogate/bit_levels.hpp"
#include "host/surrogate/density.hpp"
#include "host/surrogate/evolution.hpp"
#include "kernels/cpu/flush_denormals.hpp"

namespace spat {
namespace {

template <class Real, int kSteps>
class CheckNode {
 public:
  using Message = Density<Real, kSteps>;

  CheckNode(const Decoder& decoder, double step) : decoder_(decoder), step_(step) {
    tabulate_corrections(1, 0);
  }

  /// Turns each input into the message on its edge. `leaf` may be null.
  void update(std::span<Message> edges, const Message* leaf, int iteration, int row) {
    if (!decoder_.effective_weights().empty()) {
      tabulate_corrections(iteration, row);
    }
    inputs_.resize(edges.size());
    after_.resize(edges.size() + 1);
    after_.back() = leaf != nullptr ? tails_of(*leaf) : certain_;
    for (std::size_t edge = edges.size(); edge-- > 0;) {
      inputs_[edge] = tails_of(edges[edge]);
      after_[edge] = after_[edge + 1] * inputs_[edge];
    }
    Tails before = certain_;
    for (std::size_t edge = 0; edge < edges.size(); ++edge) {
      edges[edge] = message_of(before * after_[edge + 1]);
      before = before * inputs_[edge];
    }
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

  /// A message's magnitude, shared between the two nearest on the grid.
  struct Corrected {
    int below;
    Real share_above;
  };

  void tabulate_corrections(int iteration, int row) {
    const double offset = decoder_.effective_offset(iteration, row) / step_;
    const double scale = decoder_.effective_scale(iteration, row);
    const double limit = decoder_.message_limit != 0 ? decoder_.message_limit / step_ : kSteps;
    first_changed_ = 1;
    for (int least = 0; least <= kSteps; ++least) {
      const double magnitude = std::clamp(scale * least - offset, 0.0, limit);
      const int below = std::min(static_cast<int>(magnitude), kSteps - 1);
      corrections_[least] = {.below = below, .share_above = static_cast<Real>(magnitude - below)};
      first_changed_ += magnitude == least && least > 0 ? 1 : 0;
    }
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

  [[nodiscard]] Message message_of(const Tails& tails) const {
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
      const auto [below, share_above] = corrections_[m];
      for (const int sign : {1, -1}) {
        const Real mass = std::exchange(least[sign * m], 0);
        least[sign * below] += mass * (1 - share_above);
        least[sign * (below + 1)] += mass * share_above;
      }
    }
    return least;
  }

  const Decoder& decoder_;
  double step_;
  /// By the least magnitude of the other inputs.
  std::array<Corrected, kSteps + 1> corrections_{};
  int first_changed_ = 1;
  Tails certain_ = tails_of(Message::certainty());
  std::vector<Tails> inputs_;
  std::vector<Tails> after_;
};

/// The state of one evolution. A sum cannot be taken apart again, so an edge's input is the sum of
/// its block's messages from the rows before it, and that from the rows after it.
template <class Real, int kSteps>
class DensityMessages {
 public:
  using Message = Density<Real, kSteps>;

  DensityMessages(const Protograph& graph, const Decoder& decoder, double step,
                  std::vector<Message> channels)
      : graph_(graph),
        layered_(decoder.schedule == Schedule::kLayered),
        check_(decoder, step),
        channels_(std::move(channels)),
        messages_(graph.edges.size()),
        after_(graph.edges.size()) {}

  void iterate(int iteration) {
    sums_.assign(channels_.size(), {});
    // No edge needs the sum that includes the block's first.
    later_.assign(channels_.size(), nullptr);
    for (std::size_t edge = messages_.size(); edge-- > 0;) {
      const int block = graph_.edges[edge];
      if (const Message* const later = std::exchange(later_[block], &messages_[edge])) {
        sums_[block] = sums_[block] + *later;
      }
      after_[edge] = sums_[block];
    }
    sums_ = channels_;
    for (const Protograph::Row& row : graph_.rows) {
      StopScope::throw_if_stopped();
      inputs_.clear();
      for (int edge = row.first_edge; edge < row.first_edge + row.degree; ++edge) {
        inputs_.push_back(to_check(row, edge));
      }
      check_.update(inputs_, row.leaf >= 0 ? &channels_[row.leaf] : nullptr, iteration, row.number);
      for (int edge = row.first_edge; edge < row.first_edge + row.degree; ++edge) {
        Message& sum = sums_[graph_.edges[edge]];
        sum = sum + (layered_ ? inputs_[edge - row.first_edge] : messages_[edge]);
        messages_[edge] = inputs_[edge - row.first_edge];
      }
    }
  }

  [[nodiscard]] double ber() {
    if (!layered_ || sums_.empty()) {
      sums_ = channels_;
      for (std::size_t edge = 0; edge < messages_.size(); ++edge) {
        sums_[graph_.edges[edge]] = sums_[graph_.edges[edge]] + messages_[edge];
      }
    }
    double ber = 0;
    for (std::size_t block = 0; block < sums_.size(); ++block) {
      ber += graph_.blocks[block].information * sums_[block].error_rate();
    }
    return ber;
  }

 private:
  [[nodiscard]] Message to_check(const Protograph::Row& row, int edge) const {
    const int block = graph_.edges[edge];
    Message input = sums_[block] + after_[edge];
    for (int twin = edge - 1; twin >= row.first_edge && graph_.edges[twin] == block; --twin) {
      input = input + messages_[twin];
    }
    if (const double fillers = graph_.blocks[block].fillers; fillers > 0) {
      return Message::none().with(input, 1 - fillers).with(Message::certainty(), fillers);
    }
    return input;
  }

  const Protograph& graph_;
  bool layered_;
  CheckNode<Real, kSteps> check_;
  std::vector<Message> channels_, messages_, after_, sums_, inputs_;
  std::vector<const Message*> later_;
};

template <class Real, int kSteps>
class MinSumEvolution final : public Evolution {
 public:
  using Message = Density<Real, kSteps>;

  MinSumEvolution(const Link& link, double snr_db, double step)
      : snr_db_(snr_db), step_(step), is_gaussian_(has_gaussian_llrs(link)) {
    for (const std::vector<double>& masses : llr_distributions(link, snr_db, step, kSteps)) {
      levels_.emplace_back(masses);
    }
  }

  [[nodiscard]] std::vector<double> bers(const Protograph& graph, const Decoder& decoder,
                                         bool each_iteration) const override {
    const cpu::FlushDenormals flush;
    std::vector<Message> channels;
    channels.reserve(graph.blocks.size());
    for (const Protograph::Block& block : graph.blocks) {
      channels.push_back(Message::none().with(sum_of(block, block.copies), 1 - block.more));
      if (block.more > 0) {
        channels.back() = channels.back().with(sum_of(block, block.copies + 1), block.more);
      }
    }
    DensityMessages<Real, kSteps> state(graph, decoder, step_, std::move(channels));
    return evolve(state, decoder, each_iteration, [&](int iteration) { state.iterate(iteration); });
  }

 private:
  /// Of so many copies of one of the block's bits.
  [[nodiscard]] Message sum_of(const Protograph::Block& block, int copies) const {
    if (is_gaussian_ && copies > 1) {
      return Message(
          llr_distributions({}, snr_db_ + 10 * std::log10(copies), step_, kSteps).front());
    }
    Message power = Message::none();
    for (std::size_t level = 0; level < levels_.size(); ++level) {
      power = block.levels[level] > 0 ? power.with(levels_[level], block.levels[level]) : power;
    }
    Message sum;
    for (; copies > 0; copies /= 2) {
      sum = copies % 2 != 0 ? sum + power : sum;
      power = copies > 1 ? power + power : power;
    }
    return sum;
  }

  double snr_db_;
  double step_;
  bool is_gaussian_;
  std::vector<Message> levels_;
};

}  // namespace

std::unique_ptr<Evolution> make_min_sum_evolution(const Link& link, double snr_db, LlrGrid grid) {
  if (grid == LlrGrid::kFine) {
    // The grid ends near 24, where a message is wrong less than once in 1e10.
    return std::make_unique<MinSumEvolution<double, 95>>(link, snr_db, 0.25);
  }
  if (grid == LlrGrid::kMedium) {
    return std::make_unique<MinSumEvolution<float, 23>>(link, snr_db, 0.5);
  }
  // A step is a fixed part of the noise, as far as the grid still reaches safe LLRs.
  const double step = std::clamp(0.55 * std::sqrt(equivalent_snrs(link, snr_db).back()), 0.7, 1.1);
  return std::make_unique<MinSumEvolution<float, 15>>(link, snr_db, step);
}

}  // namespace spat
