#include "tests/support/oracle.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "spat/block_pattern.hpp"

namespace spat::test {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// What two inputs of a check say of the sum of their bits.
double combine(Rule rule, double one, double other) {
  const double sign = (one < 0) == (other < 0) ? 1 : -1;
  const auto [least, most] = std::minmax({std::abs(one), std::abs(other)});
  if ((rule != Rule::kSpa && rule != Rule::kAdjustedMinSum) || most == kInfinity) {
    return sign * least;
  }
  // Two forms of one function. The first is precise for small LLRs, and the second for large ones.
  return sign * (least < 1 ? 2 * std::atanh(std::tanh(least / 2) * std::tanh(most / 2))
                           : least + std::log1p(std::exp(-most - least)) -
                                 std::log1p(std::exp(least - most)));
}

/// For each input, the message that the others make.
std::vector<double> check_messages(const Decoder& decoder, const std::vector<double>& inputs,
                                   int iteration, int row) {
  std::vector<double> messages;
  double before = kInfinity;
  double least = kInfinity;
  for (const double input : inputs) {
    messages.push_back(before);
    before = combine(decoder.rule, before, input);
    least = std::min(least, std::abs(input));
  }
  double after = kInfinity;
  for (std::size_t edge = inputs.size(); edge-- > 0;) {
    const double others = combine(decoder.rule, messages[edge], after);
    after = combine(decoder.rule, after, inputs[edge]);
    double magnitude = std::abs(others);
    if (decoder.rule == Rule::kOffsetMinSum) {
      magnitude =
          std::max(magnitude - weight_in(decoder.offsets, decoder.offset, iteration, row), 0.0);
    } else if (decoder.rule == Rule::kNormalizedMinSum) {
      magnitude *= weight_in(decoder.scales, decoder.scale, iteration, row);
    } else if (decoder.rule == Rule::kAdjustedMinSum && std::abs(inputs[edge]) != least) {
      magnitude = std::abs(before);
    }
    if (decoder.message_limit != 0) {
      magnitude = std::min(magnitude, decoder.message_limit);
    }
    messages[edge] = std::copysign(magnitude, others);
  }
  return messages;
}

class Oracle {
 public:
  Oracle(const Code& code, const Layers& layers, const Decoder& decoder,
         std::span<const float> llrs)
      : code_(code),
        layers_(layers),
        decoder_(decoder),
        copies_(code.copies()),
        own_blocks_(own_blocks(code)),
        channel_(code.mother().length()),
        edges_at_(channel_.size()) {
    for (int bit = 0; bit < code.n(); ++bit) {
      channel_[code.sent()[bit]] += llrs[bit];
    }
    for (int position = 0; position < code.mother().length(); ++position) {
      channel_[position] = code.is_filler(position) ? kInfinity : channel_[position];
    }
    for (const auto& layer : layers) {
      first_edges_.push_back(messages_.size());
      for (const auto& check : layer) {
        for (const int position : check) {
          edges_at_[position].push_back(messages_.size());
          messages_.push_back(0);
        }
      }
    }
  }

  OracleResult run() {
    while (result_.iterations < decoder_.iterations) {
      iterate();
      ++result_.iterations;
      if (decoder_.early_stop && checks_hold()) {
        break;
      }
    }
    result_.checks_hold = checks_hold();
    for (const int position : code_.information()) {
      result_.posteriors.push_back(result_.all_posteriors[position]);
    }
    return result_;
  }

 private:
  static constexpr std::size_t kNoEdge = SIZE_MAX;

  [[nodiscard]] bool is_kept(std::size_t row, const std::vector<int>& check) const {
    return test::is_kept(code_, own_blocks_[row], check, copies_);
  }

  /// A sum, and not a posterior less a message, which would round a small value away.
  [[nodiscard]] double belief(int position, const std::vector<double>& messages,
                              std::size_t without) const {
    double sum = channel_[position];
    for (const std::size_t edge : edges_at_[position]) {
      sum += edge != without ? messages[edge] : 0;
    }
    return sum;
  }

  void iterate() {
    const std::vector<double> last = messages_;
    const std::vector<double>& heard = decoder_.schedule == Schedule::kLayered ? messages_ : last;
    std::vector<double> inputs;
    for (const int row :
         complete_layer_order(decoder_.layer_order, static_cast<int>(layers_.size()))) {
      std::size_t edge = first_edges_[row];
      for (const std::vector<int>& check : layers_[row]) {
        inputs.clear();
        for (const int position : check) {
          inputs.push_back(belief(position, heard, edge + inputs.size()));
        }
        auto position = check.begin();
        for (const double message : check_messages(decoder_, inputs, result_.iterations, row)) {
          messages_[edge++] = message;
          if (!code_.is_filler(*position++) && is_kept(row, check)) {
            result_.largest_message = std::max(result_.largest_message, std::abs(message));
          }
        }
      }
    }
  }

