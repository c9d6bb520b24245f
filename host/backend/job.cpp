#include "spat/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "spat/backend.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {

System::System(Code code, Decoder settings, Link channel)
    : graph(std::make_shared<DecodingGraph>(std::move(code))),
      decoder(std::move(settings)),
      link(channel) {
  validate(decoder, static_cast<int>(graph->code.mother().rows.size()));
  if (link.bits_per_symbol != 1) {
    throw InputError("the link is BPSK; use 1 bit per symbol");
  }
}

System System::with_code(Code other) const { return {std::move(other), decoder, link}; }

std::uint64_t System::chunk_frames() const {
  // About a millisecond on one core: long against scheduling, short against a stop rule.
  constexpr double kEdgeUpdates = 0x1p23;
  constexpr std::uint64_t kMostFrames = 1024;
  const auto frames = static_cast<std::uint64_t>(kEdgeUpdates / work_per_frame());
  return std::clamp(std::bit_floor(frames), kFrameAlignment, kMostFrames);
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
    return frames->count;
  }
  const std::span<const float> llrs = std::get<ReceivedFrames>(job.input).llrs;
  const auto n = static_cast<std::size_t>(job.system.code().n());
  if (llrs.size() % n != 0) {
    throw InputError(fmt::format("got {} LLRs; give {} for each frame", llrs.size(), n));
  }
  if (std::ranges::any_of(llrs, [](float llr) { return std::isnan(llr); })) {
    throw InputError("an LLR is NaN; use 0 for a bit that was not received");
  }
  return llrs.size() / n;
}

}  // namespace spat
