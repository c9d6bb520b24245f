// The arithmetic of min-sum in f32.

#if defined(SPAT_CPU_FLOATING_POINT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_FLOATING_POINT_INL
#undef SPAT_CPU_FLOATING_POINT_INL
#else
#define SPAT_CPU_FLOATING_POINT_INL
#endif

#include <limits>

#include "kernels/common/saturation.hpp"
#include "kernels/cpu/tables.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// A posterior is a sum of terms up to kLargestLlr, and needs no limit of its own.
class FloatingPoint {
 public:
  using Value = Floats;
  static constexpr std::size_t kParts = 1;

  explicit FloatingPoint(const DecoderParameters& parameters) : limit_(parameters.message_limit) {
    set_weight({.scale = parameters.scale, .offset = parameters.offset});
  }

  void set_weight(Weight weight) {
    scale_ = weight.scale;
    offset_ = weight.offset;
    corrected_ = scale_ != 1 || offset_ != 0;
    largest_ = corrected_ ? std::numeric_limits<float>::max() : limit_;
  }

  static HWY_INLINE Words from_llr(Floats llr) {
    return as<Words>(clamp(llr, -kLargestLlr, kLargestLlr));
  }
  static HWY_INLINE Floats to_llr(Floats belief, std::size_t /*part*/) { return belief; }
  /// The sum turns -0 into 0.
  static HWY_INLINE Words signs(Floats belief) { return as<Words>(hn::Add(belief, splat(0))); }
  static HWY_INLINE Floats sure_input() { return splat(std::numeric_limits<float>::max()); }

  static HWY_INLINE Floats start_sum(Floats belief) { return belief; }
  static HWY_INLINE Floats add(Floats belief, Floats message) { return hn::Add(belief, message); }

  static HWY_INLINE Floats saturate(Floats belief) { return belief; }

  [[nodiscard]] bool is_corrected() const { return corrected_; }

 protected:
  static HWY_INLINE Floats difference(Floats belief, Floats message) {
    return hn::Sub(belief, message);
  }
  /// `value`, negated where the top bit of `signs` is set.
  static HWY_INLINE Floats flip(Floats value, Floats signs) {
    return hn::Xor(value, sign_of(signs));
  }

  /// Plain min-sum starts from the message limit, and so needs no correction.
  [[nodiscard]] HWY_INLINE Floats largest_magnitude() const { return splat(largest_); }
  [[nodiscard]] HWY_INLINE Floats correct(Floats magnitude) const {
    return corrected_ ? clamp(hn::MulSub(magnitude, splat(scale_), splat(offset_)), 0, limit_)
                      : magnitude;
  }

 private:
  float scale_ = 1;
  float offset_ = 0;
  float limit_;
  bool corrected_ = false;
  float largest_ = 0;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
