#include "spat/job.hpp"
#include "host/text/any_value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <utility>

#include "host/backend/bias.hpp"
#include "spat/backend.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

void require_narrow_columns(const DecodingGraph& graph, Precision precision) {
  std::vector<int> degrees(graph.variables());
  for (const int variable : graph.checks.items()) {
    if (++degrees[variable] > limits::kNarrowColumnDegree) {
      throw InputError(fmt::format("position {} meets over {} checks, too many for {}; use f32",
                                   graph.positions[variable], limits::kNarrowColumnDegree,
                                   name_of(precision)));
    }
  }
}

template <class Count>
int sum_over_code_blocks(const System& system, const Count& count) {
  if (!system.transport) {
    return std::invoke(count, *system.graph);
  }
  int sum = 0;
  std::size_t index = 0;
  for (const TransportBlock::Group& group : system.transport->groups()) {
    sum += group.count * std::invoke(count, *system.group(index++).graph);
  }
  return sum;
}

void add_each(std::vector<std::uint64_t>& sums, std::span<const std::uint64_t> terms) {
  sums.resize(std::max(sums.size(), terms.size()));
  std::ranges::transform(terms, sums, sums.begin(), std::plus());
}

}  // namespace

System::System(Code code, Decoder settings, Link channel)
    : graph(std::make_shared<DecodingGraph>(std::move(code))),
      decoder(with_defaults(std::move(settings), graph->code.overall_rate())),
      link(simplified(channel)) {
  validate(decoder, static_cast<int>(graph->code.mother().rows.size()));
  for (const int length : graph->code.lengths()) {
    validate(link, length);
  }
  if (decoder.precision != Precision::kF32 && !graph->code.mother().is_5g()) {
    require_narrow_columns(*graph, decoder.precision);
  }
  for (int count = 1; count < graph->code.transmissions(); ++count) {
    earlier_graphs_.push_back(
        std::make_shared<DecodingGraph>(graph->code.first_transmissions(count)));
  }
}

System::System(const std::shared_ptr<const TransportBlock>& block, Decoder settings, Link channel)
    : System(block->groups().front().code, std::move(settings), channel) {
  std::vector<System> groups{*this};
  for (const auto& [code, count] : std::span(block->groups()).subspan(1)) {
    groups.emplace_back(code, decoder, link);
  }
  groups_ = std::make_shared<std::vector<System>>(std::move(groups));
  transport = block;
}

std::vector<int> System::lengths() const {
  std::vector<int> each(code().transmissions());
  for (int transmission = 0; transmission < std::ssize(each); ++transmission) {
    each[transmission] = n(transmission);
  }
  return each;
}

int System::all_bits() const {
  const std::vector<int> each = lengths();
  return std::reduce(each.begin(), each.end());
}

int System::checks() const {
  return sum_over_code_blocks(*this, [](const DecodingGraph& one) { return one.checks.size(); });
}

int System::edges() const { return sum_over_code_blocks(*this, &DecodingGraph::edges); }

System System::group(std::size_t index) const {
  if (!transport) {
    return *this;
  }
  System one = groups_->at(index);
  one.decoder = decoder;
  one.link = link;
  one.most_chunk_frames_ = chunk_frames();
  return one;
}

System System::first_transmissions(int count) const {
  System fewer = group(0);
  if (count < code().transmissions()) {
    fewer.graph = earlier_graphs_.at(count - 1);
    fewer.earlier_graphs_.resize(count - 1);
    fewer.most_chunk_frames_ = chunk_frames();
  }
  return fewer;
}

System System::with_decoder(Decoder other) const {
  return transport ? System(transport, std::move(other), link)
                   : System(code(), std::move(other), link);
}

System System::with_code(Code other) const { return {std::move(other), decoder, link}; }

std::uint64_t System::chunk_frames() const {
  // About a millisecond on one core: long against scheduling, short against a stop rule.
  constexpr double kEdgeUpdates = 0x1p23;
  const auto frames = static_cast<std::uint64_t>(kEdgeUpdates / work_per_frame());
  return std::clamp(std::bit_floor(frames), kFrameAlignment, most_chunk_frames_);
}

void require_precision(const Backend& backend, Precision precision) {
  if (!backend.offers(precision)) {
    throw InputError(fmt::format("{} needs a GPU, and the back end is {}; use f32",
                                 name_of(precision), backend.name()));
  }
}

Counts& Counts::operator+=(const Counts& other) {
  frames += other.frames;
  block_errors += other.block_errors;
  bit_errors += other.bit_errors;
  iterations += other.iterations;
  bit_error_squares += other.bit_error_squares;
  bce_sum += other.bce_sum;
  bce_squares += other.bce_squares;
  undetected_errors += other.undetected_errors;
  add_each(retransmitted, other.retransmitted);
  code_blocks += other.code_blocks;
  add_each(code_block_errors, other.code_block_errors);
  return *this;
}

Counts Counts::of_code_blocks() const {
  Counts counts = *this;
  if (code_blocks != 0) {
    counts.frames = std::exchange(counts.code_blocks, 0);
    counts.retransmitted = std::exchange(counts.code_block_errors, {});
    counts.block_errors = counts.retransmitted.back();
    counts.retransmitted.pop_back();
  }
  return counts;
}

Counts Answer::total() const {
  Counts sum;
  for (const Counts& chunk : chunks) {
    sum += chunk;
  }
  return sum;
}

std::uint64_t checked_frame_count(const Job& job) {
  if (job.system.code_blocks() > 1) {
    throw InputError("a back end takes single code blocks; use a Simulator or a Codec");
  }
  if (const auto* frames = std::get_if<SimulatedFrames>(&job.input)) {
    if (std::isnan(frames->snr_db) || std::abs(frames->snr_db) > limits::kSnrDb) {
      throw InputError(fmt::format("an SNR of {0} dB is out of range; use -{1} to {1}",
                                   frames->snr_db, limits::kSnrDb));
    }
    if (frames->first % kFrameAlignment != 0 || frames->noise.stream >= 1U << 31U) {
      throw InputError(fmt::format(
          "a job starts at a multiple of {} frames, on a stream below 2^31", kFrameAlignment));
    }
    // cuRAND reaches the first 2^62 counters of a subsequence.
    if (constexpr std::uint64_t kEnd = std::uint64_t{1} << 62U;
        frames->first > kEnd || frames->count > kEnd - frames->first) {
      throw InputError("a job's frame numbers end at 2^62");
    }
    const auto is_outside = [&](std::uint64_t frame) {
      return frame - frames->first >= frames->count;
    };
    if (frames->only &&
        (frames->tracking != Tracking::kNone || std::ranges::any_of(*frames->only, is_outside))) {
      throw InputError("a job picks only frames of its own range, and then tracks none");
    }
    if (frames->bias) {
      require_biasable(job.system);
    }
    return frames->count;
  }
  const std::span<const float> llrs = std::get<ReceivedFrames>(job.input).llrs;
  const auto n = static_cast<std::size_t>(job.system.code().all_bits());
  if (llrs.size() % n != 0) {
    throw InputError(fmt::format("got {} LLRs; give {} for each frame", llrs.size(), n));
  }
  if (any_value(llrs, [](float llr) { return std::isnan(llr); })) {
    throw InputError("an LLR is NaN; use 0 for a bit that was not received");
  }
  return llrs.size() / n;
}

}  // namespace spat
