#pragma once

#include <cstddef>
#include <cstdint>

/// Input past these limits is refused before any work. docs/reference.md lists them.
namespace spat::limits {

inline constexpr int kInformationBits = 8448;
inline constexpr int kSentBits = 1 << 20;
inline constexpr int kTransmissions = 32;
/// Of all transmissions together.
inline constexpr int kHarqBits = 1 << 22;
/// The largest size of TS 38.214 clause 5.1.3.2: 275 PRBs and four layers of 1024-QAM.
inline constexpr int kTransportBits = 1'573'768;
inline constexpr int kLayers = 4;
/// The bits sent of a transport block, in one transmission and in all.
inline constexpr int kTransportSentBits = 1 << 23;
inline constexpr int kTransportHarqBits = 1 << 25;
/// A matrix's columns or rows, and its ones, after lifting.
inline constexpr int kMatrixSide = 1 << 20;
inline constexpr int kMatrixOnes = 1 << 23;
inline constexpr int kLifting = 2048;
/// The parity bits that no substitution gives, and the bits of the equations that do.
inline constexpr int kEncoderGap = 1 << 14;
inline constexpr std::int64_t kEliminationBits = std::int64_t{1} << 32U;
/// The checks on one bit, for which flooding's sums in i8, i16 and f16 are still exact.
inline constexpr int kNarrowColumnDegree = 255;
/// The block columns or block rows of a code that is searched.
inline constexpr int kSearchedBlocks = 1024;
inline constexpr int kIterations = 10'000;
inline constexpr int kPasses = 100;
inline constexpr double kBudgetSeconds = 1e7;
inline constexpr std::uint64_t kLeastBudgetFrames = 10'000;
inline constexpr std::size_t kFamilyCodes = 100;
inline constexpr int kThreads = 1024;
inline constexpr int kListLength = 10'000;
inline constexpr int kNesting = 32;
/// In all the lists of a pattern file, and of a config or study file.
inline constexpr std::size_t kPatternValues = std::size_t{1} << 23U;
inline constexpr std::size_t kConfigValues = 1'000'000;
inline constexpr std::size_t kTableCurves = 2000;
inline constexpr std::size_t kTasks = 100'000;
inline constexpr std::size_t kLabelBytes = 200;
inline constexpr double kSnrDb = 100;
inline constexpr double kOffset = 100;
/// Offsets or scales: the iterations listed, times the most rows that one lists.
inline constexpr int kWeights = 1 << 20;
inline constexpr double kLeastScale = 0.001;
inline constexpr double kLeastLlrStep = 1e-6;
inline constexpr double kLlrStep = 100;
inline constexpr double kLeastMessageLimit = 1e-6;
inline constexpr double kMessageLimit = 1e30;
inline constexpr std::uint64_t kFrames = 1'000'000'000'000'000;
/// The LLRs of the failing frames that one command saves, or the posteriors of a trace in JSON.
inline constexpr std::uint64_t kSavedLlrs = 20'000'000;
/// The messages and posteriors of one set of test vectors.
inline constexpr std::uint64_t kVectorValues = 50'000'000;
/// The numbers of one variable in a MAT-file, which is read whole.
inline constexpr std::uint64_t kVariableValues = std::uint64_t{1} << 27U;
inline constexpr std::size_t kFileBytes = std::size_t{64} << 20U;
inline constexpr std::size_t kLineBytes = std::size_t{64} << 20U;

}  // namespace spat::limits
