#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "host/cli/filter.hpp"
#include "host/text/frame_lines.hpp"

namespace spat::cli {
namespace {

std::string decisions(std::span<const float> posteriors) {
  std::vector<std::uint8_t> bits(posteriors.size());
  std::ranges::transform(posteriors, bits.begin(), [](float llr) { return llr < 0 ? 1 : 0; });
  return format_bits(bits);
}

/// Prints the frames as lines, or adds them to `frames` if the user asked for JSON.
void show_frames(const Context& context, const Answer& answer, std::size_t k, Json& frames) {
  const bool soft = context.options.is_on("soft");
  std::string text;
  for (std::size_t frame = 0; frame < answer.iterations.size(); ++frame) {
    const auto posteriors = std::span(answer.posteriors).subspan(frame * k, k);
    if (!context.json) {
      text += soft ? fmt::to_string(fmt::join(posteriors, " ")) : decisions(posteriors);
      text += '\n';
      continue;
    }
    frames.push_back({{"bits", decisions(posteriors)}, {"iterations", answer.iterations[frame]}});
    if (soft) {
      frames.back()["posteriors"] = std::vector(posteriors.begin(), posteriors.end());
    }
  }
  context.show(text);
}

ExitStatus run(Context& context, const Command& /*command*/) {
  const System system = system_from(context.options, pattern_from(context.options).file);
  context.warn_of_idle_options(system.decoder);
  const Code& code = system.code();
  const auto backend = context.backend(system.decoder);
  std::vector<float> pending;
  Json frames = Json::array();
  bool warned = false;

  const auto take = [&](std::string_view line) {
    const std::vector<float> llrs = parse_llrs(line, code.n());
    if (!warned && std::ranges::all_of(llrs, [](float llr) { return llr == 0 || llr == 1; })) {
      warned = true;
      context.console.warn(
          "a line holds only 0s and 1s, which look like bits; decode reads LLRs, log P(0)/P(1), "
          "so write a 0 as a positive number and a 1 as a negative one");
    }
    pending.insert(pending.end(), llrs.begin(), llrs.end());
    return pending.size() / code.n() * std::max(code.n(), code.k()) > 1U << 21U;
  };
  const auto flush = [&] {
    if (const std::vector<float> llrs = std::exchange(pending, {}); !llrs.empty()) {
      const Job job{.system = system, .input = ReceivedFrames{llrs}};
      show_frames(context, backend->run({&job, 1}, &context.stop).front(), code.k(), frames);
    }
  };
  const ExitStatus status = filter_lines(context, take, flush);
  context.show_json("decode", {{"k", code.k()}, {"n", code.n()}, {"frames", frames}});
  return status;
}

}  // namespace

Command decode_command() {
  using enum OptionGroup;
  return {.name = "decode",
          .summary = "Decode lines of n LLRs, log P(0)/P(1), from standard input into k bits",
          .examples = {"spat decode --k 64 --n 128 < llrs.txt",
                       "spat decode --k 64 --n 128 --rule min-sum --soft < llrs.txt"},
          .groups = {kCode, kDecoder, kLink, kSoft, kRun},
          .run = run};
}

}  // namespace spat::cli
