#include "host/backend/mpi/pieces.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/backend/parameters.hpp"

namespace spat::mpi {
namespace {

Job part_of(const Job& job, std::uint64_t first_chunk, std::uint64_t chunks) {
  const auto& whole = std::get<SimulatedFrames>(job.input);
  const std::uint64_t size = job.system.chunk_frames();
  Job part{
      .system = job.system,
      .input = SimulatedFrames{.snr_db = whole.snr_db,
                               .noise = whole.noise,
                               .first = whole.first + first_chunk * size,
                               .count = std::min(chunks * size, whole.count - first_chunk * size),
                               .list_failures = whole.list_failures,
                               .tracking = whole.tracking,
                               .bias = whole.bias}};
  if (auto& frames = std::get<SimulatedFrames>(part.input); whole.only) {
    frames.only.emplace(std::ranges::lower_bound(*whole.only, frames.first),
                        std::ranges::lower_bound(*whole.only, frames.first + frames.count));
  }
  return part;
}

double work_of(const Job& job) {
  return static_cast<double>(std::get<SimulatedFrames>(job.input).count) *
         job.system.work_per_frame();
}

}  // namespace

Pieces::Pieces(std::span<const Job> jobs) : jobs_(jobs) {
  for (const Job& job : jobs) {
    answers_.push_back(blank_answer(job));
    work_left_ += work_of(job);
  }
  skip_finished_jobs();
}

void Pieces::skip_finished_jobs() {
  for (; !is_empty() && chunk_ == answers_[job_].chunks.size(); ++job_) {
    chunk_ = 0;
  }
}

Piece Pieces::take(double work, std::uint64_t wave) {
  Piece piece;
  for (std::uint64_t taken = 0;
       !is_empty() && (taken == 0 || taken % wave != 0 || piece.work < work);) {
    const System& system = jobs_[job_].system;
    const double wanted =
        std::ceil(std::max(work - piece.work, 1.0) /
                  (system.work_per_frame() * static_cast<double>(system.chunk_frames())));
    const std::uint64_t goal =
        (taken + (piece.work < work ? static_cast<std::uint64_t>(wanted) : 1) + wave - 1) / wave *
        wave;
    const std::uint64_t chunks = std::min(goal - taken, answers_[job_].chunks.size() - chunk_);
    piece.slices.push_back(
        {.job = job_, .first_chunk = chunk_, .part = part_of(jobs_[job_], chunk_, chunks)});
    piece.work += work_of(piece.slices.back().part);
    taken += chunks;
    chunk_ += chunks;
    skip_finished_jobs();
  }
  work_left_ -= piece.work;
  return piece;
}

void Pieces::add(const Piece& piece, std::vector<Answer> answers) {
  for (std::size_t index = 0; index < piece.slices.size(); ++index) {
    const Slice& slice = piece.slices[index];
    Answer& whole = answers_[slice.job];
    std::ranges::move(answers.at(index).chunks, &whole.chunks[slice.first_chunk]);
    std::ranges::move(
        answers[index].by_iteration,
        whole.by_iteration.begin() + slice.first_chunk * tracked_iterations(slice.part));
    std::ranges::copy(answers[index].failed_frames, std::back_inserter(whole.failed_frames));
  }
}

std::vector<Answer> Pieces::finish() {
  for (Answer& answer : answers_) {
    std::ranges::sort(answer.failed_frames);
  }
  return std::move(answers_);
}

}  // namespace spat::mpi
