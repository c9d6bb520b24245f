#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "spat/block_pattern.hpp"
#include "spat/decoder.hpp"
#include "spat/stop.hpp"

/// Density evolution on the base graph: what a decoder does to each block as Z grows without end.
namespace spat {

/// The rows that a pattern keeps, in the order of decoding, without fillers and leaves.
struct Protograph {
  struct Row {
    int first_edge;
    int degree;
    /// The row's block of degree 1, or -1.
    int leaf;
    /// In the base graph.
    int number;
  };

  Protograph(const BlockPattern& pattern, const Decoder& decoder);

  std::vector<Row> rows;
  /// Of each edge.
  std::vector<int> blocks;
};

/// `sums` are each block's messages, added up.
template <class Model>
double information_ber(const BlockPattern& pattern, const Model& model,
                       const std::vector<typename Model::Message>& sums) {
  double errors = 0;
  for (int block = 0; block < std::ssize(pattern.information); ++block) {
    if (const int bits = pattern.information[block]; bits > 0) {
      errors += bits * model.error_rate(block, model.add(model.prior(block), sums[block]));
    }
  }
  return errors / pattern.k();
}

/// Adds the messages of the earlier edges that join the same row and block.
template <class Model, class Message>
Message with_twins(Model& model, const Protograph& graph, const std::vector<Message>& messages,
                   int first, int edge, Message sum) {
  for (int twin = edge - 1; twin >= first && graph.blocks[twin] == graph.blocks[edge]; --twin) {
    sum = model.add(sum, messages[twin]);
  }
  return sum;
}

/// The BER of the information bits after 0, 1, 2 and more iterations, or only after the last.
///
/// A model says what a message is, and has these members. A default Message says nothing.
///
///     Message prior(int block)                        what each sum starts from
///     Message add(Message, Message)
///     Message to_check(int block, Message sum)
///     void check(span<Message>, int leaf)             turns each input into its reply
///     double error_rate(int block, Message sum)
///
/// One for a rule with weights also has follow_weights(int iteration, int row).
template <class Model>
std::vector<double> evolve(const BlockPattern& pattern, const Decoder& decoder, Model& model,
                           bool each_iteration) {
  using Message = Model::Message;
  const Protograph graph(pattern, decoder);
  const bool layered = decoder.schedule == Schedule::kLayered;
  std::vector<Message> messages(graph.blocks.size());
  // A block's other messages are those of the rows before, and those of the rows after.
  std::vector<Message> before;
  std::vector<Message> after(graph.blocks.size());
  std::vector<Message> sums;
  std::vector<Message> row;
  std::vector<double> bers;
  for (int iteration = 0;; ++iteration) {
    sums.assign(pattern.sent.size(), {});
    for (std::size_t edge = graph.blocks.size(); edge-- > 0;) {
      Message& sum = sums[graph.blocks[edge]];
      after[edge] = sum;
      sum = model.add(sum, messages[edge]);
    }
    if (each_iteration || iteration == decoder.iterations) {
      bers.push_back(information_ber(pattern, model, sums));
    }
    if (iteration == decoder.iterations) {
      return bers;
    }
    before.clear();
    for (int block = 0; block < std::ssize(pattern.sent); ++block) {
      before.push_back(model.prior(block));
    }
    for (const auto [first, degree, leaf, number] : graph.rows) {
      StopScope::throw_if_stopped();
      row.clear();
      for (int edge = first; edge < first + degree; ++edge) {
        const int block = graph.blocks[edge];
        row.push_back(model.to_check(block, with_twins(model, graph, messages, first, edge,
                                                       model.add(before[block], after[edge]))));
      }
      if constexpr (requires { model.follow_weights(1, 0); }) {
        model.follow_weights(iteration + 1, number);
      }
      model.check(row, leaf);
      for (int edge = first; edge < first + degree; ++edge) {
        Message& sum = before[graph.blocks[edge]];
        sum = model.add(sum, layered ? row[edge - first] : messages[edge]);
        messages[edge] = std::move(row[edge - first]);
      }
    }
  }
}

/// The bits of a block that are sent equally often.
struct CopyClass {
  int copies;
  /// Of the block's bits that are not fillers.
  double share;
};

/// A block's bits are sent c times or c + 1 times. The second class may be empty.
inline std::array<CopyClass, 2> copy_classes(const BlockPattern& pattern, int block) {
  const int capacity = std::max(pattern.capacity(block), 1);
  const int copies = pattern.sent[block] / capacity;
  const double more = static_cast<double>(pattern.sent[block] % capacity) / capacity;
  return {{{.copies = copies, .share = 1 - more}, {.copies = copies + 1, .share = more}}};
}

/// For each block, the SNR of BPSK over AWGN that stands for its bits' channel, not in dB. Empty
/// where all have the SNR that is given.
using BlockSnrs = std::span<const double>;

/// For sum-product checks, by the reciprocal channel approximation. It takes microseconds.
std::vector<double> evolve_sum_product(const BlockPattern& pattern, const Decoder& decoder,
                                       double snr_db, bool each_iteration = false,
                                       BlockSnrs by_block = {});

/// For the min-sum rules, on whole distributions of LLRs. It takes milliseconds.
std::vector<double> evolve_min_sum(const BlockPattern& pattern, const Decoder& decoder,
                                   double snr_db, bool each_iteration = false,
                                   BlockSnrs by_block = {});

/// The last of those BERs from a coarse grid, which is enough to rank patterns down to 1e-6.
double sketch_min_sum(const BlockPattern& pattern, const Decoder& decoder, double snr_db);

inline bool has_sum_product_surrogate(const Decoder& decoder) {
  return traits_of(decoder.rule).surrogate == CheckKernel::kSumProduct;
}

}  // namespace spat
