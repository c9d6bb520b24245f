#include <nlohmann/json.hpp>
#include <utility>

#include "host/cli/filter.hpp"
#include "host/text/frame_lines.hpp"

namespace spat::cli {
namespace {

ExitStatus run_encode(Context& context, const Command& /*command*/) {
  const System system = system_from(context.options, pattern_from(context.options).file);
  const Code& code = system.code();
  std::string pending;
  Json frames = Json::array();
  const auto take = [&](std::string_view line) {
    const std::string sent = format_bits(encode(code, parse_bits(line, code.k()), system.link));
    if (context.json) {
      frames.push_back({{"bits", sent}});
    } else {
      pending.append(sent).push_back('\n');
    }
    return pending.size() > 1U << 16U;
  };
  const ExitStatus status =
      filter_lines(context, take, [&] { context.show(std::exchange(pending, {})); });
  context.show_json("encode", {{"k", code.k()}, {"n", code.n()}, {"frames", frames}});
  return status;
}

}  // namespace

Command encode_command() {
  using enum OptionGroup;
  return {.name = "encode",
          .summary = "Encode lines of k bits from standard input into lines of n bits",
          .examples = {"echo 10110010 | spat encode --k 8 --n 24",
                       "spat encode --pattern pattern.json < bits.txt"},
          .groups = {kCode, kLink, kRun},
          .run = run_encode};
}

}  // namespace spat::cli
