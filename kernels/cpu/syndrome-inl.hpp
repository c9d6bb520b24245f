// Which frames satisfy every kept check.

#if defined(SPAT_CPU_SYNDROME_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SYNDROME_INL
#undef SPAT_CPU_SYNDROME_INL
#else
#define SPAT_CPU_SYNDROME_INL
#endif

#include <array>
#include <cstdint>
#include <functional>
#include <numeric>

#include "kernels/cpu/sublanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Those of the `asked` sublanes that pass Tables::probes. A frame far from a codeword fails at
/// once.
template <class Rule, bool kFolded>
HWY_NOINLINE SublaneMask probe(const Tables& tables, const float* posteriors, SublaneMask asked) {
  const Sublanes<Rule::kParts> sublanes(tables);
  for (auto at = tables.probes.begin(); at != tables.probes.end() && asked != 0;) {
    Words odd = hn::Zero(WordTag());
    for (Offset edges = *at++; edges > 0; --edges, at += 2) {
      const Rotation<kFolded> rotation(tables.constants, &at[1]);
      odd = hn::Xor(odd, rotation.to_check(rotation.clear(
                             Rule::signs(load<typename Rule::Value>(posteriors + at[0])))));
    }
    asked &= ~sublanes.of_any_member(sublanes.gather_signs(odd));
  }
  return asked;
}

/// Fills Workspace::decisions. A word of them is a small share of a vector, so the checks can then
/// be taken several at a time.
template <class Rule, bool kFolded>
HWY_NOINLINE void decide(const Tables& tables, const float* posteriors, const Workspace memory) {
  using Value = Rule::Value;
  using Layout = Sublanes<Rule::kParts>;
  const auto signs = [&](std::size_t variable) HWY_ATTR {
    return Rule::signs(load<Value>(posteriors + variable * kLanes));
  };
  const std::span<const Offset> rotations = tables.information_rotations;
  const std::uint32_t* const constants = tables.constants;
  const std::size_t end = tables.inner_variables;
  std::size_t variable = 0;
  for (; kFolded && variable < rotations.size(); ++variable) {
    memory.decisions[variable] = Layout::gather_signs(
        Rotation<kFolded>(constants, &rotations[variable]).clear(signs(variable)));
  }
#pragma GCC unroll 4
  for (; variable < end; ++variable) {
    memory.decisions[variable] = Layout::gather_signs(signs(variable));
  }
#pragma GCC unroll 4
  for (const Offset leaf : tables.leaves) {
    memory.decisions[leaf / kLanes] = Layout::gather_signs(Rule::leaf_signs(
        load<Value>(memory.channel + leaf), load<Value>(memory.posteriors + leaf)));
  }
}

/// Those of the `asked` sublanes in which every check holds on Workspace::decisions.
template <std::size_t kParts, bool kFolded>
HWY_NOINLINE SublaneMask sublanes_that_hold(const Tables& tables, const std::uint64_t* decisions,
                                            SublaneMask asked) {
  constexpr int kWidth = Sublanes<kParts>::kMost;
  const hn::CappedTag<std::uint64_t, kStripeChecks> tag;
  constexpr std::size_t kChecks = hn::MaxLanes(tag);
  const Sublanes<kParts> sublanes(tables);
  const auto holding = [&](auto failing) HWY_ATTR {
    std::array<std::uint64_t, kChecks> words{};
    hn::StoreU(failing, tag, words.data());
    return asked & ~sublanes.of_any_member(
                       std::reduce(words.begin(), words.end(), SublaneMask{0}, std::bit_or()));
  };
  constexpr int kStripesBetweenLooks = 16;
  int looks = 0;
  const Diagonal* diagonal = tables.diagonals.data();
  auto failing = hn::Zero(tag);
  for (const Stripe& stripe : tables.stripes) {
    std::array<decltype(failing), kStripeChecks / kChecks> odd;
    odd.fill(hn::Zero(tag));
    const Diagonal* const end = diagonal + stripe.diagonals;
#pragma GCC unroll 2
    for (; diagonal != end; ++diagonal) {
      const auto* const checks =
          reinterpret_cast<const std::uint64_t*>(tables.constants + diagonal->checks);
#pragma GCC unroll 8
      for (std::size_t index = 0; index < odd.size(); ++index) {
        auto bits = hn::LoadU(tag, decisions + diagonal->variable + index * kChecks);
        if constexpr (kFolded) {
          bits = hn::Or(hn::ShiftRightSame(bits, diagonal->rotation),
                        hn::ShiftLeftSame(bits, -diagonal->rotation & (kWidth - 1)));
        }
        odd[index] = hn::Xor(odd[index], hn::And(bits, hn::LoadU(tag, checks + index * kChecks)));
      }
    }
    for (std::size_t index = 0; index < odd.size(); ++index) {
      failing = hn::OrAnd(failing, odd[index], hn::LoadU(tag, &stripe.kept[index * kChecks]));
    }
    if (++looks % kStripesBetweenLooks == 4 && holding(failing) == 0) {
      return 0;
    }
  }
  return holding(failing);
}

template <class Rule, bool kFolded>
SublaneMask check_syndrome(const Tables& tables, const float* posteriors, const Workspace& memory,
                           SublaneMask asked, bool likely_to_fail) {
  if (likely_to_fail && probe<Rule, kFolded>(tables, posteriors, asked) == 0) {
    return 0;
  }
  decide<Rule, kFolded>(tables, posteriors, memory);
  return sublanes_that_hold<Rule::kParts, kFolded>(tables, memory.decisions, asked);
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
