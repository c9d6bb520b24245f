#include "host/backend/agreement.hpp"
#include "host/backend/bias.hpp"
#include "spat/choose_backend.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

Job simulated(const CodeSize& size, const Decoder& decoder, double snr_db, std::uint64_t frames) {
  return {.system = System(standard_code(size), decoder),
          .input = SimulatedFrames{.snr_db = snr_db, .noise = {.seed = 38212}, .count = frames}};
}

std::shared_ptr<const MotherCode> unstructured_matrix() {
  return export_code(first_bits_code({.k = 20, .n = 60}), /*lifted=*/true).code.shared_mother();
}

/// As a race asks for them.
Job listed(Job job) {
  auto& frames = std::get<SimulatedFrames>(job.input);
  frames.first = 5 * kFrameAlignment;
  frames.list_failures = true;
  return job;
}

/// As HARQ does.
Job every_third_frame(Job job) {
  auto& frames = std::get<SimulatedFrames>(job.input);
  frames.only.emplace();
  for (std::uint64_t frame = 1; frame < frames.count; frame += 3) {
    frames.only->push_back(frames.first + frame);
  }
  return job;
}

Job tracked(Job job) {
  std::get<SimulatedFrames>(job.input).tracking = Tracking::kErrorsAndBce;
  return job;
}

/// As importance sampling does: it stretches the negative noise, and pushes two bits.
Job biased(Job job) {
  const MotherCode& mother = job.system.code().mother();
  const auto lifting = static_cast<std::uint32_t>(mother.lifting);
  Bias bias{.tilt = {.outer = {.slopes = {0.25F}}},
            .lotteries = {{{.limits = {~0U}, .shifts = {-1}}}},
            .period = lifting,
            .sets = {{.limit = ~0U, .pushes = 2, .rotations = lifting}},
            .pushes = {{.start = 2 * lifting, .strength = 3},
                       {.start = 10 * lifting, .offset = 1, .strength = 2}},
            .places = std::vector<Place>(mother.length())};
  for (std::uint32_t position = 0; position < bias.places.size(); ++position) {
    bias.places[position].axis = position;
  }
  std::get<SimulatedFrames>(job.input).bias = std::make_shared<Bias>(std::move(bias));
  return job;
}

}  // namespace

std::string check_against_cpu(Backend& backend) {
  const Decoder layered{
      .rule = Rule::kOffsetMinSum, .schedule = Schedule::kLayered, .iterations = 4};
  Decoder stopping = layered;
  stopping.early_stop = true;
  Decoder weighted = layered;
  weighted.offsets = {{{1, 0.5}, {0}}};
  const auto in = [&](Precision precision) {
    Decoder decoder = layered;
    decoder.precision = precision;
    return decoder;
  };
  // A frame with nothing received, and a frame of plain LLRs.
  std::vector<float> llrs(256);
  for (std::size_t bit = 128; bit < llrs.size(); ++bit) {
    llrs[bit] = static_cast<float>(bit % 7) - 1.7F;
  }
  // Long SPA flooding takes the global path on every GPU.
  const std::vector jobs{
      simulated({.k = 64, .n = 128}, {}, 1, 96),
      simulated({.k = 384, .n = 512}, stopping, 5, 32),
      simulated({.k = 8448, .n = 25344}, {.iterations = 2}, 0, 1),
      Job{.system = System(standard_code({.k = 64, .n = 128}), {.iterations = 3}),
          .input = ReceivedFrames{llrs}},
      Job{.system = System(standard_code({.k = 64, .n = 128}), in(Precision::kI8)),
          .input = ReceivedFrames{llrs}},
      Job{.system = System(standard_code({.k = 64, .n = 128}), in(Precision::kI16)),
          .input = ReceivedFrames{llrs}},
      Job{.system = System(standard_code({.matrix = unstructured_matrix()}), {.iterations = 3},
                           {.bits_per_symbol = 4, .channel = Channel::kRayleigh}),
          .input = SimulatedFrames{.snr_db = 9, .count = 96}},
      Job{.system = System(standard_code({.k = 32, .n = 60}), weighted,
                           {.bits_per_symbol = 10, .demapper = Demapper::kMaxLog}),
          .input = SimulatedFrames{.snr_db = 21, .count = 64}},
      simulated({.k = 32, .n = 64}, {.rule = Rule::kAdjustedMinSum, .iterations = 3}, 2, 64),
      biased(listed(simulated({.k = 32, .n = 64}, stopping, 4, 64))),
      every_third_frame(listed(simulated({.k = 32, .n = 64}, stopping, 2, 150))),
      tracked(listed(simulated({.k = 32, .n = 64}, {.iterations = 3}, 2, 70))),
      simulated({.k = 64, .n = 128},
                backend.offers(Precision::kF16) ? in(Precision::kF16) : layered, 1, 96)};
  return disagreement_with_cpu(jobs, backend.run(jobs, nullptr));
}

}  // namespace spat
