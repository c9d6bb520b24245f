// The sum-product check rule, on likelihood ratios.

#if defined(SPAT_CPU_SUM_PRODUCT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SUM_PRODUCT_INL
#undef SPAT_CPU_SUM_PRODUCT_INL
#else
#define SPAT_CPU_SUM_PRODUCT_INL
#endif

#include "kernels/common/saturation.hpp"
#include "kernels/cpu/math-inl.hpp"
#include "kernels/cpu/tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Beliefs are likelihood ratios P(0) / P(1), so no edge needs an exp or a log. Their range is
/// narrow, so it reports the conflicts in which that matters; see ratios::kConflictTanh.
class SumProduct {
 public:
  using Value = Floats;
  static constexpr std::size_t kParts = 1;
  static constexpr bool kHasCheapInputs = false;
  static constexpr bool kUnrolls = true;
  static constexpr bool kFindsConflicts = true;
  static constexpr bool kTakesWeights = false;

  explicit SumProduct(const DecoderParameters& /*parameters*/) : least_product_(splat(1)) {}

  static HWY_INLINE Floats erasure() { return splat(1); }

  static HWY_INLINE Words from_llr(Floats llr) {
    return as<Words>(fast_exp(clamp(llr, -ratios::kLargestLlr, ratios::kLargestLlr)));
  }
  static HWY_INLINE Floats to_llr(Floats belief, std::size_t /*part*/) { return fast_log(belief); }
  static HWY_INLINE Words signs(Floats belief) { return as<Words>(hn::Sub(belief, erasure())); }

  static HWY_INLINE Floats start_sum(Floats belief) { return belief; }

  /// A product may overflow to infinity or 0 before saturate(), but is never NaN, because every
  /// message is finite and positive.
  static HWY_INLINE Floats add(Floats belief, Floats message) { return hn::Mul(belief, message); }

  static HWY_INLINE Floats saturate(Floats belief) {
    return clamp(belief, 1 / ratios::kLargestRatio, ratios::kLargestRatio);
  }

  /// A layered update, in its two halves.
  static HWY_INLINE Floats subtract(Floats belief, Floats message) {
    return hn::Div(belief, message);
  }
  static HWY_INLINE Floats update_posterior(Floats extrinsic, Floats message) {
    return saturate(add(extrinsic, message));
  }

  /// The tanh of half the extrinsic LLR. A true division keeps it within [-1, 1].
  static HWY_INLINE Floats check_input(Floats belief, Floats message) {
    return hn::Div(hn::Sub(belief, message), hn::Add(belief, message));
  }
  /// Every message has the leaf as a factor, so the leaf also applies the saturation.
  static HWY_INLINE Floats leaf_input(Floats belief) {
    return hn::Mul(check_input(belief, erasure()), no_leaf_input());
  }
  static HWY_INLINE Floats no_leaf_input() { return splat(ratios::kLargestTanh); }
  static HWY_INLINE Floats sure_input() { return splat(1); }

  /// A leaf gets the product of the other inputs. A sum of LLRs has the sign of the sum of their
  /// tanh values, and the leaf's input already holds one factor of the limit.
  static HWY_INLINE Words leaf_signs(Floats input, Floats to_leaf) {
    return as<Words>(
        hn::MulAdd(to_leaf, splat(ratios::kLargestTanh * ratios::kLargestTanh), input));
  }

