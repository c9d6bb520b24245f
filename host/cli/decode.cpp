#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "host/cli/filter.hpp"
#include "host/command/frame_decoder.hpp"
#include "host/config/run_options.hpp"
#include "host/decoder/json.hpp"
#include "host/record/system_records.hpp"
#include "host/text/frame_lines.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"
#include "spat/test_vectors.hpp"

namespace spat::cli {
namespace {

std::string decisions(std::span<const float> posteriors) {
  std::vector<std::uint8_t> bits(posteriors.size());
  std::ranges::transform(posteriors, bits.begin(), [](float llr) { return llr < 0 ? 1 : 0; });
  return format_bits(bits);
}

/// Prints the frames as lines, or gathers them if the user asked for JSON.
class Printer {
 public:
  Printer(const Invocation& call, const System& system) : call_(call), system_(system) {}

  void show(const Answer& answer) {
    const bool soft = call_.options.is_on("soft");
    const std::size_t k = system_.code().k();
    std::string text;
    for (std::size_t frame = 0; frame < answer.iterations.size(); ++frame) {
      const auto posteriors = std::span(answer.posteriors).subspan(frame * k, k);
      if (!call_.console.wants_json()) {
        text += soft ? fmt::to_string(fmt::join(posteriors, " ")) : decisions(posteriors);
        text += '\n';
        continue;
      }
      frames_.push_back({{"bits", decisions(posteriors)},
                         {"iterations", answer.iterations[frame]},
                         {"syndrome_ok", answer.checks_hold[frame] != 0}});
      if (soft) {
        frames_.back()["posteriors"] = std::vector(posteriors.begin(), posteriors.end());
      }
    }
    call_.console.show(text);
  }

  /// In text the steps are comments, so that the output still reads as lines of bits or LLRs.
  void trace(std::span<const float> llrs, const CpuSettings& cpu) {
    if (std::exchange(first_trace_, false)) {
      call_.console.show(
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
        call_.console.show(fmt::format("# iteration {}{}: {}\n", step.iteration,
                                       step.row ? fmt::format(" row {}", *step.row) : "",
                                       fmt::join(step.posteriors, " ")));
      }
    };
    show(trace_decoder(system_, llrs, show_step, cpu));
    if (call_.console.wants_json()) {
      frames_.back()["trace"] = std::move(steps);
    }
  }

  void finish() {
    Json fields{{"k", system_.code().k()},
                {"n", system_.code().n()},
                {"decoder", decoder_json(system_.decoder)}};
    if (call_.options.is_on("trace")) {
      fields["positions"] = system_.graph->positions;
    }
    fields["frames"] = std::move(frames_);
    call_.console.deliver(record_with(call_.command.name, fields));
  }

 private:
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
            {"posteriors", std::vector(step.posteriors.begin(), step.posteriors.end())}};
  }

  const Invocation& call_;
  const System& system_;
  Json frames_ = Json::array();
  bool first_trace_ = true;
  std::uint64_t traced_ = 0;
};

/// Where a trace runs.
CpuSettings tracing_settings(const Options& options, const Decoder& decoder) {
  const BackendSettings settings = backend_settings_from(options);
  if (settings.kind == BackendKind::kCuda || decoder.precision == Precision::kF16) {
    options.refuse("trace",
                   "a trace runs on the CPU; leave out --backend cuda, and use f32, i16 or i8");
  }
  return settings.cpu;
}

}  // namespace

ExitStatus run_decode(const Invocation& call) {
  FrameDecoder decoder(call.options, pattern_from(call.options), call.console);
  const System& system = decoder.system();
  const Code& code = system.code();
  const bool traces = call.options.is_on("trace");
  const CpuSettings cpu = traces ? tracing_settings(call.options, system.decoder) : CpuSettings();
  if (!traces) {
    decoder.open_backend(call.console, call.ranks);
  }
  Printer printer(call, system);
  std::vector<float> pending;
  bool warned_of_bits = false;

  const auto take = [&](std::string_view line) {
    const std::vector<float> llrs = parse_llrs(line, code.all_bits());
    if (!warned_of_bits &&
        std::ranges::all_of(llrs, [](float llr) { return llr == 0 || llr == 1; })) {
      warned_of_bits = true;
      call.console.warn(
          "a line holds only 0s and 1s, which look like bits; decode reads LLRs, log P(0)/P(1), "
          "so write a 0 as a positive number and a 1 as a negative one");
    }
    pending.insert(pending.end(), llrs.begin(), llrs.end());
    return traces || pending.size() / code.all_bits() >= decoder.batch_frames();
  };
  const auto flush = [&] {
    const std::vector<float> llrs = std::exchange(pending, {});
    if (llrs.empty()) {
      return;
    }
    if (traces) {
      decoder.check_saturation(llrs, call.console);
      printer.trace(llrs, cpu);
    } else {
      printer.show(decoder.decode(llrs, call.console, call.stop));
    }
  };
  const ExitStatus status = filter_lines(call, take, flush);
  printer.finish();
  return status;
}

}  // namespace spat::cli
