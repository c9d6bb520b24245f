// The pushes and the tilt of kernels/common/bias.hpp, for a vector of frames.

#if defined(SPAT_CPU_BIAS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_BIAS_INL
#undef SPAT_CPU_BIAS_INL
#else
#define SPAT_CPU_BIAS_INL
#endif

#include <bit>

#include "kernels/common/bias.hpp"
#include "kernels/cpu/tables.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

class VectorMap {
 public:
  explicit VectorMap(const NoiseMap& map) : offset_(splat(map.offset)) {
    for (int index = 0; index < kKnots; ++index) {
      knots_[index] = splat(map.knots[index]);
      slopes_[index] = splat(map.slopes[index]);
    }
  }

  HWY_INLINE Floats operator()(Floats noise) const {
    Floats mapped = hn::Add(noise, offset_);
    for_each_edge<kKnots>(0, [&](int index) HWY_ATTR {
      mapped = hn::MulAdd(slopes_[index], hn::Min(noise, knots_[index]), mapped);
    });
    return mapped;
  }

 private:
  Floats offset_;
  std::array<Floats, kKnots> knots_;
  std::array<Floats, kKnots> slopes_;
};

/// Workspace::pushes is zero between its uses.
template <class Vector>
HWY_INLINE Vector take_pushed(float* place) {
  const auto value = load<Vector>(place);
  store(splat(0), place);
  return value;
}

struct Unbiased {
  HWY_INLINE Floats operator()(Floats noise, std::uint32_t /*variable*/) const { return noise; }
  HWY_INLINE void operator()(std::uint32_t /*axis*/, Words& /*label*/, Floats& /*noise*/) const {}
};

/// For BPSK, and the Tables::frames frames that start at `first`.
class BiasedPositions {
 public:
  BiasedPositions(const Tables& tables, const Transmission& link, std::uint64_t first,
                  float* shifts)
      : map_(link.bias->tilt.outer), shifts_(shifts) {
    for (std::size_t lane = 0; lane < tables.frames; ++lane) {
      const FramePushes pushes(*link.bias, link.seed, link.stream, first + lane);
      for (std::uint32_t index = 0; index < pushes.count(); ++index) {
        const Place place = pushes.place(index);
        shifts[tables.slot_at[place.axis] * tables.frames + lane] =
            pushes.outcome(index, place).shift;
      }
    }
  }

  HWY_INLINE Floats operator()(Floats noise, std::uint32_t variable) const {
    return map_(hn::Add(noise, take_pushed<Floats>(shifts_ + variable * kLanes)));
  }

 private:
  VectorMap map_;
  float* shifts_;
};

/// For symbols, and the kLanes frames that start at `first`. Each axis has a vector of shifts, and
/// one of labels, which count from 1.
class BiasedAxes {
 public:
  BiasedAxes(const Tables& tables, const Transmission& link, std::uint64_t first, float* pushed)
      : outer_(link.bias->tilt.outer),
        inner_(link.bias->tilt.inner),
        pushed_(pushed),
        outermost_(outermost_label(tables.modulation.bits_per_axis)) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const FramePushes pushes(*link.bias, link.seed, link.stream, first + lane);
      for (std::uint32_t index = 0; index < pushes.count(); ++index) {
        const Place place = pushes.place(index);
        const auto [label, shift] = pushes.outcome(index, place);
        pushed[2 * kLanes * place.axis + lane] = shift;
        pushed[2 * kLanes * place.axis + kLanes + lane] = std::bit_cast<float>(label + 1);
      }
    }
  }

  HWY_INLINE void operator()(std::uint32_t axis, Words& label, Floats& noise) const {
    noise = hn::Add(noise, take_pushed<Floats>(pushed_ + 2 * kLanes * axis));
    const auto drawn = take_pushed<Words>(pushed_ + 2 * kLanes * axis + kLanes);
    if (outermost_ == 0) {
      noise = outer_(noise);
      return;
    }
    label = hn::IfThenElse(hn::Eq(drawn, hn::Zero(WordTag())), label,
                           hn::Sub(drawn, hn::Set(WordTag(), 1)));
    const Words outermost = hn::Set(WordTag(), outermost_);
    noise = hn::IfThenElse(hn::RebindMask(FloatTag(), hn::Eq(hn::And(label, outermost), outermost)),
                           outer_(noise), hn::CopySign(inner_(hn::Neg(hn::Abs(noise))), noise));
  }

 private:
  VectorMap outer_;
  VectorMap inner_;
  float* pushed_;
  std::uint32_t outermost_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