  /// Gives each edge the product of the others; dividing the whole product instead would make
  /// 0 / 0 of a punctured bit. A binary tree does it with short chains of multiplications: node j
  /// has the children 2 j and 2 j + 1, and the nodes from `degree` on are the inputs.
  template <int kDegree, class Inputs, class SendToLeaf, class Send>
  HWY_INLINE void update(int degree, Floats leaf, const Inputs& inputs, Floats* tree,
                         bool updates_leaf, const SendToLeaf& send_to_leaf, const Send& send) {
    if constexpr (kDegree == 0) {
      const Floats all = update_in_fours(degree, leaf, inputs, tree, send);
      least_product_ = hn::Min(least_product_, hn::Mul(all, leaf));
      if (updates_leaf) {
        send_to_leaf(all);
      }
      return;
    }
    const auto below = [&](int node)
                           HWY_ATTR { return node < degree ? tree[node] : inputs[node - degree]; };
    for_each_edge<kDegree>(degree, [&](int step) HWY_ATTR {
      if (const int node = degree - 1 - step; node > 1) {
        tree[node] = hn::Mul(below(2 * node), below(2 * node + 1));
      }
    });
    if (updates_leaf) {
      send_to_leaf(hn::Mul(below(2), below(3)));
    }
    // On the way down, a node comes to hold the product of all that is not below it.
    const auto hand_down = [&](int node, Floats others) HWY_ATTR {
      if (node < degree) {
        tree[node] = others;
      } else {
        send(node - degree, message_of(others));
      }
    };
    for_each_edge<kDegree>(degree, [&](int node) HWY_ATTR {
      if (node == 0) {
        hand_down(1, leaf);
      } else {
        const Floats left = below(2 * node);
        const Floats all_but_left = hn::Mul(tree[node], below(2 * node + 1));
        if (node == 1) {
          least_product_ = hn::Min(least_product_, hn::Mul(all_but_left, left));
        }
        hand_down(2 * node, all_but_left);
        hand_down(2 * node + 1, hn::Mul(tree[node], left));
      }
    });
  }

  /// The message to the last edge alone.
  template <class Input>
  static HWY_INLINE Floats last_message(int degree, Floats leaf, const Input& input) {
    for (int edge = 0; edge + 1 < degree; ++edge) {
      leaf = hn::Mul(leaf, input(edge));
    }
    return message_of(leaf);
  }

  /// Of the tanh values of all of a check's inputs, over the checks that this copy has updated.
  [[nodiscard]] HWY_INLINE Floats least_product() const { return least_product_; }

 private:
  /// For any degree: forward and backward products, kept for every fourth edge. Returns that of
  /// all.
  template <class Inputs, class Send>
  static HWY_INLINE Floats update_in_fours(int degree, Floats leaf, const Inputs& inputs,
                                           Floats* before, const Send& send) {
    const int whole = degree - degree % 4;
    Floats product = sure_input();
    for (int edge = 0; edge < whole; edge += 4) {
      before[edge] = product;
      product = hn::Mul(product, hn::Mul(hn::Mul(inputs[edge], inputs[edge + 1]),
                                         hn::Mul(inputs[edge + 2], inputs[edge + 3])));
    }
    for (int edge = whole; edge < degree; ++edge) {
      before[edge] = product;
      product = hn::Mul(product, inputs[edge]);
    }
    Floats after = leaf;
    for (int edge = degree - 1; edge >= whole; --edge) {
      const Floats input = inputs[edge];
      send(edge, message_of(hn::Mul(before[edge], after)));
      after = hn::Mul(after, input);
    }
    for (int edge = whole - 4; edge >= 0; edge -= 4) {
      const std::array<Floats, 4> four{inputs[edge], inputs[edge + 1], inputs[edge + 2],
                                       inputs[edge + 3]};
      const std::array pairs{hn::Mul(four[0], four[1]), hn::Mul(four[2], four[3])};
      const Floats outside = hn::Mul(before[edge], after);
      for_each_edge<4>(4, [&](int place) HWY_ATTR {
        send(edge + place,
             message_of(hn::Mul(hn::Mul(outside, pairs[1 - place / 2]), four[place ^ 1])));
      });
      after = hn::Mul(after, hn::Mul(pairs[0], pairs[1]));
    }
    return product;
  }

  static HWY_INLINE Floats message_of(Floats tanh) {
    return rough_quotient(hn::Add(splat(1), tanh), hn::Sub(splat(1), tanh));
  }

  Floats least_product_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
