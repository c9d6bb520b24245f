#pragma once

#include <cstddef>
#include <cstdint>

/// Input past these limits is refused before any work. docs/reference.md lists them.
namespace spat::limits {

inline constexpr int kInformationBits = 8448;
inline constexpr int kSentBits = 1 << 20;
inline constexpr int kIterations = 10'000;
inline constexpr int kPasses = 100;
inline constexpr double kBudgetSeconds = 1e7;
inline constexpr std::uint64_t kLeastBudgetFrames = 10'000;
inline constexpr std::size_t kFamilyCodes = 100;
inline constexpr int kThreads = 1024;
inline constexpr int kListLength = 10'000;
inline constexpr int kNesting = 32;
inline constexpr std::size_t kTasks = 100'000;
inline constexpr std::size_t kLabelBytes = 200;
inline constexpr double kSnrDb = 100;
inline constexpr double kLeastLlrStep = 1e-6;
inline constexpr double kLlrStep = 100;
inline constexpr std::uint64_t kFrames = 1'000'000'000'000'000;
/// The LLRs of the failing frames that one command saves, or the posteriors of a trace in JSON.
inline constexpr std::uint64_t kSavedLlrs = 20'000'000;
inline constexpr std::size_t kFileBytes = std::size_t{64} << 20U;
inline constexpr std::size_t kLineBytes = std::size_t{64} << 20U;

}  // namespace spat::limits
