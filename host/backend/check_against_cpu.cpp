#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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

// Both draw the same frames. Rounding may still tip a few, and then changes their bit errors.
bool agree(const Answer& found, const Answer& expected) {
  const auto near = [](std::uint64_t one, std::uint64_t other) {
    const auto size = static_cast<double>(other);
    return std::abs(static_cast<double>(one) - size) <= 2 + 0.1 * size;
  };
  const Counts counts = found.total();
  const Counts right = expected.total();
  return counts.frames == right.frames && near(counts.block_errors, right.block_errors) &&
         near(counts.bit_errors, right.bit_errors) && near(counts.iterations, right.iterations) &&
         found.iterations == expected.iterations && found.checks_hold == expected.checks_hold &&
         std::ranges::equal(found.posteriors, expected.posteriors, [](float one, float other) {
           // A tie must be exact.
           return other == 0 ? one == 0 : std::abs(one - other) < 0.01F;
         });
}

}  // namespace

std::string check_against_cpu(Backend& backend) {
  const Decoder layered{
      .rule = Rule::kOffsetMinSum, .schedule = Schedule::kLayered, .iterations = 4};
  Decoder stopping = layered;
  stopping.early_stop = true;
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
  // Long SPA flooding takes the global path on every GPU. The last job runs in f16.
  std::vector jobs{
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
      simulated({.k = 64, .n = 128}, layered, 1, 96)};
  const std::vector<Answer> expected = make_cpu_backend({.threads = 1})->run(jobs, nullptr);
  if (backend.offers(Precision::kF16)) {
    jobs.back().system.decoder = in(Precision::kF16);
  }
  const std::vector<Answer> found = backend.run(jobs, nullptr);
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    if (!agree(found[job], expected[job])) {
      const System& system = jobs[job].system;
      return fmt::format("its answers differ from the CPU's for ({},{}) with {}", system.code().k(),
                         system.code().n(), describe(system.decoder));
    }
  }
  return {};
}

}  // namespace spat
