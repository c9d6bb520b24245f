#include "tests/support/oracle.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace spat::test {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// The limits that docs/method.md states.
constexpr double kMessageLimit = 24 * std::numbers::ln2;
constexpr double kChannelLimit = 100 * std::numbers::ln2;

double check_message(const Decoder& decoder, const std::vector<double>& inputs, std::size_t to) {
  double product = 1;
  double least = kInfinity;
  double sign = 1;
  for (std::size_t from = 0; from < inputs.size(); ++from) {
    if (from != to) {
      product *= decoder.rule == Rule::kSpa ? std::tanh(inputs[from] / 2) : 1;
      least = std::min(least, std::abs(inputs[from]));
      sign *= inputs[from] < 0 ? -1 : 1;
    }
  }
  double message = sign * least;
  if (decoder.rule == Rule::kSpa) {
    message = 2 * std::atanh(product);
  } else if (decoder.rule == Rule::kOffsetMinSum) {
    message = sign * std::max(least - decoder.offset, 0.0);
  } else if (decoder.rule == Rule::kNormalizedMinSum) {
    message *= decoder.scale;
  }
  return std::clamp(message, -kMessageLimit, kMessageLimit);
}

class Oracle {
 public:
  Oracle(const Code& code, const Layers& layers, const Decoder& decoder,
         std::span<const float> llrs)
      : code_(code),
        layers_(layers),
        decoder_(decoder),
        copies_(code.copies()),
        posteriors_(code.mother().length()) {
    for (int bit = 0; bit < code.n(); ++bit) {
      posteriors_[code.sent()[bit]] += llrs[bit];
    }
    for (int position = 0; position < code.mother().length(); ++position) {
      posteriors_[position] = code.is_filler(position) ? kInfinity
                                                       : std::clamp(posteriors_[position],
                                                                    -kChannelLimit, kChannelLimit);
    }
    for (const auto& layer : layers) {
      auto& messages = messages_.emplace_back();
      for (const auto& check : layer) {
        messages.emplace_back(check.size());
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
    result_.all_posteriors = posteriors_;
    for (const int position : code_.information()) {
      result_.posteriors.push_back(posteriors_[position]);
    }
    return result_;
  }

 private:
  // A check counts only if its own parity bit, the last one, is sent.
  [[nodiscard]] bool is_kept(std::size_t row, const std::vector<int>& check) const {
    return !has_own_bit(code_.mother(), row) || copies_[check.back()] > 0;
  }

  void iterate() {
    std::vector<double> before = posteriors_;
    for (const int row :
         complete_layer_order(decoder_.layer_order, static_cast<int>(layers_.size()))) {
      if (decoder_.schedule == Schedule::kLayered) {
        before = posteriors_;
      }
      for (std::size_t index = 0; index < layers_[row].size(); ++index) {
        update(row, layers_[row][index], before, messages_[row][index]);
      }
    }
  }

  void update(int row, const std::vector<int>& check, const std::vector<double>& before,
              std::vector<double>& messages) {
    std::vector<double> inputs(check.size());
    for (std::size_t edge = 0; edge < check.size(); ++edge) {
      inputs[edge] = before[check[edge]] - messages[edge];
    }
    for (std::size_t edge = 0; edge < check.size(); ++edge) {
      const double message = check_message(decoder_, inputs, edge);
      posteriors_[check[edge]] += message - messages[edge];
      messages[edge] = message;
      if (is_kept(row, check) && !code_.is_filler(check[edge])) {
        result_.largest_message = std::max(result_.largest_message, std::abs(message));
      }
    }
  }

  bool checks_hold() {
    bool hold = true;
    for (std::size_t row = 0; row < layers_.size(); ++row) {
      for (const auto& check : layers_[row]) {
        if (!is_kept(row, check)) {
          continue;
        }
        bool odd = false;
        for (const int position : check) {
          odd = odd != (posteriors_[position] < 0);
          if (posteriors_[position] != 0) {
            result_.closest_call = std::min(result_.closest_call, std::abs(posteriors_[position]));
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
  std::vector<double> posteriors_;
  std::vector<std::vector<std::vector<double>>> messages_;
  OracleResult result_;
};

}  // namespace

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
    largest = std::max(largest, std::abs(after[bit] - before[bit]));
  }
  return largest;
}

}  // namespace spat::test
