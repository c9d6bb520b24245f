#pragma once

/// Where f32 ends. docs/method.md explains why none of these changes an error rate.
namespace spat {

/// LLRs and messages are held to this, so that no sum over a column or over the copies of a bit
/// overflows, and opposite infinities give no NaN.
inline constexpr float kLargestLlr = 0x1p100F;

/// A bit adds at most this to a binary cross-entropy, in nats, which keeps a chunk's sum in range.
inline constexpr float kLargestBitEntropy = 1000;

/// Sum-product on likelihood ratios, which is fast but has a narrow range.
namespace ratios {

/// Messages saturate at ln 2^24 = 16.6, the largest LLR whose tanh is not 1 in f32. This is that
/// tanh.
inline constexpr float kLargestTanh = 1.0F - 0x1p-23F;

/// Channel values and posteriors saturate at ln 2^100, which leaves room to divide by a message.
inline constexpr float kLargestLlr = 69.314718F;
inline constexpr float kLargestRatio = 0x1p100F;

/// Saturating the messages is the same as letting each check be violated with odds of 2^-24. That
/// has an effect only at a check whose inputs contradict it with odds near 2^24. A frame with such
/// a *conflict* is therefore *deferred*: it is decoded anew in the log domain. A check has one if
/// the product of all its inputs' tanh values is under this, which stands for an LLR of -12.
inline constexpr float kConflictTanh = -0.99998771F;

/// A frame can also settle on a wrong codeword without a conflict. Its decisions are then right to
/// count, but saturation understates its BCE. So where that is measured, a frame is also deferred
/// once one bit adds more than this.
inline constexpr float kLargestExactEntropy = 12;

}  // namespace ratios

/// Sum-product on LLRs. From this magnitude on, a check's output is -log of the sum of exp(-|l|)
/// to the precision of f32. So inputs can be shifted down to it, and the output up again.
inline constexpr float kLinearLlr = 20;
/// Twice as far past that, an input has no effect, and its exponential is still in range.
inline constexpr float kNegligibleLlr = 4 * kLinearLlr;

}  // namespace spat
