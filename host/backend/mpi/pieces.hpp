#pragma once

#include <span>
#include <vector>

#include "spat/job.hpp"

namespace spat::mpi {

/// Whole chunks of one job.
struct Slice {
  std::size_t job = 0;
  std::uint64_t first_chunk = 0;
  Job part;
};

/// What one rank runs as one batch.
struct Piece {
  std::vector<Slice> slices;
  /// In edge updates.
  double work = 0;
};

/// Cuts a batch of simulated frames into pieces, and puts their answers together.
class Pieces {
 public:
  /// Throws InputError for a malformed job.
  explicit Pieces(std::span<const Job> jobs);

  [[nodiscard]] bool is_empty() const { return job_ == jobs_.size(); }
  [[nodiscard]] double work_left() const { return work_left_; }

  /// About this much work, in a multiple of `wave` chunks where the batch has them.
  Piece take(double work, std::uint64_t wave);
  void add(const Piece& piece, std::vector<Answer> answers);
  /// Once every piece has been added.
  std::vector<Answer> finish();

 private:
  void skip_finished_jobs();

  std::span<const Job> jobs_;
  std::vector<Answer> answers_;
  std::size_t job_ = 0;
  std::uint64_t chunk_ = 0;
  double work_left_ = 0;
};

}  // namespace spat::mpi
