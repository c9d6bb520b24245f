#include "spat/integer_trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "host/backend/parameters.hpp"
#include "host/text/frame_lines.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"
#include "spat/stop.hpp"
#include "spat/test_vectors.hpp"

namespace spat {
namespace {

/// Min-sum on one edge at a time.
class MessageModel {
 public:
  MessageModel(const UpdateOrder& order, std::vector<int> channel)
      : order_(order),
        channel_(std::move(channel)),
        posteriors_(channel_),
        messages_(order.variables.size()) {}

  [[nodiscard]] const std::vector<int>& posteriors() const { return posteriors_; }
  [[nodiscard]] const std::vector<int>& messages() const { return messages_; }

  /// `iteration` counts from 0.
  void update_layer(int iteration, int layer) {
    for (int check = order_.layer_starts[layer]; check < order_.layer_starts[layer + 1]; ++check) {
      int edge = order_.check_starts[check];
      for (const int input : renew(check, iteration * order_.layers() + layer)) {
        posteriors_[order_.variables[edge]] = saturated(input + messages_[edge]);
        ++edge;
      }
    }
  }

  void update_layers(int iteration) {
    for (int layer = 0; layer < order_.layers(); ++layer) {
      update_layer(iteration, layer);
    }
  }

  void flood(int iteration) {
    for (int layer = 0; layer < order_.layers(); ++layer) {
      for (int check = order_.layer_starts[layer]; check < order_.layer_starts[layer + 1];
           ++check) {
        renew(check, iteration * order_.layers() + layer);
      }
    }
    posteriors_ = channel_;
    for (std::size_t edge = 0; edge < messages_.size(); ++edge) {
      posteriors_[order_.variables[edge]] += messages_[edge];
    }
    for (int& posterior : posteriors_) {
      posterior = saturated(posterior);
    }
  }

 private:
  [[nodiscard]] int saturated(int value) const {
    return std::clamp(value, -order_.posterior_limit, order_.posterior_limit);
  }

  /// Renews the messages of a check, and returns its inputs.
  std::span<const int> renew(int check, int step) {
    const int first = order_.check_starts[check];
    const int end = order_.check_starts[check + 1];
    inputs_.clear();
    int least = order_.posterior_limit;
    int second = least;
    bool is_odd = false;
    for (int edge = first; edge < end; ++edge) {
      const int variable = order_.variables[edge];
      const int input = edge + 1 == end && order_.has_leaf[check] != 0
                            ? channel_[variable]
                            : saturated(posteriors_[variable] - messages_[edge]);
      inputs_.push_back(input);
      second = std::min(second, std::max(least, std::abs(input)));
      least = std::min(least, std::abs(input));
      is_odd = is_odd != (input < 0);
    }
    constexpr int kOne = 1 << Quantization::kScaleBits;
    for (int edge = first; edge < end; ++edge) {
      const int input = inputs_[edge - first];
      const int others = std::abs(input) == least ? second : least;
      const int scaled = (others * order_.scales[step] + kOne / 2) / kOne;
      const int magnitude = std::clamp(scaled - order_.offsets[step], 0, order_.message_limit);
      messages_[edge] = is_odd != (input < 0) ? -magnitude : magnitude;
    }
    return inputs_;
  }

  const UpdateOrder& order_;
  std::vector<int> channel_;
  std::vector<int> posteriors_;
  std::vector<int> messages_;
  std::vector<int> inputs_;
};

void append(std::vector<std::int16_t>& list, std::span<const int> values) {
  std::ranges::transform(values, std::back_inserter(list),
                         [](int value) { return static_cast<std::int16_t>(value); });
}

}  // namespace

UpdateOrder::UpdateOrder(const System& system)
    : message_limit(parameters_of(system).fixed.message_limit),
      posterior_limit(parameters_of(system).fixed.posterior_limit) {
  if (integer_bits(system.decoder.precision) == 0) {
    throw InputError("only i8 and i16 have integers; give --precision, with a min-sum --rule");
  }
  const DecodingGraph& graph = *system.graph;
  for (const int row : decoding_order(system)) {
    for (int check = graph.row_starts[row]; check < graph.row_starts[row + 1]; ++check) {
      std::ranges::copy(graph.checks[check], std::back_inserter(variables));
      check_starts.push_back(static_cast<int>(variables.size()));
      has_leaf.push_back(graph.mother->leaves[row] >= 0 ? 1 : 0);
    }
    if (std::ssize(has_leaf) > layer_starts.back()) {
      rows.push_back(row);
      layer_starts.push_back(static_cast<int>(has_leaf.size()));
    }
  }
  posterior_steps = system.decoder.schedule == Schedule::kLayered ? layers() : 1;
  // A matrix without blocks has a layer for each check, and so n times n - k posteriors.
  if (trace_values(system, *this) > limits::kVectorValues) {
    posterior_steps = 1;
  }
  if (trace_values(system, *this) > limits::kVectorValues) {
    throw InputError(fmt::format(
        "one frame has over {} messages and posteriors; lower --iterations to {}",
        limits::kVectorValues,
        (limits::kVectorValues - graph.variables()) / (variables.size() + graph.variables())));
  }
  for (int iteration = 1; iteration <= system.decoder.iterations; ++iteration) {
    for (const int row : rows) {
      const Weight weight = weight_at(system.decoder, iteration, row);
      offsets.push_back(weight.fixed_offset);
      scales.push_back(weight.fixed_scale);
    }
  }
}

std::uint64_t trace_values(const System& system, const UpdateOrder& order) {
  const std::uint64_t steps = order.posterior_steps;
  return system.decoder.iterations * (order.variables.size() + steps * system.graph->variables()) +
         system.graph->variables();
}

IntegerTrace trace_integers(const System& system, const UpdateOrder& order,
                            std::span<const float> llrs, const CpuSettings& settings) {
  const double step_llr = fixed_point_of(system.decoder).llr_step;
  IntegerTrace trace;
  std::optional<MessageModel> model;
  int layer = 0;
  const auto follow = [&](const TraceStep& step) {
    StopScope::throw_if_stopped();
    std::vector<int> posteriors(step.posteriors.size());
    std::ranges::transform(step.posteriors, posteriors.begin(), [&](float llr) {
      return static_cast<int>(std::lround(llr / step_llr));
    });
    if (!model) {
      append(trace.channel, posteriors);
      model.emplace(order, std::move(posteriors));
      return;
    }
    if (step.row) {
      model->update_layer(step.iteration - 1, layer);
      layer = (layer + 1) % order.layers();
    } else if (system.decoder.schedule == Schedule::kLayered) {
      model->update_layers(step.iteration - 1);
    } else {
      model->flood(step.iteration - 1);
    }
    if (model->posteriors() != posteriors) {
      throw std::logic_error("the messages do not give the decoder's posteriors; report this bug");
    }
    append(trace.posteriors, posteriors);
    if (layer == 0) {
      append(trace.messages, model->messages());
    }
  };
  const Answer answer =
      trace_decoder(system, llrs, follow, settings, /*by_layer=*/order.posterior_steps > 1);
  trace.decisions = decisions_of(answer.posteriors);
  trace.iterations = answer.iterations.front();
  trace.checks_hold = answer.checks_hold.front() != 0;
  return trace;
}

}  // namespace spat
