// The sublanes of a vector. A sublane is the 32, 16 or 8 bits of a lane that hold one frame's
// value.

#if defined(SPAT_CPU_SUBLANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SUBLANES_INL
#undef SPAT_CPU_SUBLANES_INL
#else
#define SPAT_CPU_SUBLANES_INL
#endif

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "kernels/cpu/fold-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// A bit for each sublane. Part p of frame f's lanes is sublane f * parts + p.
using SublaneMask = std::uint64_t;

template <class Body>
HWY_INLINE void for_each_sublane(SublaneMask sublanes, const Body& body) {
  for (; sublanes != 0; sublanes &= sublanes - 1) {
    body(static_cast<std::size_t>(std::countr_zero(sublanes)));
  }
}

template <std::size_t kParts>
class Sublanes {
 public:
  static constexpr int kBits = 32 / kParts;
  static constexpr std::size_t kMost = kLanes * kParts;
  /// One element for each part of each lane.
  using Tag = hn::Repartition<hwy::UnsignedFromSize<kBits / 8>, WordTag>;
  using Parts = hn::Vec<Tag>;

  explicit Sublanes(const Tables& tables) : frames_(tables.frames) {}

  [[nodiscard]] std::size_t count() const { return frames_ * kParts; }
  [[nodiscard]] SublaneMask all() const { return ~SublaneMask{0} >> (64 - count()); }
  /// Of a vector's consecutive frames, which fill one part after another.
  [[nodiscard]] std::size_t sublane_of(std::size_t frame) const {
    return (frame & (frames_ - 1)) * kParts + (frame >> std::countr_zero(frames_));
  }

  static HWY_INLINE Words top_bits() { return as<Words>(hn::SignBit(Tag())); }

  /// The top bit of each part of each lane.
  static HWY_INLINE std::uint64_t gather_signs(Words signs) {
    const hn::RebindToSigned<Tag> tag;
    std::array<std::uint8_t, sizeof(std::uint64_t)> bytes;
    hn::StoreMaskBits(tag, hn::Lt(hn::BitCast(tag, signs), hn::Zero(tag)), bytes.data());
    // Reading no more than was written keeps it in a register.
    hwy::UnsignedFromSize<(kMost + 7) / 8> bits = 0;
    std::memcpy(&bits, bytes.data(), sizeof(bits));
    return bits;
  }

  /// The sublanes in which some member has its bit set.
  [[nodiscard]] HWY_INLINE SublaneMask of_any_member(std::uint64_t sublanes) const {
    for (std::size_t half = kMost / 2; half >= count(); half /= 2) {
      sublanes |= sublanes >> half;
    }
    return sublanes & all();
  }

  /// All ones in every member of these sublanes.
  [[nodiscard]] HWY_INLINE Words mask(SublaneMask sublanes) const {
    for (std::size_t width = count(); width < kMost; width *= 2) {
      sublanes |= sublanes << width;
    }
    const auto bytes = std::bit_cast<std::array<std::uint8_t, sizeof(SublaneMask)>>(sublanes);
    return as<Words>(hn::VecFromMask(Tag(), hn::LoadMaskBits(Tag(), bytes.data())));
  }

  /// Makes the top bits of each lane its last part, and moves the other parts down.
  static HWY_INLINE Words push_part(Words top, Words parts) {
    if constexpr (kParts > 1) {
      top = hn::Or(top, hn::ShiftRight<kBits>(parts));
    }
    return top;
  }

 private:
  std::size_t frames_;
};

/// Copies frames from the sublanes of one vector to other sublanes of another.
template <std::size_t kParts>
class Move {
 public:
  explicit Move(const Tables& tables) : tables_(&tables) {}

  void add(std::size_t from, std::size_t to) {
    lanes_[to % kParts][to / kParts] = from / kParts;
    parts_[to] = from % kParts;
    filled_ |= SublaneMask{1} << to;
  }

  /// Moves them in every vector of `size` floats.
  void apply(const float* from, std::size_t size, float* to) const {
    using Parts = Sublanes<kParts>::Parts;
    const Words frames = lane_frames(*tables_);
    std::array<Words, kParts> lanes;
    for (std::size_t part = 0; part < kParts; ++part) {
      lanes[part] = hn::Add(take_lanes(hn::LoadU(WordTag(), lanes_[part].data()), frames),
                            hn::Sub(hn::Iota(WordTag(), 0), frames));
    }
    const Words bytes = source_bytes();
    const auto filled = as<Parts>(Sublanes<kParts>(*tables_).mask(filled_));
    for (std::size_t at = 0; at < size; at += kLanes) {
      const auto source = load<Words>(from + at);
      Words moved = take_lanes(source, lanes[0]);
      if constexpr (kParts > 1) {
        moved = hn::Zero(WordTag());
#pragma GCC unroll 4
        for (std::size_t part = 0; part < kParts; ++part) {
          constexpr int kBits = Sublanes<kParts>::kBits;
          moved = hn::OrAnd(moved, hn::TableLookupBytes(take_lanes(source, lanes[part]), bytes),
                            hn::Set(WordTag(), ((1U << kBits) - 1) << (part * kBits)));
        }
      }
      store(hn::IfVecThenElse(filled, as<Parts>(moved), load<Parts>(to + at)), to + at);
    }
  }

 private:
  /// For each byte, its source within the same lane, counted within 16 bytes.
  [[nodiscard]] HWY_INLINE Words source_bytes() const {
    constexpr std::size_t kSize = 4 / kParts;
    std::array<std::uint8_t, 4 * kLanes> bytes{};
    for (std::size_t byte = 0; kParts > 1 && byte < bytes.size(); ++byte) {
      const std::size_t sublane = byte / kSize & (tables_->frames * kParts - 1);
      bytes[byte] = byte % 16 / 4 * 4 + parts_[sublane] * kSize + byte % kSize;
    }
    return hn::LoadU(WordTag(), std::bit_cast<std::array<std::uint32_t, kLanes>>(bytes).data());
  }

  const Tables* tables_;
  std::array<std::array<std::uint32_t, kLanes>, kParts> lanes_{};
  std::array<std::uint8_t, kLanes * kParts> parts_{};
  SublaneMask filled_ = 0;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
