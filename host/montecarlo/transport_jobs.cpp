#include "host/montecarlo/transport_jobs.hpp"

#include <algorithm>
#include <utility>

#include "host/montecarlo/harq.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

bool is_split(const Job& job) {
  return job.system.code_blocks() > 1 && std::holds_alternative<SimulatedFrames>(job.input);
}

/// A group of c code blocks has the frames from c t on for transport block t.
Job job_of_group(const Job& job, std::size_t group) {
  SimulatedFrames frames = std::get<SimulatedFrames>(job.input);
  if (frames.tracking != Tracking::kNone || frames.only || frames.bias) {
    throw InputError("a job on several code blocks tracks, picks and biases no frames");
  }
  const int count = job.system.transport->groups()[group].count;
  // The seed is the generator's key, so each group has noise of its own, far from any seed in use.
  frames.noise.seed += group * 0x9E3779B97F4A7C15U;
  frames.first *= count;
  frames.count *= count;
  frames.list_failures = true;
  return {.system = job.system.group(group), .input = frames};
}

/// The transport blocks that are wrong after this transmission, ascending.
std::vector<std::uint64_t> failed_blocks(const TransportBlock& block, std::span<const Answer> parts,
                                         std::size_t transmission) {
  std::vector<std::uint64_t> failed;
  for (std::size_t group = 0; group < parts.size(); ++group) {
    const Answer& part = parts[group];
    for (const std::uint64_t frame : transmission < part.retransmitted_frames.size()
                                         ? part.retransmitted_frames[transmission]
                                         : part.failed_frames) {
      failed.push_back(frame / block.groups()[group].count);
    }
  }
  std::ranges::sort(failed);
  failed.erase(std::ranges::unique(failed).begin(), failed.end());
  return failed;
}

Answer join_groups(const Job& job, std::span<const Answer> parts) {
  const auto& frames = std::get<SimulatedFrames>(job.input);
  const TransportBlock& block = *job.system.transport;
  const std::uint64_t chunk = job.system.chunk_frames();
  const std::size_t transmissions = job.system.code().transmissions();
  Answer answer;
  answer.chunks.resize((frames.count + chunk - 1) / chunk);
  // A group's chunks divide those of the transport blocks.
  for (std::size_t group = 0; group < parts.size(); ++group) {
    std::uint64_t frame = 0;
    for (const Counts& counts : parts[group].chunks) {
      answer.chunks[frame / block.groups()[group].count / chunk] += counts;
      frame += counts.frames;
    }
  }
  for (Counts& counts : answer.chunks) {
    counts.code_blocks = counts.frames;
    counts.frames /= job.system.code_blocks();
    counts.code_block_errors = counts.retransmitted;
    counts.code_block_errors.push_back(std::exchange(counts.block_errors, 0));
    counts.retransmitted.assign(transmissions - 1, 0);
  }
  for (std::size_t index = 0; index < transmissions; ++index) {
    std::vector<std::uint64_t> failed = failed_blocks(block, parts, index);
    const bool is_last = index + 1 == transmissions;
    for (const std::uint64_t frame : failed) {
      Counts& counts = answer.chunks[(frame - frames.first) / chunk];
      ++(is_last ? counts.block_errors : counts.retransmitted[index]);
    }
    if (frames.list_failures) {
      (is_last ? answer.failed_frames : answer.retransmitted_frames.emplace_back()) =
          std::move(failed);
    }
  }
  return answer;
}

}  // namespace

std::vector<Answer> run_as_code_blocks(Backend& backend, std::span<const Job> jobs,
                                       const StopFlag* stop) {
  if (std::ranges::none_of(jobs, is_split)) {
    return run_with_harq(backend, jobs, stop);
  }
  const auto parts_of = [](const Job& job) {
    return is_split(job) ? job.system.transport->groups().size() : 1;
  };
  std::vector<Job> parts;
  for (const Job& job : jobs) {
    for (std::size_t group = 0; group < parts_of(job); ++group) {
      parts.push_back(is_split(job) ? job_of_group(job, group) : job);
    }
  }
  std::vector<Answer> found = run_with_harq(backend, parts, stop);
  std::vector<Answer> answers;
  std::span<Answer> left = found;
  for (const Job& job : jobs) {
    answers.push_back(is_split(job) ? join_groups(job, left.first(parts_of(job)))
                                    : std::move(left.front()));
    left = left.subspan(parts_of(job));
  }
  return answers;
}

}  // namespace spat
