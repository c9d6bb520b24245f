#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "host/cli/check_tally.hpp"
#include "host/cli/filter.hpp"
#include "host/command/frame_decoder.hpp"
#include "host/config/choices.hpp"
#include "host/config/run_options.hpp"
#include "host/decoder/json.hpp"
#include "host/record/system_records.hpp"
#include "host/text/frame_lines.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"
#include "spat/test_vectors.hpp"

namespace spat::cli {
namespace {

/// Writes the frames, and gathers them if the user asked for JSON. LLRs go out with the user's
/// sign.
class Printer {
 public:
  Printer(const Invocation& call, const System& system, LlrSign sign, FrameWriter& writer)
      : call_(call), system_(system), sign_(sign), writer_(writer) {}

  void show(const Decoded& decoded) {
    const Answer& answer = decoded.answer;
    const std::vector<std::uint8_t> bits = decisions_of(answer.posteriors);
    const bool soft = call_.options.is_on("soft");
    const std::vector<float> llrs = soft ? with_sign(answer.posteriors) : std::vector<float>();
    if (soft) {
      writer_.write(llrs);
    } else {
      writer_.write(bits);
    }
    const std::size_t k = system_.k();
    for (std::size_t frame = 0; call_.console.wants_json() && frame < answer.iterations.size();
         ++frame) {
      frames_.push_back({{"bits", format_bits(std::span(bits).subspan(frame * k, k))},
                         {"iterations", answer.iterations[frame]},
                         {"syndrome_ok", answer.checks_hold[frame] != 0}});
      if (system_.transport) {
        const std::size_t blocks = system_.code_blocks();
        const auto own = std::span(decoded.code_block_crc_ok).subspan(frame * blocks, blocks);
        frames_.back()["crc_ok"] = decoded.crc_ok[frame] != 0;
        frames_.back()["code_block_crc_ok"] = std::vector<bool>(own.begin(), own.end());
      }
      if (soft) {
        frames_.back()["posteriors"] = std::span(llrs).subspan(frame * k, k);
      }
    }
  }

  /// In text the steps are comments, so that the output still reads as lines of bits or LLRs.
  Decoded trace(std::span<const float> llrs, const CpuSettings& cpu) {
    if (std::exchange(first_trace_, false)) {
      writer_.write_comment(
          fmt::format("# positions: {}\n", fmt::join(system_.graph->positions, " ")));
    }
    Json steps = Json::array();
    const auto show_step = [&](const TraceStep& step) {
      if (call_.stop) {
        throw Interrupted();
      }
      if (call_.console.wants_json()) {
        steps.push_back(step_json(step));
      } else {
        writer_.write_comment(fmt::format("# iteration {}{}: {}\n", step.iteration,
                                          step.row ? fmt::format(" row {}", *step.row) : "",
                                          fmt::join(with_sign(step.posteriors), " ")));
      }
    };
    Decoded decoded{.answer = trace_decoder(system_, llrs, show_step, cpu)};
    show(decoded);
    if (call_.console.wants_json()) {
      frames_.back()["trace"] = std::move(steps);
    }
    return decoded;
  }

  void finish() {
    Json fields{{"k", system_.k()},
                {"n", system_.n()},
                {"decoder", decoder_json(system_.decoder)},
                {"complexity", system_.complexity()}};
    fields.update(transport_json(system_));
    if (call_.options.is_on("trace")) {
      fields["positions"] = system_.graph->positions;
    }
    fields["frames"] = std::move(frames_);
    call_.console.deliver(record_with(call_.command.name, fields));
  }

 private:
  [[nodiscard]] std::vector<float> with_sign(std::span<const float> llrs) const {
    std::vector<float> copy(llrs.begin(), llrs.end());
    if (sign_ == LlrSign::kOpposite) {
      negate_llrs(copy);
    }
    return copy;
  }

  Json step_json(const TraceStep& step) {
    traced_ += step.posteriors.size();
    if (traced_ > limits::kSavedLlrs) {
      call_.options.refuse(
          "trace", fmt::format("a trace in JSON holds up to {} posteriors; give fewer frames or "
                               "iterations, or leave out --json",
                               limits::kSavedLlrs));
    }
    return {{"iteration", step.iteration},
            {"row", step.row ? Json(*step.row) : Json()},
            {"posteriors", with_sign(step.posteriors)}};
  }

  const Invocation& call_;
  const System& system_;
  LlrSign sign_;
  FrameWriter& writer_;
  Json frames_ = Json::array();
  bool first_trace_ = true;
  std::uint64_t traced_ = 0;
};

bool has_a_frame_of_bits(std::span<const float> llrs, std::size_t length) {
  for (; !llrs.empty(); llrs = llrs.subspan(length)) {
    if (std::ranges::all_of(llrs.first(length), [](float llr) { return llr == 0 || llr == 1; })) {
      return true;
    }
  }
  return false;
}

/// Where a trace runs.
CpuSettings tracing_settings(const Options& options, const System& system) {
  if (system.transport) {
    options.refuse("trace", fmt::format("a trace is of one code block; give --k {} --n {} in place "
                                        "of the transport block",
                                        system.code().k(), system.code().n()));
  }
  const BackendSettings settings = backend_settings_from(options);
  if (settings.kind == BackendKind::kCuda || system.decoder.precision == Precision::kF16) {
    options.refuse("trace",
                   "a trace runs on the CPU; leave out --backend cuda, and use f32, i16 or i8");
  }
  return settings.cpu;
}

}  // namespace

ExitStatus run_decode(const Invocation& call) {
  FrameDecoder decoder(call.options, pattern_from(call.options), call.console);
  const System& system = decoder.system();
  const bool traces = call.options.is_on("trace");
  const CpuSettings cpu = traces ? tracing_settings(call.options, system) : CpuSettings();
  const LlrSign sign = choice_from(call.options, "llr-sign", LlrSign::kNormal);
  FrameWriter writer = writer_for(call, system.k());
  if (traces && writer.writes_npy()) {
    call.options.refuse("trace", "a trace is text or JSON; give --output a name without .npy");
  }
  decoder.open_backend(call.console, call.ranks);
  Printer printer(call, system, sign, writer);
  CheckTally tally;
  bool warned_of_bits = false;

  const auto take = [&](std::span<float> llrs) {
    if (!warned_of_bits && has_a_frame_of_bits(llrs, system.all_bits())) {
      warned_of_bits = true;
      call.console.warn(
          "a frame holds only 0s and 1s, which look like bits; decode reads LLRs, log P(0)/P(1), "
          "so write a 0 as a positive number and a 1 as a negative one");
    }
    if (sign == LlrSign::kOpposite) {
      negate_llrs(llrs);
    }
    if (traces) {
      const std::span<const float> sent = decoder.as_sent(llrs, call.console);
      decoder.check_saturation(sent, call.console);
      tally.add(llrs, printer.trace(decoder.codec().code_block_llrs(sent).front(), cpu),
                call.console);
      return;
    }
    const Decoded decoded = decoder.decode(
        {.llrs = llrs, .needs_magnitudes = call.options.is_on("soft")}, call.console, call.stop);
    printer.show(decoded);
    tally.add(llrs, decoded, call.console);
  };
  FrameBuffer frames(FrameBuffer::Kind::kLlrs, system.all_bits(),
                     traces ? 1 : decoder.batch_frames(), take);
  const ExitStatus status = filter_frames(call, frames, writer);
  printer.finish();
  if (status == ExitStatus::kDone) {
    tally.report(decoder, sign, call);
  }
  return status;
}

}  // namespace spat::cli
