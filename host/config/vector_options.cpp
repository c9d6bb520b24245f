#include "host/config/vector_options.hpp"

#include <fmt/format.h>

#include "host/backend/soft_buffer.hpp"
#include "host/config/choices.hpp"
#include "host/config/run_options.hpp"
#include "host/config/subject.hpp"
#include "host/frames/frame_reader.hpp"
#include "host/text/frame_lines.hpp"

namespace spat {
namespace {

/// Up to `count` frames from the request's first on.
std::vector<float> llrs_from(const Options& options, const VectorsRequest& request,
                             std::uint64_t count, Monitor& monitor) {
  const std::size_t n = request.subject.system.all_bits();
  std::vector<float> llrs;
  std::uint64_t number = 0;
  FrameBuffer frames(FrameBuffer::Kind::kLlrs, n, 1, [&](std::span<const float> some) {
    StopScope::throw_if_stopped();
    for (; !some.empty(); some = some.subspan(n), ++number) {
      if (number >= request.first_frame && llrs.size() / n < count) {
        llrs.insert(llrs.end(), some.data(), some.data() + n);
      }
    }
  });
  const StopFlag never;
  const InputFile file = open_input(options.path("input"));
  InputStream input(fileno(file.get()), options.path("input").string(), never, [] {});
  read_frames(input, choice_from(options, "input-format", FrameFormat::kAuto), frames,
              [&](std::string_view note) { monitor.note(note); });
  frames.flush();
  if (llrs.empty() || (options.has("save-frames") && llrs.size() / n < count)) {
    options.refuse("input",
                   fmt::format("it has {} frames; lower --save-frames or --first-frame", number));
  }
  if (choice_from(options, "llr-sign", LlrSign::kNormal) == LlrSign::kOpposite) {
    negate_llrs(llrs);
  }
  std::vector<float> room;
  const std::span<const float> sent =
      SoftBuffers(request.subject.system, /*is_scrambled=*/false).as_sent(llrs, room);
  return {sent.begin(), sent.end()};
}

}  // namespace

VectorsRequest vectors_request_from(const Options& options, const StepPatterns& step,
                                    Monitor& monitor) {
  VectorsRequest request{
      .subject = measured_subject(options, step, monitor),
      .seed = seed_from(options),
      .first_frame = options.count("first-frame", 0, limits::kFrames).value_or(0),
      .frames = options.count("save-frames", 1, limits::kVectorValues).value_or(1),
      .max_frames = stop_rule_from(options).max_frames,
      .pick = choice_from(options, "pick", Pick::kAny),
      .radix = choice_from(options, "radix", Radix::kHex),
      .cpu = backend_settings_from(options).cpu};
  validate(request);
  if (!options.has("out")) {
    throw InputError("--out is missing; name the folder for the vectors' files");
  }
  if (options.has("input")) {
    if (request.pick != Pick::kAny) {
      options.refuse("pick", "the bits sent are not known for --input; leave one of them out");
    }
    // One frame past the limit is enough to be refused.
    const System& system = request.subject.system;
    const std::uint64_t all = limits::kVectorValues / trace_values(system, UpdateOrder(system)) + 1;
    request.llrs =
        llrs_from(options, request, options.has("save-frames") ? request.frames : all, monitor);
    return request;
  }
  const std::vector<double> snrs_db = required_snrs_from(options, request.subject.system);
  if (snrs_db.size() > 1) {
    options.refuse(name_of(given_axis(options)), "vectors are for one SNR; give one value");
  }
  request.snr_db = snrs_db.front();
  return request;
}

}  // namespace spat
