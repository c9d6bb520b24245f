#include "spat/job.hpp"
#include "host/text/any_value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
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

}  // namespace

System::System(Code code, Decoder settings, Link channel)
    : graph(std::make_shared<DecodingGraph>(std::move(code))),
      decoder(with_defaults(std::move(settings), graph->code.overall_rate())),
      link(simplified(channel)) {
  validate(decoder, static_cast<int>(graph->code.mother().rows.size()));
  validate(link, graph->code.n());
  if (decoder.precision != Precision::kF32 && !graph->code.mother().is_5g()) {
    require_narrow_columns(*graph, decoder.precision);
  }
  for (int count = 1; count < graph->code.transmissions(); ++count) {
    earlier_graphs_.push_back(
        std::make_shared<DecodingGraph>(graph->code.first_transmissions(count)));
  }
}

System System::first_transmissions(int count) const {
  System fewer = *this;
  if (count < code().transmissions()) {
    fewer.graph = earlier_graphs_.at(count - 1);
    fewer.earlier_graphs_.resize(count - 1);
    fewer.most_chunk_frames_ = chunk_frames();
  }
  return fewer;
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

Counts Answer::total() const {
  Counts sum;
  for (const Counts& chunk : chunks) {
    sum += chunk;
  }
  return sum;
}

std::uint64_t checked_frame_count(const Job& job) {
  if (const auto* frames = std::get_if<SimulatedFrames>(&job.input)) {
    if (std::isnan(frames->snr_db) || std::abs(frames->snr_db) > limits::kSnrDb) {
      throw InputError(fmt::format("an SNR of {0} dB is out of range; use -{1} to {1}",
                                   frames->snr_db, limits::kSnrDb));
    }
    if (frames->first % kFrameAlignment != 0 || frames->noise.stream >= 1U << 31U) {
      throw InputError(fmt::format(
          "a job starts at a multiple of {} frames, on a stream below 2^31", kFrameAlignment));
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
