// The mapper and both demappers, for one axis of a symbol.
#if defined(SPAT_CPU_DEMAPPER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_DEMAPPER_INL
#undef SPAT_CPU_DEMAPPER_INL
#else
#define SPAT_CPU_DEMAPPER_INL
#endif

#include <array>

#include "kernels/common/mapping.hpp"
#include "kernels/cpu/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// The channel of one symbol, on the scale of the mapper's amplitudes.
struct SymbolChannel {
  /// From 1 / sigma^2.
  static HWY_INLINE SymbolChannel of(Floats precision) {
    const Floats root = hn::Sqrt(precision);
    return {.precision = precision,
            .root_precision = root,
            .half_sigma = hn::Div(splat(0.5F), hn::Max(root, splat(kLeastRootPrecision)))};
  }

  Floats precision;
  Floats root_precision;
  Floats half_sigma;
};

/// For each bit of an axis, `compare` of the values for its 0 and its 1. Each of those is `merge`
/// of the values of the labels that have it.
template <int kBits, class Merge, class Compare>
HWY_INLINE std::array<Floats, kBits> by_bit(std::array<Floats, 1U << kBits> values,
                                            const Merge& merge, const Compare& compare) {
  std::array<Floats, kBits> results;
  // Each round takes the top bit, and then merges its two values for the bits below.
  for_each_edge<kBits>(0, [&](int round) HWY_ATTR {
    const int half = 1 << (kBits - 1 - round);
    Floats zero = values[0];
    Floats one = values[half];
#pragma GCC unroll 16
    for (int label = 0; label < half; ++label) {
      zero = label == 0 ? zero : merge(zero, values[label]);
      one = label == 0 ? one : merge(one, values[half + label]);
      values[label] = merge(values[label], values[half + label]);
    }
    results[kBits - 1 - round] = compare(zero, one);
  });
  return results;
}

template <int kBits>
HWY_INLINE std::array<Floats, kBits> exact_llrs(Floats amplitude, Floats noise,
                                                const SymbolChannel& channel) {
  // The log likelihood of an amplitude a is a (seen - precision a / 2), but for a constant.
  const Floats seen =
      hn::MulAdd(channel.precision, amplitude, hn::Mul(channel.root_precision, noise));
  if constexpr (kBits == 1) {
    return {hn::Add(seen, seen)};
  }
  std::array<Floats, 1U << kBits> metrics;
  for_each_edge<1 << kBits>(0, [&](int label) HWY_ATTR {
    const auto other = static_cast<float>(amplitude_of(label, kBits));
    metrics[label] = hn::Mul(splat(other), hn::MulAdd(channel.precision, splat(-other / 2), seen));
  });
  Floats largest = splat(0);
  const auto max_log = by_bit<kBits>(
      metrics, [](Floats one, Floats other) HWY_ATTR { return hn::Max(one, other); },
      [&](Floats zero, Floats one) HWY_ATTR {
        largest = hn::Max(zero, one);
        return hn::Sub(zero, one);
      });
  for_each_edge<1 << kBits>(0, [&](int label) HWY_ATTR {
    metrics[label] = fast_exp(hn::Max(hn::Sub(metrics[label], largest), splat(kLeastMetric)));
  });
  auto llrs = by_bit<kBits>(
      metrics, [](Floats one, Floats other) HWY_ATTR { return hn::Add(one, other); },
      [](Floats zero, Floats one) HWY_ATTR { return fast_log(hn::Div(zero, one)); });
  for_each_edge<kBits>(0, [&](int bit) HWY_ATTR {
    llrs[bit] =
        hn::IfThenElse(hn::Gt(hn::Abs(max_log[bit]), splat(kMaxLogLlr)), max_log[bit], llrs[bit]);
  });
  return llrs;
}

/// By the closed form of mapping.hpp.
template <int kBits>
HWY_INLINE std::array<Floats, kBits> max_log_llrs(Floats amplitude, Floats noise,
                                                  const SymbolChannel& channel) {
  std::array<Floats, kBits> llrs;
  const Floats factor = hn::Add(channel.precision, channel.precision);
  Floats half = hn::MulAdd(noise, channel.half_sigma, hn::Mul(amplitude, splat(0.5F)));
  for_each_edge<kBits>(0, [&](int bit) HWY_ATTR {
    const Floats distance = hn::Abs(half);
    const Floats nearest = hn::Min(hn::Ceil(distance), splat(amplitudes_a_side(kBits, bit)));
    const Floats rise = hn::Sub(hn::MulAdd(distance, splat(2), splat(1)), nearest);
    llrs[bit] = bit + 1 == kBits ? hn::Mul(hn::Add(half, half), factor)
                                 : hn::Mul(hn::Mul(nearest, rise), hn::Xor(factor, sign_of(half)));
    half = hn::Sub(splat(amplitudes_a_side(kBits, bit) / 2), distance);
  });
  return llrs;
}

/// The LLRs of one axis, each in favour of the bit sent. The lowest bits of `scrambled` are those
/// of the label from bit 1 on.
template <int kBits, bool kMaxLog>
HWY_INLINE std::array<Floats, kBits> pass_axis(Words scrambled, Floats noise,
                                               const SymbolChannel& channel) {
  const auto sign = [&](int bit) HWY_ATTR {
    return sign_of(as<Floats>(hn::ShiftLeftSame(scrambled, 32 - bit)));
  };
  Floats amplitude = splat(1);
#pragma GCC unroll 4
  for (int bit = kBits - 1; bit > 0; --bit) {
    amplitude = hn::Sub(splat(1 << (kBits - bit)), hn::Xor(amplitude, sign(bit)));
  }
  std::array<Floats, kBits> llrs;
  if constexpr (kMaxLog) {
    llrs = max_log_llrs<kBits>(amplitude, noise, channel);
  } else {
    llrs = exact_llrs<kBits>(amplitude, noise, channel);
  }
#pragma GCC unroll 4
  for (int bit = 1; bit < kBits; ++bit) {
    llrs[bit] = hn::Xor(llrs[bit], sign(bit));
  }
  return llrs;
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
