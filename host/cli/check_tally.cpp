#include "host/cli/check_tally.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/text/words.hpp"

namespace spat::cli {

namespace {

const std::vector<std::uint8_t>& verdicts_of(const Decoded& decoded) {
  return decoded.crc_ok.empty() ? decoded.answer.checks_hold : decoded.crc_ok;
}

std::string describe_failed_crcs(const Decoded& decoded, std::size_t frame) {
  const std::size_t blocks = decoded.code_block_crc_ok.size() / decoded.crc_ok.size();
  std::vector<int> failed;
  for (std::size_t block = 0; blocks > 1 && block < blocks; ++block) {
    if (decoded.code_block_crc_ok[frame * blocks + block] == 0) {
      failed.push_back(static_cast<int>(block));
    }
  }
  return failed.empty() ? "its CRC"
                        : fmt::format("the CRC of code block{} {}", failed.size() > 1 ? "s" : "",
                                      format_list(failed));
}

}  // namespace

void CheckTally::add(std::span<const float> llrs, const Decoded& decoded, Monitor& monitor) {
  constexpr std::uint64_t kMostFrames = 64;
  constexpr std::uint64_t kMostWarnings = 20;
  constexpr std::size_t kMostLlrs = std::size_t{1} << 20U;
  const std::vector<std::uint8_t>& passes = verdicts_of(decoded);
  const std::size_t n = llrs.size() / passes.size();
  for (std::size_t frame = 0; frame < passes.size(); ++frame, ++frames_) {
    if (passes[frame] != 0) {
      continue;
    }
    if (!decoded.crc_ok.empty() && failures_ < kMostWarnings) {
      monitor.warn(fmt::format("transport block {} fails {}", frames_,
                               describe_failed_crcs(decoded, frame)));
    }
    if (failures_++ < kMostFrames && negated_.size() < kMostLlrs) {
      std::ranges::transform(llrs.subspan(frame * n, n), std::back_inserter(negated_),
                             std::negate());
    }
  }
}

void CheckTally::report(FrameDecoder& decoder, LlrSign sign, const Invocation& call) const {
  std::string message = fmt::format("{} of {} {}", failures_, frames_,
                                    decoder.system().transport ? "transport blocks failed their CRC"
                                                               : "frames failed their checks");
  if (failures_ == 0) {
    call.console.note(message);
    return;
  }
  const std::vector<std::uint8_t> other = verdicts_of(
      decoder.decode({.llrs = negated_, .needs_magnitudes = false}, call.console, call.stop));
  const auto passed = static_cast<double>(std::ranges::count(other, 1));
  const double share = static_cast<double>(frames_ - failures_) / static_cast<double>(frames_);
  // On a very short code, some noise passes with either sign.
  if (passed > 2 * share * static_cast<double>(other.size())) {
    message += fmt::format(
        "; with the opposite sign, {} of the first {} of those pass, so {}", passed, other.size(),
        sign == LlrSign::kNormal ? "add --llr-sign opposite" : "leave out --llr-sign");
  } else if (failures_ == frames_) {
    message +=
        decoder.soft_buffers().hint_for(std::span(negated_).first(decoder.system().all_bits()));
  }
  call.console.warn(message);
}

}  // namespace spat::cli
