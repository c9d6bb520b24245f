#pragma once

#include <span>
#include <vector>

#include "host/backend/cuda/buffers.hpp"
#include "host/backend/cuda/work_queue.hpp"

namespace spat::cuda {

/// A CUDA stream with its own buffers. It has at most one launch in flight.
class Stream {
 public:
  explicit Stream(Device& device);
  ~Stream();
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  [[nodiscard]] Device& device() const { return *device_; }
  [[nodiscard]] bool is_busy() const { return !load_.slices.empty(); }

  /// Queues the upload, the kernels and the download, and returns at once.
  void start(Load load, std::span<const Job> jobs);
  /// If the launch has ended, adds its results to the answers and returns true.
  bool try_collect(std::span<const Job> jobs, std::span<Answer> answers);
  /// Waits for the launch and drops its results.
  void abandon() noexcept;

 private:
  /// Where a segment's counts belong.
  struct Credit {
    std::size_t job;
    std::vector<Counts> Answer::* list;
    std::size_t index;
    std::uint32_t frames;
  };
  struct Extent;
  struct DeviceArrays;
  struct Pieces;

  void add_segments(const Job& job, const Slice& slice, const Extent& before,
                    std::vector<Segment>& segments);
  Extent measure(std::span<const Job> jobs, std::vector<Segment>& segments);
  Pieces write_pieces(std::span<const Job> jobs, Mirror& upload, Mirror& download,
                      DeviceArrays arrays);
  LlrGather write_llrs(const Job& job, const Slice& slice, Mirror& upload, Mirror& download,
                       float* by_cell, Piece& piece);
  void launch_decoders(const Extent& extent, const Pieces& pieces, unsigned char* workspace);
  void collect_counts(std::span<Answer> answers) const;
  void collect_failures(std::span<const Job> jobs, std::span<Answer> answers) const;
  void collect_posteriors(std::span<const Job> jobs, std::span<Answer> answers) const;

  Device* device_;
  cudaStream_t stream_ = nullptr;
  DeviceBuffer memory_;
  PinnedBuffer upload_;
  PinnedBuffer download_;
  /// The device writes its list of failures straight to the host, since only it knows the length.
  PinnedBuffer failure_list_;

  Load load_;
  std::vector<Credit> credits_;
  /// The results, on the host.
  const Tally* tallies_ = nullptr;
  const std::uint32_t* failures_ = nullptr;
  const std::uint32_t* failure_count_ = nullptr;
  const FrameOutcome* outcomes_ = nullptr;
  std::vector<const float*> posteriors_;
};

}  // namespace spat::cuda
