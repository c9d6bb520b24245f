#pragma once

#include <cstdint>
#include <type_traits>

#include "kernels/cuda/piece.cuh"

/// A thread's view of its block: its place, the block's memory, and the tables.
namespace spat::cuda {

class LogSumProduct;

struct ThreadRole {
  SPAT_DEVICE explicit ThreadRole(const Graph& graph)
      : threads(graph.lifting * graph.codewords),
        codeword(threadIdx.x % graph.codewords),
        index(threadIdx.x / graph.codewords) {}

  /// A block is whole warps, and as large as its launch's largest job needs. The threads left over
  /// only keep the barriers.
  [[nodiscard]] SPAT_DEVICE bool is_active() const { return threadIdx.x < threads; }

  std::uint32_t threads;
  std::uint32_t codeword;
  /// Within a row or a column.
  std::uint32_t index;
};

/// Byte offsets of an edge's variable and message.
struct Place {
  std::uint32_t variable;
  std::uint32_t message;
};

class SharedState {
 public:
  static constexpr std::uint32_t kSlotStride = kSlotBytes;
  static constexpr bool kScattered = false;

  SPAT_DEVICE SharedState(const ChainLaunch& /*launch*/, const Graph& graph, const ThreadRole& role)
      : thread_stride_(graph.slots * kSlotBytes),
        own_(threadIdx.x * thread_stride_),
        period_(role.threads * thread_stride_) {}

  [[nodiscard]] SPAT_DEVICE static unsigned char* base() { return shared_memory(); }
  [[nodiscard]] SPAT_DEVICE std::uint32_t thread_stride() const { return thread_stride_; }
  [[nodiscard]] SPAT_DEVICE static std::uint32_t first() { return 0; }
  [[nodiscard]] SPAT_DEVICE std::uint32_t own() const { return own_; }
  [[nodiscard]] SPAT_DEVICE std::uint32_t shared_bytes() const { return period_; }

  [[nodiscard]] SPAT_DEVICE Place locate(Edge edge) const {
    const std::uint32_t variable = wrap(own_ + edge.variable, period_);
    return {.variable = variable, .message = variable + edge.to_message};
  }

 private:
  std::uint32_t thread_stride_;
  std::uint32_t own_;
  std::uint32_t period_;
};

class GlobalState {
 public:
  static constexpr std::uint32_t kSlotStride = kGlobalSlotStride;
  static constexpr bool kScattered = false;

  SPAT_DEVICE GlobalState(const ChainLaunch& launch, const Graph& /*graph*/, const ThreadRole& role)
      : base_(launch.workspace),
        first_(blockIdx.x * launch.workspace_bytes),
        period_(role.threads * kSlotBytes) {}

  [[nodiscard]] SPAT_DEVICE unsigned char* base() const { return base_; }
  [[nodiscard]] SPAT_DEVICE static std::uint32_t thread_stride() { return kSlotBytes; }
  [[nodiscard]] SPAT_DEVICE std::uint32_t first() const { return first_; }
  [[nodiscard]] SPAT_DEVICE std::uint32_t own() const { return first_ + threadIdx.x * kSlotBytes; }
  [[nodiscard]] SPAT_DEVICE static std::uint32_t shared_bytes() { return 0; }

  [[nodiscard]] SPAT_DEVICE Place locate(Edge edge) const {
    const std::uint32_t rotation = edge.variable % (1U << kGlobalSlotShift);
    const std::uint32_t variable = first_ + (edge.variable >> kGlobalSlotShift) * kSlotStride +
                                   wrap(threadIdx.x * kSlotBytes + rotation, period_);
    return {.variable = variable, .message = variable + edge.to_message};
  }

 private:
  unsigned char* base_;
  // The block's start is a 32-bit offset: as part of a 64-bit base, ptxas copies it for every
  // access, and spills the copies.
  std::uint32_t first_;
  std::uint32_t period_;
};

class ScatteredState : public GlobalState {
 public:
  static constexpr bool kScattered = true;
  using GlobalState::GlobalState;
};

/// Everything that a stage needs. Shared memory holds the state, if it fits, then a word for each
/// codeword, then the codeword bits. A scattered graph's bits follow its state instead.
template <class RuleType, class State>
struct Block {
  using Rule = RuleType;
  using Lanes = Rule::Lanes;
  using Value = Lanes::Value;
  static constexpr bool kScattered = State::kScattered;
  static constexpr bool kInLogDomain = std::is_same_v<Rule, LogSumProduct>;

  SPAT_DEVICE Block(const ChainLaunch& launch, const Piece& work, std::uint32_t item)
      : piece(work),
        graph(work.graph),
        role(graph),
        state(launch, graph, role),
        frame(((item - piece.first_item) * graph.codewords + role.codeword) * Lanes::kFrames) {}

  [[nodiscard]] SPAT_DEVICE Value& at(std::uint32_t offset) const {
    return *reinterpret_cast<Value*>(state.base() + offset);
  }
  /// This thread's slots, from `first` on.
  class Slots {
   public:
    SPAT_DEVICE explicit Slots(unsigned char* first) : first_(first) {}
    SPAT_DEVICE Value& operator[](int slot) const {
      return *reinterpret_cast<Value*>(first_ + slot * static_cast<int>(State::kSlotStride));
    }

   private:
    unsigned char* first_;
  };
  [[nodiscard]] SPAT_DEVICE Slots slots(std::uint32_t first) const {
    return Slots(state.base() + (state.own() + first * State::kSlotStride));
  }

  /// A bit for each frame of this thread's codeword in which a check fails.
  [[nodiscard]] SPAT_DEVICE unsigned* failing() const {
    return reinterpret_cast<unsigned*>(shared_memory() + state.shared_bytes()) + role.codeword;
  }
  /// Each byte holds a bit for each of the frames that share a Value.
  [[nodiscard]] SPAT_DEVICE unsigned char* bits() const {
    return kScattered ? state.base() + (state.first() + graph.slots * State::kSlotStride)
                      : shared_memory() + (state.shared_bytes() + graph.codewords * kSlotBytes);
  }
  [[nodiscard]] SPAT_DEVICE unsigned char& own_bits(std::uint32_t column) const {
    return bits()[column * role.threads + threadIdx.x];
  }
  [[nodiscard]] SPAT_DEVICE Cell own_cell(std::uint32_t column) const {
    return fetch(graph.cells.items + (column * graph.lifting + role.index));
  }

  /// As Piece::wanted. After a kernel on likelihood ratios, they are those that it deferred.
  [[nodiscard]] SPAT_DEVICE static const std::uint32_t* wanted_frames(const Piece& work) {
    return kInLogDomain && work.deferred != nullptr ? work.deferred : work.wanted;
  }

  /// A bit for each of this thread's frames that the piece has, and wants.
  [[nodiscard]] SPAT_DEVICE unsigned frames() const {
    return role.is_active()
               ? frames_among(piece.frames, wanted_frames(piece), frame, Lanes::kFrames)
               : 0;
  }

  const Piece& piece;
  const Graph& graph;
  ThreadRole role;
  State state;
  /// This thread's first frame within the piece.
  std::uint32_t frame;
};

}  // namespace spat::cuda
