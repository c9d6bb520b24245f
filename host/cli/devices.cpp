#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"
#include "spat/cuda.hpp"
#include "spat/error.hpp"

namespace spat::cli {
namespace {

struct Entry {
  std::string backend;
  /// The instruction set, or the GPU's number; null where CUDA finds no GPU.
  Json device;
  std::string hardware;
  /// Why it is not usable.
  std::string reason;
  /// Under --check: "passed", or what went wrong.
  std::string check;
  bool is_default = false;
};

std::string verdict(Backend& backend) {
  const std::string fault = check_known_answers(backend);
  return fault.empty() ? "passed" : fault;
}

std::vector<Entry> gpu_entries(bool check) {
  std::vector<Gpu> gpus;
  try {
    gpus = find_gpus();
  } catch (const DeviceError& error) {
    return {{.backend = "cuda", .reason = error.what()}};
  }
  std::vector<Entry> entries;
  for (const Gpu& gpu : gpus) {
    Entry entry{.backend = "cuda", .device = gpu.index, .hardware = gpu.name};
    try {
      const auto backend = make_cuda_backend({&gpu, 1});
      entry.reason = check_against_cpu(*backend);
      entry.check = check && entry.reason.empty() ? verdict(*backend) : "";
    } catch (const DeviceError& error) {
      entry.reason = error.what();
    }
    entry.check = check && !entry.reason.empty() ? entry.reason : entry.check;
    entry.is_default = entry.reason.empty();
    entries.push_back(entry);
  }
  return entries;
}

void add_cpu_entries(std::vector<Entry>& entries, int threads, bool check) {
  for (const SimdTarget& target : simd_targets()) {
    Entry entry{.backend = "cpu", .device = target.name, .reason = target.obstacle};
    if (entry.reason.empty()) {
      const auto backend = make_cpu_backend({.threads = threads, .simd = target.name});
      entry.hardware = backend->description();
      entry.check = check ? verdict(*backend) : "";
      entry.is_default = std::ranges::none_of(entries, &Entry::is_default);
    }
    entries.push_back(entry);
  }
}

std::string entry_text(const Entry& entry) {
  std::vector<std::string> parts{entry.hardware,
                                 entry.reason.empty() ? "" : "not usable: " + entry.reason,
                                 entry.is_default ? "the default" : ""};
  if (!entry.check.empty() && entry.reason.empty()) {
    parts.push_back(entry.check == "passed" ? "check passed" : "CHECK FAILED: " + entry.check);
  }
  std::erase(parts, "");
  const std::string device =
      entry.device.is_string() ? entry.device.get<std::string>() : entry.device.dump();
  return fmt::format("{:<9} {:<9} {}\n", entry.backend, entry.device.is_null() ? "-" : device,
                     fmt::join(parts, "; "));
}

Json entry_json(const Entry& entry) {
  Json json{{"backend", entry.backend},
            {"device", entry.device},
            {"usable", entry.reason.empty()},
            {"default", entry.is_default}};
  for (const auto& [key, text] :
       {std::pair{"hardware", entry.hardware}, {"reason", entry.reason}, {"check", entry.check}}) {
    if (!text.empty()) {
      json[key] = text;
    }
  }
  return json;
}

ExitStatus run_devices(Context& context, const Command& /*command*/) {
  const bool check = context.options.is_on("check");
  const int threads = backend_settings_from(context.options).cpu.threads;
  std::vector<Entry> entries = gpu_entries(check);
  add_cpu_entries(entries, threads, check);

  Json devices = Json::array();
  bool all_right = true;
  context.show(fmt::format("{:<9} {:<9} {}\n", "back end", "device", "state"));
  for (const Entry& entry : entries) {
    context.show(entry_text(entry));
    devices.push_back(entry_json(entry));
    all_right = all_right && (entry.check.empty() || entry.check == "passed");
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
          .run = run_devices};
}

}  // namespace spat::cli
