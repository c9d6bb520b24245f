#include <nlohmann/json.hpp>
#include <utility>

#include "host/cli/filter.hpp"
#include "host/config/system_options.hpp"
#include "host/record/system_records.hpp"
#include "host/text/frame_lines.hpp"

namespace spat::cli {

ExitStatus run_encode(const Invocation& call) {
  const System system = system_from(call.options, pattern_from(call.options).file);
  const Code& code = system.code();
  std::string pending;
  Json frames = Json::array();
  const auto take = [&](std::string_view line) {
    const std::string sent = format_bits(encode(code, parse_bits(line, code.k()), system.link));
    if (call.console.wants_json()) {
      frames.push_back({{"bits", sent}});
    } else {
      pending.append(sent).push_back('\n');
    }
    return pending.size() > 1U << 16U;
  };
  const ExitStatus status =
      filter_lines(call, take, [&] { call.console.show(std::exchange(pending, {})); });
  call.console.deliver(
      record_with(call.command.name, {{"k", code.k()}, {"n", code.n()}, {"frames", frames}}));
  return status;
}

}  // namespace spat::cli
