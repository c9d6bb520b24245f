#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/experiment/experiment.hpp"
#include "host/text/digest.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

Noise noise_of(const VectorsRequest& request) {
  return NoiseSource(request.seed, Purpose::kCurve).next();
}

/// The numbers that `simulate` gives the same frames.
std::vector<std::uint64_t> pick_frames(Simulator& simulator, const VectorsRequest& request) {
  const System& system = request.subject.system;
  const std::uint64_t end = request.first_frame + request.max_frames;
  std::vector<std::uint64_t> numbers;
  std::uint64_t first = request.first_frame / kFrameAlignment * kFrameAlignment;
  for (std::uint64_t count = kFrameAlignment; first < end && numbers.size() < request.frames;
       first += std::exchange(count, std::min(2 * count, simulator.batch_frames(system, 1)))) {
    const Job job{.system = system,
                  .input = SimulatedFrames{.snr_db = request.snr_db,
                                           .noise = noise_of(request),
                                           .first = first,
                                           .count = count,
                                           .list_failures = true}};
    const std::vector<std::uint64_t> failed = simulator.run({&job, 1}).front().failed_frames;
    for (std::uint64_t frame = std::max(first, request.first_frame);
         frame < std::min(first + count, end) && numbers.size() < request.frames; ++frame) {
      if (request.pick !=
          (std::ranges::binary_search(failed, frame) ? Pick::kPassing : Pick::kFailing)) {
        numbers.push_back(frame);
      }
    }
    simulator.monitor().progress(
        "finding frames", static_cast<double>(numbers.size()) / static_cast<double>(request.frames),
        fmt::format("{} among {}", numbers.size(), first + count - request.first_frame));
  }
  if (numbers.size() < request.frames) {
    const std::string message =
        fmt::format("{} of {} frames are {}; change --snr, or raise --max-frames", numbers.size(),
                    request.max_frames, name_of(request.pick));
    if (numbers.empty()) {
      throw UnreachableTarget(message);
    }
    simulator.monitor().warn("only " + message);
  }
  return numbers;
}

std::vector<DrawnFrame> given_frames(const VectorsRequest& request) {
  std::vector<DrawnFrame> frames;
  const std::size_t n = request.subject.system.n();
  for (std::span<const float> left = request.llrs; !left.empty(); left = left.subspan(n)) {
    frames.push_back(
        {.number = request.first_frame + frames.size(), .llrs = {left.data(), left.data() + n}});
  }
  return frames;
}

}  // namespace

std::string VectorsRequest::settings() const {
  return Json{{"snr", snr_db},
              {"seed", seed},
              {"first_frame", first_frame},
              {"frames", frames},
              {"max_frames", max_frames},
              {"pick", name_of(pick)},
              {"llrs", digest(Json(llrs).dump())},
              {"radix", name_of(radix)}}
      .dump();
}

void validate(const VectorsRequest& request) {
  const System& system = request.subject.system;
  if (system.transport || system.code().transmissions() > 1) {
    throw InputError("vectors are of one code block, sent once; give --k, and --retransmit none");
  }
  if (request.llrs.size() % system.n() != 0) {
    throw InputError(
        fmt::format("got {} LLRs; give {} for each frame", request.llrs.size(), system.n()));
  }
  const std::uint64_t frames =
      request.llrs.empty() ? request.frames : request.llrs.size() / system.n();
  if (const std::uint64_t most = limits::kVectorValues / trace_values(system, UpdateOrder(system));
      frames < 1 || frames > most) {
    throw InputError(
        fmt::format("vectors hold up to {} messages and posteriors; give --save-frames 1 to {}",
                    limits::kVectorValues, most));
  }
}

VectorsResult run(Simulator& simulator, const VectorsRequest& request) {
  validate(request);
  const System& system = request.subject.system;
  const bool is_given = !request.llrs.empty();
  VectorsResult result{
      .request = request,
      .info = run_info(simulator, is_given ? std::nullopt : std::optional(request.seed), false),
      .order = UpdateOrder(system),
      .frames = is_given ? given_frames(request)
                         : draw_frames(system, request.snr_db, noise_of(request),
                                       pick_frames(simulator, request), request.cpu)};
  if (system.decoder.schedule == Schedule::kLayered &&
      result.order.posterior_steps < result.order.layers()) {
    simulator.monitor().note(
        fmt::format("the posteriors are those after each iteration, since those after each of {} "
                    "layers would pass the limit of {} values",
                    result.order.layers(), limits::kVectorValues));
  }
  for (const DrawnFrame& frame : result.frames) {
    result.traces.push_back(trace_integers(system, result.order, frame.llrs, request.cpu));
  }
  return result;
}

}  // namespace spat
