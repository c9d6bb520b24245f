// How far the posteriors of the information bits are from the bits sent.

#if defined(SPAT_CPU_COUNTING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_COUNTING_INL
#undef SPAT_CPU_COUNTING_INL
#else
#define SPAT_CPU_COUNTING_INL
#endif

#include <array>

#include "kernels/common/saturation.hpp"
#include "kernels/cpu/math-inl.hpp"
#include "kernels/cpu/source-inl.hpp"
#include "kernels/cpu/sublanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// The bits sent travel with their frame, so that it can change sublanes. They are packed into
/// *groups*: each part of a lane holds a bit for each of several variables, the first at the top.
template <class Rule, bool kFolded>
class Counter {
  using Value = Rule::Value;
  using Layout = Sublanes<Rule::kParts>;
  static constexpr std::size_t kBits = Layout::kBits;

 public:
  Counter(const Tables& tables, const Workspace& memory)
      : tables_(tables),
        memory_(memory),
        variables_(tables.information_rotations.size()),
        groups_((variables_ + kBits - 1) / kBits),
        first_group_((tables.discard + 1) * kLanes) {}

  /// Keeps the bits of the vector of frames that starts at `frame`.
  void keep_sent(std::uint64_t frame) const {
    const CodewordLanes<kFolded, Rule::kParts> codeword(tables_, memory_.codeword, frame);
    for (std::size_t group = 0; group < groups_; ++group) {
      store(pack(group, [&](std::size_t variable) HWY_ATTR { return codeword.signs(variable); }),
            memory_.channel + first_group_ + group * kLanes);
    }
  }

  /// The sublanes with a wrong information bit.
  [[nodiscard]] SublaneMask compare(const float* posteriors) const {
    Words any = hn::Zero(WordTag());
    for (std::size_t group = 0; group < groups_; ++group) {
      const Words decided = pack(group, [&](std::size_t variable) HWY_ATTR {
        return Rule::signs(load<Value>(posteriors + variable * kLanes));
      });
      const Words wrong = hn::Xor(decided, sent(group));
      store(wrong, memory_.results + group * kLanes);
      any = hn::Or(any, wrong);
    }
    const typename Layout::Tag tag;
    const auto right = hn::Eq(hn::BitCast(tag, any), hn::Zero(tag));
    return Layout(tables_).of_any_member(
        Layout::gather_signs(hn::Not(as<Words>(hn::VecFromMask(tag, right)))));
  }

  /// For each part, a count in each lane.
  using ErrorCounts = std::array<std::array<std::uint32_t, kLanes>, Rule::kParts>;

  /// Of the wrong bits that compare() last found.
  [[nodiscard]] ErrorCounts count_errors() const {
    auto sums = array_of<Rule::kParts>([](std::size_t) HWY_ATTR { return hn::Zero(WordTag()); });
    for (std::size_t group = 0; group < groups_; ++group) {
      const auto counts = as<Words>(
          hn::PopulationCount(load<typename Layout::Parts>(memory_.results + group * kLanes)));
      for_each_edge<Rule::kParts>(0, [&](int part) HWY_ATTR {
        sums[part] = hn::Add(sums[part], hn::And(hn::ShiftRightSame(counts, part * kBits),
                                                 hn::Set(WordTag(), 0xFF)));
      });
    }
    return array_of<Rule::kParts>([&](std::size_t part) HWY_ATTR { return lanes_of(sums[part]); });
  }

  [[nodiscard]] std::int32_t bit_errors(const ErrorCounts& counts, std::size_t sublane) const {
    std::uint32_t errors = 0;
    for (std::size_t lane = sublane / Rule::kParts; lane < kLanes; lane += tables_.frames) {
      errors += counts[sublane % Rule::kParts][lane];
    }
    return static_cast<std::int32_t>(errors);
  }

  struct Entropies {
    std::array<float, Layout::kMost> means{};
    /// The sublanes in which a bit passes ratios::kLargestExactEntropy.
    SublaneMask large = 0;
  };

  /// Each sublane's binary cross-entropy, in nats: the mean of log(1 + exp(-l)), where l is the LLR
  /// in favour of the bit sent.
  [[nodiscard]] Entropies cross_entropies(const Rule& rule, const float* posteriors) const {
    Entropies entropies;
    for (std::size_t part = 0; part < Rule::kParts; ++part) {
      Floats sum = splat(0);
      Floats largest = splat(0);
      for (std::size_t variable = 0; variable < variables_; ++variable) {
        const Words bit = hn::ShiftLeftSame(sent(variable / kBits),
                                            (Rule::kParts - 1 - part) * kBits + variable % kBits);
        const Floats llr = hn::Xor(rule.to_llr(load<Value>(posteriors + variable * kLanes), part),
                                   sign_of(as<Floats>(bit)));
        const Floats entropy = fillers(variable).clear(entropy_of(llr));
        sum = hn::Add(sum, entropy);
        largest = hn::Max(largest, entropy);
      }
      if constexpr (Rule::kFindsConflicts) {
        entropies.large = Layout(tables_).of_any_member(
            Layout::gather_signs(as<Words>(hn::Sub(splat(ratios::kLargestExactEntropy), largest))));
      }
      const auto shares =
          lanes_of(hn::Div(sum, splat(static_cast<float>(tables_.information.size()))));
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        entropies.means[(lane & (tables_.frames - 1)) * Rule::kParts + part] += shares[lane];
      }
    }
    return entropies;
  }

 private:
  static HWY_INLINE Floats entropy_of(Floats llr) {
    const Floats odds = fast_exp(hn::Neg(hn::Min(hn::Abs(llr), splat(kNegligibleLlr))));
    return hn::Sub(fast_log1p(odds), clamp(llr, -kLargestBitEntropy, 0));
  }

  [[nodiscard]] HWY_INLINE Rotation<kFolded> fillers(std::size_t variable) const {
    return {tables_.constants, &tables_.information_rotations[variable]};
  }
  [[nodiscard]] HWY_INLINE Words sent(std::size_t group) const {
    return load<Words>(memory_.channel + first_group_ + group * kLanes);
  }

  /// `top_bits` gives a variable's bits at the top of each part.
  template <class TopBits>
  [[nodiscard]] HWY_INLINE Words pack(std::size_t group, const TopBits& top_bits) const {
    Words bits = hn::Zero(WordTag());
    const std::size_t first = group * kBits;
#pragma GCC unroll 8
    for (std::size_t left = HWY_MIN(kBits, variables_ - first); left > 0; --left) {
      bits = hn::OrAnd(hn::ShiftRight<1>(bits), Layout::top_bits(),
                       fillers(first + left - 1).clear(top_bits(first + left - 1)));
    }
    return bits;
  }

  const Tables& tables_;
  const Workspace& memory_;
  std::size_t variables_;
  std::size_t groups_;
  std::size_t first_group_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
