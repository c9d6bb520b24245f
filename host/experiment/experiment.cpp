#include "host/experiment/experiment.hpp"

#include <fmt/format.h>

#include "host/code/system_json.hpp"
#include "spat/baseline.hpp"
#include "spat/version.hpp"

namespace spat {

void validate(const Request& request) {
  std::visit(
      []<class Kind>(const Kind& one) {
        // The cast finds only an overload for this very type, and not this function again.
        if constexpr (requires { static_cast<void (*)(const Kind&)>(validate); }) {
          validate(one);
        }
      },
      request);
}

Result run(Simulator& simulator, const Request& request, const PointObserver& on_point) {
  simulator.monitor().axis = axis_of(request);
  return std::visit(
      [&]<class Kind>(const Kind& one) -> Result {
        if constexpr (std::is_same_v<Kind, SimulateRequest> || std::is_same_v<Kind, FloorRequest>) {
          return run(simulator, one, on_point);
        } else {
          static_assert(!std::is_same_v<decltype(run(simulator, one)), Result>, "it lacks a run()");
          return run(simulator, one);
        }
      },
      request);
}

std::string_view command_of(const Request& request) {
  return std::visit([]<class Kind>(const Kind& /*one*/) { return Kind::kCommand; }, request);
}

const System* system_of(const Request& request) {
  return std::visit(
      [](const auto& one) -> const System* {
        if constexpr (requires { one.subject; }) {
          return &one.subject.system;
        } else if constexpr (requires { one.standards; }) {
          return one.standards.empty() ? nullptr : &one.standards.front();
        } else if constexpr (requires { one.brief; }) {
          return one.brief.standards.empty() ? nullptr : &one.brief.standards.front();
        } else if constexpr (requires { one.cases; }) {
          return one.cases.empty() ? nullptr : &one.cases.front().system;
        } else {
          return nullptr;
        }
      },
      request);
}

SnrAxis axis_of(const Request& request) {
  return std::visit(
      [](const auto& one) {
        if constexpr (requires { one.subject; }) {
          return one.subject.axis;
        } else {
          return SnrAxis::kSnr;
        }
      },
      request);
}

std::string label_of(const Request& request) {
  return std::visit(
      [](const auto& one) -> std::string {
        if constexpr (requires { one.subject; }) {
          return one.subject.label;
        } else if constexpr (requires { one.label; }) {
          return one.label;
        } else {
          return {};
        }
      },
      request);
}

Forecast forecast_of(const Request& request) {
  return std::visit([](const auto& one) { return one.forecast(); }, request);
}

Request request_of(const Result& result) {
  return std::visit([](const auto& one) -> Request { return one.request; }, result);
}

const RunInfo& info_of(const Result& result) {
  return std::visit([](const auto& one) -> const RunInfo& { return one.info; }, result);
}

Json settings_of(const Request& request) {
  return Json::parse(std::visit([](const auto& one) { return one.settings(); }, request));
}

std::string result_key(const Request& request) {
  const System* system = system_of(request);
  return Json{{"command", command_of(request)},
              {"system", system != nullptr ? identity_of(*system) : Json()},
              {"settings", settings_of(request)}}
      .dump();
}

Json stop_rule_json(StopRule rule) {
  const auto [max_frames, max_errors] = rule;
  return {{"max_frames", max_frames}, {"max_errors", max_errors}};
}

Json with_importance(Json settings, const std::optional<ImportanceRule>& rule) {
  if (rule) {
    const auto [relative_error, max_frames] = *rule;
    settings["importance"] = {{"relative_error", relative_error}, {"max_frames", max_frames}};
    settings["sampler"] = kSampler;
  }
  return settings;
}

Json with_confirmation(Json settings, const SearchSettings& search) {
  settings["tolerance"] = search.tolerance_db;
  settings["guard_bler"] = search.effective_guard_bler();
  if (search.effective_guard_bler() != 0) {
    settings["sampler"] = kSampler;
  }
  return settings;
}

void warn_of_doubt(Monitor& monitor, std::string_view label,
                   const std::optional<Crossing>& crossing) {
  if (crossing && !crossing->doubt.empty()) {
    monitor.warn(
        fmt::format("the operating point of {} is a lower bound, since {}; raise --max-frames",
                    label, crossing->doubt));
  }
}

RunInfo run_info(const Simulator& simulator, std::optional<std::uint64_t> seed, bool interrupted) {
  return {.backend = simulator.backend().name(),
          .hardware = simulator.backend().description(),
          .seed = seed,
          .interrupted = interrupted};
}

Standard standard_of(const Subject& subject) {
  if (subject.standard) {
    return *subject.standard;
  }
  const System system = baseline_of(subject.system, {.buffer_bits = subject.origin.buffer_bits});
  return {.code = system.code(), .decoder = system.decoder};
}

}  // namespace spat
