#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"

namespace spat::cli {
namespace {

ExitStatus run(Context& context) {
  const std::string chosen = backend_from(context.options)->description();
  const bool check = context.options.is_on("check");
  bool all_right = true;
  Json devices = Json::array();
  context.show(fmt::format("{:<9} {:<9} {}\n", "back end", "simd", "state"));
  for (const SimdTarget& target : simd_targets()) {
    Json device{{"backend", "cpu"}, {"simd", target.name}, {"usable", target.obstacle.empty()}};
    std::string state = "not usable: " + target.obstacle;
    if (target.obstacle.empty()) {
      const auto backend = make_cpu_backend(
          {.threads = cpu_settings_from(context.options).threads, .simd = target.name});
      device["hardware"] = backend->description();
      device["default"] = backend->description() == chosen;
      state = backend->description() + (backend->description() == chosen ? "; the default" : "");
      if (check) {
        const std::string fault = check_known_answers(*backend);
        all_right = all_right && fault.empty();
        device["check"] = fault.empty() ? "passed" : fault;
        state += fault.empty() ? "; check passed" : "; CHECK FAILED: " + fault;
      }
    } else {
      device["reason"] = target.obstacle;
    }
    context.show(fmt::format("{:<9} {:<9} {}\n", "cpu", target.name, state));
    devices.push_back(device);
  }
  context.show_json("devices", {{"devices", devices}});
  return all_right ? ExitStatus::kDone : ExitStatus::kFailed;
}

}  // namespace

Command devices_command() {
  using enum OptionGroup;
  return {.name = "devices",
          .summary = "List the back ends, and why one is not usable",
          .examples = {"spat devices", "spat devices --check"},
          .groups = {kCheck, kRun},
          .run = run};
}

}  // namespace spat::cli