  bool checks_hold() {
    std::vector<double>& posteriors = result_.all_posteriors;
    posteriors.clear();
    for (int position = 0; position < std::ssize(channel_); ++position) {
      posteriors.push_back(belief(position, messages_, kNoEdge));
    }
    bool hold = true;
    for (std::size_t row = 0; row < layers_.size(); ++row) {
      for (const auto& check : layers_[row]) {
        if (!is_kept(row, check)) {
          continue;
        }
        bool odd = false;
        for (const int position : check) {
          odd = odd != (posteriors[position] < 0);
          if (posteriors[position] != 0) {
            result_.closest_call = std::min(result_.closest_call, std::abs(posteriors[position]));
          }
        }
        hold = hold && !odd;
      }
    }
    return hold;
  }

  const Code& code_;
  const Layers& layers_;
  const Decoder& decoder_;
  std::vector<int> copies_;
  std::vector<int> own_blocks_;
  std::vector<double> channel_;
  /// Edges are numbered layer by layer, and check by check.
  std::vector<std::vector<std::size_t>> edges_at_;
  std::vector<std::size_t> first_edges_;
  std::vector<double> messages_;
  OracleResult result_;
};

}  // namespace

std::vector<int> own_blocks(const Code& code) {
  const MotherCode& mother = code.mother();
  std::vector<int> own = mother.leaves;
  const std::vector<int> sent = BlockPattern::of(code).sent;
  const auto entries_in = [&](int block) {
    std::ptrdiff_t count = 0;
    for (std::size_t row = 0; row < own.size(); ++row) {
      count += own[row] < 0 || sent[own[row]] > 0
                   ? std::ranges::count(mother.rows[row], block, &Circulant::column)
                   : 0;
    }
    return count;
  };
  for (std::vector<int> before; !mother.is_5g() && before != own;) {
    before = own;
    for (int row = 0; row < std::ssize(own); ++row) {
      for (const auto [block, shift] : mother.rows[row]) {
        if (own[row] < 0 && mother.systematic[block] == 0 && entries_in(block) == 1 &&
            (shift == 0 || !mother.repeats_a_block(row))) {
          own[row] = block;
        }
      }
    }
  }
  return own;
}

bool is_kept(const Code& code, int own_block, std::span<const int> check,
             std::span<const int> copies) {
  return std::ranges::none_of(check, [&](int position) {
    return position / code.mother().lifting == own_block && copies[position] == 0;
  });
}

Layers whole_layers(const MotherCode& mother) {
  Layers layers;
  for (const auto& row : mother.rows) {
    auto& checks = layers.emplace_back(mother.lifting);
    for (int index = 0; index < mother.lifting; ++index) {
      for (const Circulant circulant : row) {
        checks[index].push_back(circulant.column * mother.lifting +
                                (index + circulant.shift) % mother.lifting);
      }
    }
  }
  return layers;
}

Layers pruned_layers(const DecodingGraph& graph) {
  Layers layers(graph.row_starts.size() - 1);
  for (std::size_t row = 0; row < layers.size(); ++row) {
    for (int check = graph.row_starts[row]; check < graph.row_starts[row + 1]; ++check) {
      auto& positions = layers[row].emplace_back();
      for (const int variable : graph.checks[check]) {
        positions.push_back(graph.positions[variable]);
      }
    }
  }
  return layers;
}

bool satisfies(const Layers& layers, std::span<const std::uint8_t> codeword) {
  return std::ranges::all_of(layers, [&](const auto& checks) {
    return std::ranges::all_of(checks, [&](const std::vector<int>& check) {
      return std::ranges::count_if(check, [&](int position) { return codeword[position] != 0; }) %
                 2 ==
             0;
    });
  });
}

OracleResult oracle_decode(const Code& code, const Layers& layers, const Decoder& decoder,
                           std::span<const float> llrs) {
  return Oracle(code, layers, decoder, llrs).run();
}

double oracle_sensitivity(const Code& code, const Decoder& decoder, std::span<const float> llrs,
                          float nudge) {
  std::vector<float> nudged(llrs.begin(), llrs.end());
  for (std::size_t bit = 0; bit < nudged.size(); ++bit) {
    nudged[bit] += nudge * std::sin(static_cast<float>(bit * bit));
  }
  const Layers layers = whole_layers(code.mother());
  const std::vector<double> before = oracle_decode(code, layers, decoder, llrs).posteriors;
  const std::vector<double> after = oracle_decode(code, layers, decoder, nudged).posteriors;
  double largest = 0;
  for (std::size_t bit = 0; bit < before.size(); ++bit) {
    largest = std::max(largest, before[bit] == kInfinity ? 0 : std::abs(after[bit] - before[bit]));
  }
  return largest;
}

}  // namespace spat::test
