#include "kernels/cpu/weighing.hpp"

#include <algorithm>

#include "kernels/cpu/kernels.hpp"
#include "kernels/cpu/targets.hpp"

#define HWY_TARGET_INCLUDE "kernels/cpu/weighing.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/bias-inl.hpp"
#include "kernels/cpu/noise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {
namespace {

HWY_INLINE Floats load_any(const float* from) { return hn::LoadU(FloatTag(), from); }
HWY_INLINE float total(Floats values) { return hn::GetLane(hn::SumOfLanes(FloatTag(), values)); }

void draw_normals(const Transmission& link, std::span<const std::uint32_t> quads, float* noise) {
  constexpr std::size_t kAbreast = 4;
  const NormalSource source(link, link.first_frame, 1);
  HWY_ALIGN std::array<float, kAbreast * 4 * kLanes> drawn;
  std::array<float*, kAbreast> places{};
  for (std::size_t vector = 0; vector < kAbreast; ++vector) {
    places[vector] = &drawn[vector * 4 * kLanes];
  }
  while (!quads.empty()) {
    std::array<std::uint32_t, kAbreast * kLanes> some{};
    const std::size_t count = std::min(quads.size(), some.size());
    std::copy_n(quads.begin(), count, some.begin());
    quads = quads.subspan(count);
    std::array<Words, kAbreast> numbers;
    for (std::size_t vector = 0; vector < kAbreast; ++vector) {
      numbers[vector] = hn::LoadU(WordTag(), &some[vector * kLanes]);
    }
    source.draw_words<true>(numbers, places.data());
    NormalSource::transform(places);
    for (std::size_t quad = 0; quad < count; ++quad) {
      for (std::size_t member = 0; member < 4; ++member) {
        noise[4 * some[quad] + member] = places[quad / kLanes][member * kLanes + quad % kLanes];
      }
    }
  }
}

void map_values(const NoiseMap& map, std::span<float> values) {
  const VectorMap mapped(map);
  for (std::size_t at = 0; at < values.size(); at += kLanes) {
    hn::StoreU(mapped(load_any(&values[at])), FloatTag(), &values[at]);
  }
}

std::array<Moments, kKnots + 1> moments_of(const std::array<float, kKnots>& knots,
                                           std::span<const float> values) {
  std::array<Moments, kKnots + 1> moments{};
  for (std::size_t index = 0; index < moments.size(); ++index) {
    const Floats knot = splat(index < kKnots ? knots[index] : 1e30F);
    Floats count = splat(0);
    Floats sum = splat(0);
    Floats squares = splat(0);
    const auto add = [&](hn::Mask<FloatTag> is_in, Floats value) HWY_ATTR {
      const Floats own = hn::IfThenElseZero(is_in, value);
      count = hn::Add(count, hn::IfThenElseZero(is_in, splat(1)));
      sum = hn::Add(sum, own);
      squares = hn::MulAdd(own, own, squares);
    };
    std::size_t at = 0;
    for (; at + kLanes <= values.size(); at += kLanes) {
      const Floats value = load_any(values.data() + at);
      add(hn::Lt(value, knot), value);
    }
    const Floats rest = load_any(values.data() + at);
    add(hn::And(hn::FirstN(FloatTag(), values.size() - at), hn::Lt(rest, knot)), rest);
    moments[index] = {total(count), total(sum), total(squares)};
  }
  return moments;
}

/// For kVectors vectors of rotations, from `first` on.
template <int kVectors>
HWY_INLINE Floats ratios_of(std::span<const Push> pushes, const PushTerms& terms,
                            std::uint32_t first, std::uint32_t rotations) {
  std::array<Floats, kVectors> logs;
  logs.fill(splat(0));
  float common = 0;
  for (const Push& push : pushes) {
    const std::uint32_t at = 2 * push.start + push.offset + first;
    const Floats strength = splat(push.strength);
    if (terms.constant == nullptr) {
      common += push.strength * push.strength * terms.square[at];
    }
    for_each_edge<kVectors>(0, [&](int vector) HWY_ATTR {
      const std::size_t own = at + vector * kLanes;
      Floats linear = load_any(terms.linear + own);
      if (terms.constant != nullptr) {
        linear = hn::NegMulAdd(strength, load_any(terms.square + own), linear);
        logs[vector] = hn::Add(logs[vector], load_any(terms.constant + own));
      }
      logs[vector] = hn::MulAdd(strength, linear, logs[vector]);
    });
  }
  Floats sum = splat(0);
  for_each_edge<kVectors>(0, [&](int vector) HWY_ATTR {
    const Floats ratio =
        fast_exp(clamp(hn::Sub(logs[vector], splat(common)), -kLargestLogRatio, kLargestLogRatio));
    sum = hn::Add(sum, hn::IfThenElseZero(
                           hn::FirstN(FloatTag(), rotations - first - vector * kLanes), ratio));
  });
  return sum;
}

void set_ratios(const BiasTables& bias, const PushTerms& terms, float* sums) {
  for (std::uint32_t index = 0; index < bias.set_count; ++index) {
    const PushedSet set = bias.sets[index];
    const std::span pushes(bias.pushes + set.first_push, set.pushes);
    Floats sum = splat(0);
    std::uint32_t first = 0;
    for (; first + 3 * kLanes < set.rotations; first += 4 * kLanes) {
      sum = hn::Add(sum, ratios_of<4>(pushes, terms, first, set.rotations));
    }
    for (; first + kLanes < set.rotations; first += 2 * kLanes) {
      sum = hn::Add(sum, ratios_of<2>(pushes, terms, first, set.rotations));
    }
    if (first < set.rotations) {
      sum = hn::Add(sum, ratios_of<1>(pushes, terms, first, set.rotations));
    }
    sums[index] = total(sum);
  }
}

constexpr Weighing kWeighing{
    .draw = draw_normals, .map = map_values, .moments = moments_of, .set_ratios = set_ratios};

}  // namespace
}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spat::cpu {

const Weighing& weighing() {
  static const Weighing* const kFastest = [] {
    const std::array<const Weighing*, kMostTargets> all SPAT_EACH_TARGET(kWeighing);
    return all.at(std::ranges::find_if(targets(), [](const Target& target) {
                    return target.kernels != nullptr;
                  })->index);
  }();
  return *kFastest;
}

}  // namespace spat::cpu
#endif
