#pragma once

namespace spat {

/// Check-to-variable messages saturate at ln 2^24, the largest LLR whose tanh is not 1 in f32.
inline constexpr float kMessageLimit = 16.635532F;
/// The tanh of half of kMessageLimit.
inline constexpr float kMessageLimitTanh = 1.0F - 0x1p-23F;

/// Channel LLRs and SPA posteriors saturate at ln 2^100. As a ratio, that leaves room in f32 to
/// divide by one message, and it is the four messages that a layered posterior needs.
inline constexpr float kLlrLimit = 69.314718F;
inline constexpr float kRatioLimit = 0x1p100F;

/// The LLRs of a repeated bit are held to this before they are added, so that opposite infinities
/// give no NaN.
inline constexpr float kFiniteLlr = 1e30F;

}  // namespace spat
