#include "host/backend/agreement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "spat/backend.hpp"

namespace spat {
namespace {

bool counts_agree(const Counts& found, const Counts& expected, double share) {
  const auto is_near = [&](auto Counts::* count, double unit = 1) {
    const double right = static_cast<double>(expected.*count) / unit;
    return std::abs(static_cast<double>(found.*count) / unit - right) <= 2 + share * right;
  };
  return found.frames == expected.frames && is_near(&Counts::block_errors) &&
         is_near(&Counts::bit_errors) && is_near(&Counts::iterations) &&
         is_near(&Counts::undetected_errors) && is_near(&Counts::bce_sum, 0.01);
}

bool failures_agree(const Answer& found, const Answer& expected, double share) {
  std::vector<std::uint64_t> apart;
  std::ranges::set_symmetric_difference(found.failed_frames, expected.failed_frames,
                                        std::back_inserter(apart));
  return static_cast<double>(apart.size()) <=
         2 + share * static_cast<double>(expected.failed_frames.size());
}

}  // namespace

bool answers_agree(const Answer& found, const Answer& expected, double share) {
  const auto agree = [&](const Counts& one, const Counts& other) {
    return counts_agree(one, other, share);
  };
  return agree(found.total(), expected.total()) && failures_agree(found, expected, share) &&
         std::ranges::equal(found.by_iteration, expected.by_iteration, agree) &&
         found.iterations == expected.iterations && found.checks_hold == expected.checks_hold &&
         std::ranges::equal(found.posteriors, expected.posteriors, [](float one, float other) {
           // A tie must be exact.
           return other == 0 ? one == 0 : std::abs(one - other) < 0.01F;
         });
}

std::string disagreement_with_cpu(std::span<const Job> jobs, std::span<const Answer> found) {
  const auto cpu = make_cpu_backend({.threads = 1});
  for (std::size_t index = 0; index < jobs.size(); ++index) {
    Job job = jobs[index];
    if (job.system.decoder.precision == Precision::kF16) {
      job.system.decoder.precision = Precision::kF32;
    }
    // Rounding may tip a few frames, and then changes their bit errors.
    if (!answers_agree(found[index], cpu->run_one(job), 0.1)) {
      const System& system = jobs[index].system;
      return fmt::format("its answers differ from the CPU's for ({},{}) with {}", system.code().k(),
                         system.code().n(), describe(system.decoder));
    }
  }
  return {};
}

}  // namespace spat
