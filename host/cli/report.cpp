#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"

namespace spat::cli {
namespace {

ExitStatus run_report(Context& context, const Command& command) {
  context.show_json(command.name, {{"report", context.write_report(context.operand).string()}});
  return ExitStatus::kDone;
}

}  // namespace

Command report_command() {
  using enum OptionGroup;
  return {.name = "report",
          .summary = "Make plots, tables and one HTML page from a folder's stored results",
          .operand = "DIR",
          .examples = {"spat report results/quickstart"},
          .groups = {kOut, kRun},
          .run = run_report};
}

}  // namespace spat::cli
