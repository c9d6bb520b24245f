#include "tests/support/integer_oracle.hpp"

#include <algorithm>
#include <cmath>

#include "tests/support/oracle.hpp"

namespace spat::test {
namespace {

struct Check {
  std::vector<int> positions;
  std::vector<int> messages;
  /// Whether the last position is a parity bit of degree 1.
  bool has_leaf;
  int row;
};

class IntegerOracle {
 public:
  IntegerOracle(const Code& code, const Decoder& decoder, std::span<const float> llrs)
      : code_(code), decoder_(decoder), fixed_(fixed_point_of(decoder)) {
    std::vector<float> sums(code.mother().length());
    for (int bit = 0; bit < code.n(); ++bit) {
      sums[code.sent()[bit]] += std::clamp(llrs[bit], -0x1p100F, 0x1p100F);
    }
    const auto most = static_cast<float>(largest(fixed_.channel_bits));
    auto factor = static_cast<float>(1 / fixed_.llr_step);
    if (factor < 1 / fixed_.llr_step) {
      factor = std::nextafter(factor, 1e30F);
    }
    for (const float sum : sums) {
      const float steps = sum * factor;
      channel_.push_back(static_cast<int>(std::clamp(std::round(steps), -most, most)));
    }
    posteriors_ = channel_;

    const Layers whole = whole_layers(code.mother());
    const std::vector<int> copies = code.copies();
    const std::vector<int> own = own_blocks(code);
    for (const int row :
         complete_layer_order(decoder.layer_order, static_cast<int>(whole.size()))) {
      std::vector<Check> layer;
      for (std::vector<int> positions : whole[row]) {
        // A row's own bit comes last.
        std::ranges::stable_partition(
            positions, [&](int position) { return position / code.mother().lifting != own[row]; });
        if (is_kept(code, own[row], positions, copies)) {
          layer.push_back({.positions = positions,
                           .messages = std::vector<int>(positions.size()),
                           .has_leaf = own[row] >= 0,
                           .row = row});
        }
      }
      if (!layer.empty()) {
        layers_.push_back(layer);
      }
    }
  }

  IntegerResult run() {
    IntegerResult result{.trace = {posteriors_}};
    while (result.iterations < decoder_.iterations) {
      done_ = result.iterations++;
      if (decoder_.schedule == Schedule::kFlooding) {
        flood();
        result.trace.push_back(posteriors_);
      } else {
        for (std::vector<Check>& layer : layers_) {
          update(layer);
          result.trace.push_back(posteriors_);
        }
      }
      if (decoder_.early_stop && checks_hold()) {
        break;
      }
    }
    result.checks_hold = checks_hold();
    return result;
  }

 private:
  static int largest(int bits) { return (1 << bits) / 2 - 1; }
  [[nodiscard]] int saturated(int value) const {
    return std::clamp(value, -largest(fixed_.posterior_bits), largest(fixed_.posterior_bits));
  }

  [[nodiscard]] int corrected(int magnitude, int row) const {
    const double scale = weight_in(decoder_.scales, decoder_.scale, done_, row);
    const double offset = weight_in(decoder_.offsets, decoder_.offset, done_, row);
    if (decoder_.rule == Rule::kNormalizedMinSum) {
      magnitude = static_cast<int>(std::round(magnitude * std::round(scale * 32768) / 32768));
    } else if (decoder_.rule == Rule::kOffsetMinSum) {
      magnitude -= static_cast<int>(std::round(offset / fixed_.llr_step));
    }
    if (decoder_.message_limit != 0) {
      magnitude = std::min<int>(magnitude, std::lround(decoder_.message_limit / fixed_.llr_step));
    }
    return std::clamp(magnitude, 0, largest(fixed_.message_bits));
  }

  /// Renews the check's messages, and returns its inputs.
  std::vector<int> renew(Check& check) const {
    std::vector<int> inputs;
    for (std::size_t edge = 0; edge < check.positions.size(); ++edge) {
      const int position = check.positions[edge];
      inputs.push_back(code_.is_filler(position)
                           ? largest(fixed_.posterior_bits)
                           : saturated(posteriors_[position] - check.messages[edge]));
    }
    if (check.has_leaf) {
      inputs.back() = channel_[check.positions.back()];
    }
    for (std::size_t to = 0; to < inputs.size(); ++to) {
      int least = largest(fixed_.posterior_bits);
      int sign = 1;
      for (std::size_t from = 0; from < inputs.size(); ++from) {
        if (from != to) {
          least = std::min(least, std::abs(inputs[from]));
          sign *= inputs[from] < 0 ? -1 : 1;
        }
      }
      check.messages[to] = sign * corrected(least, check.row);
    }
    return inputs;
  }

  void update(std::vector<Check>& layer) {
    for (Check& check : layer) {
      const std::vector<int> inputs = renew(check);
      for (std::size_t edge = 0; edge < inputs.size(); ++edge) {
        posteriors_[check.positions[edge]] = saturated(inputs[edge] + check.messages[edge]);
      }
    }
  }

  void flood() {
    std::vector<int> sums = channel_;
    for (std::vector<Check>& layer : layers_) {
      for (Check& check : layer) {
        renew(check);
        for (std::size_t edge = 0; edge < check.positions.size(); ++edge) {
          sums[check.positions[edge]] += check.messages[edge];
        }
      }
    }
    std::ranges::transform(sums, posteriors_.begin(), [&](int sum) { return saturated(sum); });
  }

  [[nodiscard]] bool checks_hold() const {
    const auto is_one = [&](int position) {
      return !code_.is_filler(position) && posteriors_[position] < 0;
    };
    return std::ranges::all_of(layers_, [&](const std::vector<Check>& layer) {
      return std::ranges::all_of(layer, [&](const Check& check) {
        return std::ranges::count_if(check.positions, is_one) % 2 == 0;
      });
    });
  }

  const Code& code_;
  const Decoder& decoder_;
  FixedPoint fixed_;
  /// Iterations.
  int done_ = 0;
  std::vector<int> channel_;
  std::vector<int> posteriors_;
  std::vector<std::vector<Check>> layers_;
};

}  // namespace

IntegerResult integer_decode(const Code& code, const Decoder& decoder,
                             std::span<const float> llrs) {
  return IntegerOracle(code, decoder, llrs).run();
}

std::vector<float> llrs_at(const std::vector<int>& posteriors, const std::vector<int>& positions,
                           const Decoder& decoder) {
  const auto step = static_cast<float>(fixed_point_of(decoder).llr_step);
  std::vector<float> llrs(positions.size());
  std::ranges::transform(positions, llrs.begin(), [&](int position) {
    return static_cast<float>(posteriors[position]) * step;
  });
  return llrs;
}

}  // namespace spat::test
