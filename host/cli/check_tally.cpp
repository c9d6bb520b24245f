#include "host/cli/check_tally.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace spat::cli {

void CheckTally::add(std::span<const float> llrs, const Answer& answer) {
  constexpr std::uint64_t kMostFrames = 64;
  constexpr std::size_t kMostLlrs = std::size_t{1} << 20U;
  const std::size_t n = llrs.size() / answer.checks_hold.size();
  frames_ += answer.checks_hold.size();
  for (std::size_t frame = 0; frame < answer.checks_hold.size(); ++frame) {
    if (answer.checks_hold[frame] == 0 && failures_++ < kMostFrames &&
        negated_.size() < kMostLlrs) {
      std::ranges::transform(llrs.subspan(frame * n, n), std::back_inserter(negated_),
                             std::negate());
    }
  }
}

void CheckTally::report(FrameDecoder& decoder, LlrSign sign, const Invocation& call) const {
  std::string message = fmt::format("{} of {} frames failed their checks", failures_, frames_);
  if (failures_ == 0) {
    call.console.note(message);
    return;
  }
  const Answer other =
      decoder.decode({.llrs = negated_, .needs_magnitudes = false}, call.console, call.stop);
  const auto passed = static_cast<double>(std::ranges::count(other.checks_hold, 1));
  const double share = static_cast<double>(frames_ - failures_) / static_cast<double>(frames_);
  // On a very short code, some noise passes with either sign.
  if (passed > 2 * share * static_cast<double>(other.checks_hold.size())) {
    message +=
        fmt::format("; with the opposite sign, {} of the first {} of those pass, so {}", passed,
                    other.checks_hold.size(),
                    sign == LlrSign::kNormal ? "add --llr-sign opposite" : "leave out --llr-sign");
  }
  call.console.warn(message);
}

}  // namespace spat::cli
