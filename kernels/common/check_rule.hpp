#pragma once

#include "kernels/common/parameters.hpp"

namespace spat {

/// A check rule in one arithmetic, as the schedules of both back ends use it. Its `Value` is a
/// belief or a message in the rule's own domain, such as LLRs or likelihood ratios, for as many
/// frames as share a register.
///
/// The check-node update itself differs by back end, since one streams vectors and the other holds
/// a check in registers. kernels/cpu/min_sum-inl.hpp and kernels/cuda/min_sum.cuh show each form.
template <class Rule>
concept CheckRule =
    // NOLINTNEXTLINE(readability-redundant-typename): CUDA 12.2 and 12.4 need it.
    requires(const DecoderParameters& parameters, const Rule& rule, typename Rule::Value& value) {
      Rule(parameters);
      // Whether code for each check degree pays.
      Rule::kUnrolls;
      // Whether its range is so narrow that it defers some frames to the log domain.
      Rule::kFindsConflicts;
      // Whether it has set_weight(), for a scale and an offset that change as it decodes.
      Rule::kTakesWeights;
      // An LLR of 0.
      value = Rule::erasure();
      // A belief with a message added or taken out, and a belief held to its range.
      value = Rule::add(value, value);
      value = rule.subtract(value, value);
      value = rule.saturate(value);
      // The variable-to-check message, from a belief and the edge's last check-to-variable message.
      value = Rule::check_input(value, value);
      // The same for a parity bit of degree 1, and what stands in for it in a check without one.
      value = Rule::leaf_input(value);
      value = rule.no_leaf_input();
    };

}  // namespace spat
