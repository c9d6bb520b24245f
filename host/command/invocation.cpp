#include "host/command/invocation.hpp"

#include <fmt/format.h>

#include <chrono>

#include "host/backend/mpi/cluster.hpp"
#include "host/config/choices.hpp"
#include "host/config/figure_options.hpp"
#include "host/config/run_options.hpp"
#include "host/decoder/json.hpp"
#include "host/experiment/experiment.hpp"
#include "host/record/report_layout.hpp"
#include "host/record/result_records.hpp"
#include "host/record/system_records.hpp"
#include "host/report/terminal/results.hpp"
#include "host/report/terminal/tables.hpp"
#include "host/text/words.hpp"
#include "spat/report.hpp"
#include "spat/study.hpp"

namespace spat {
namespace {

using Clock = std::chrono::steady_clock;
using Path = std::filesystem::path;

std::optional<Path> out_folder(const Options& options) {
  if (options.has("output") && !options.has("out")) {
    options.refuse("output",
                   "this is the file of encode and decode; for a folder of results, write out");
  }
  return options.has("out") ? std::optional(options.path("out")) : std::nullopt;
}

/// Writes the report of a folder, and shows where it is.
Path report_on(const Invocation& call, const Path& folder,
               const std::optional<Path>& out = std::nullopt, const FigureSettings& settings = {}) {
  // A command that Ctrl-C has ended still reports what it had done.
  const StopScope scope(call.stop ? nullptr : &call.stop);
  Path page = write_report(folder, call.console, out, settings);
  if (call.console.wants_json()) {
    call.console.note("saved " + page.string());
  }
  call.console.show(labelled_line("report", page.string()));
  return page;
}

void note_end(Console& console, Clock::time_point start, const Simulator& simulator,
              bool interrupted) {
  if (const GpuWork work = simulator.backend().gpu_work(); work.all > 0) {
    console.note(
        fmt::format("fast kernels did {:.0f} % of the GPU's work", 100 * work.fast_share()));
  }
  const std::uint64_t reused = simulator.reused_frames();
  console.note(fmt::format("{} after {:.1f} s{}", interrupted ? "interrupted" : "done",
                           std::chrono::duration<double>(Clock::now() - start).count(),
                           reused == 0 ? ""
                                       : fmt::format("; {} of {} frames came from the store",
                                                     reused, simulator.frames())));
}

ExitStatus status_of(bool interrupted, bool failed) {
  if (interrupted) {
    return ExitStatus::kInterrupted;
  }
  return failed ? ExitStatus::kFailed : ExitStatus::kDone;
}

std::unique_ptr<Backend> backend_for(const Invocation& call, const Request& request) {
  const Command::Hardware hardware = call.command.hardware;
  if (hardware == Command::Hardware::kNone) {
    return make_cpu_backend(backend_settings_from(call.options).cpu);
  }
  return backend_from(
      call.options, system_of(request)->decoder.precision, call.console, call.ranks,
      hardware == Command::Hardware::kFastKernels ? GpuKernels::kFast : GpuKernels::kAuto);
}

ExitStatus run_experiment(const Invocation& call) {
  const Clock::time_point start = Clock::now();
  Console& console = call.console;
  const Request request = request_from(call.command, call.options, {}, console);
  const auto backend = backend_for(call, request);
  // The folder is opened before the work, so that a bad one costs nothing.
  std::optional<ResultFolder> folder;
  if (const auto out = out_folder(call.options); out && call.command.takes(OptionGroup::kOut)) {
    folder.emplace(*out, console);
  }
  const bool reports = call.options.is_on("report") && call.command.takes(OptionGroup::kOut);
  if (reports && !folder) {
    call.options.refuse("report", "a report is made from stored results; add --out DIR");
  }

  const FigureSettings figures = reports ? figure_settings_from(call.options) : FigureSettings();
  console.show(text_before(request, backend->name(), backend->description(), console.style()));
  Simulator simulator(*backend, &console, &call.stop,
                      folder ? &folder->archive_for(*backend) : nullptr);
  PointObserver show_row = [](const Point& /*point*/) {};
  if (const auto rows = PointTable::of(request, console.style().columns)) {
    show_row = [&console, table = *rows](const Point& point) { console.show(table.row(point)); };
  }
  const Result result = run(simulator, request, show_row);
  if (folder) {
    folder->keep(result);
  }
  // An export is the file's own text, even under --json.
  if (call.command.takes(OptionGroup::kExport) && call.options.has("export")) {
    console.print_file(text_after(result, console.style()));
  } else {
    console.show(text_after(result, console.style()));
    console.deliver(record_of(result));
  }
  if (folder) {
    folder->save(result);
  }
  if (call.command.hardware == Command::Hardware::kAny) {
    note_end(console, start, simulator, info_of(result).interrupted);
  }
  if (folder) {
    folder->flush();
  }
  if (folder && reports) {
    report_on(call, folder->path(), std::nullopt, figures);
  }
  return status_of(info_of(result).interrupted, info_of(result).failed);
}

Json task_row(const StudyTask& task) {
  return {{"command", command_of(task.request)},
          {"label", label_of(task.request)},
          {"names", json_of(task.names)}};
}

void show_estimate(const Invocation& call, Study& study, Backend& backend, const Path& folder) {
  Simulator simulator(backend, nullptr, &call.stop);
  Json rows = Json::array();
  double total = 0;
  study.estimate(simulator, folder, [&](const StudyTask& task, std::optional<double> seconds) {
    total += seconds.value_or(0);
    call.console.show_lines(fmt::format(
        "{:>7}  {}\n", seconds ? describe_seconds(*seconds) : "stored", task.description));
    Json& row = rows.emplace_back(task_row(task));
    const System* system = system_of(task.request);
    if (system != nullptr) {
      row.update(
          {{"k", system->k()}, {"n", system->n()}, {"decoder", decoder_json(system->decoder)}});
    }
    row.update({{"settings", settings_of(task.request)},
                {"stored", !seconds},
                {"estimated_seconds", seconds.value_or(0)}});
    row.update(system != nullptr ? link_json(*system) : Json::object());
  });
  call.console.show("\n" + labelled_line("estimate", fmt::format("about {} for {} tasks, into {}",
                                                                 describe_seconds(total),
                                                                 study.size(), folder.string())));
  call.console.deliver(record_with(
      call.command.name, {{"dry_run", true}, {"estimated_seconds", total}, {"tasks", rows}}));
}

ExitStatus run_tasks(const Invocation& call, Study& study, Backend& backend, const Path& path) {
  const Clock::time_point start = Clock::now();
  Console& console = call.console;
  ResultFolder folder(path, console);
  Simulator simulator(backend, &console, &call.stop, &folder.archive_for(backend));
  Json rows = Json::array();
  bool failed = false;
  study.run(simulator, folder, [&](const StudyTask& task, const TaskOutcome& outcome) {
    Json& row = rows.emplace_back(task_row(task));
    if (!outcome.error.empty()) {
      console.fail(fmt::format("{}: {}: {}", task.place, task.description, outcome.error));
      row["error"] = outcome.error;
      failed = true;
    } else if (outcome.result) {
      console.show_lines(fmt::format("{}: {}\n", task.description, summary_of(*outcome.result)));
      row.update(console.wants_json() ? fields_of(*outcome.result) : Json::object());
    }
  });
  const bool interrupted = call.stop;
  note_end(console, start, simulator, interrupted);
  folder.flush();
  console.show("\n");
  const Path page = report_on(call, path);
  console.deliver(record_with(call.command.name, {{"report", page.string()},
                                                  {"frames", simulator.frames()},
                                                  {"reused_frames", simulator.reused_frames()},
                                                  {"interrupted", interrupted},
                                                  {"tasks", rows}}));
  return status_of(interrupted, failed);
}

ExitStatus run_study(const Invocation& call) {
  Study study(call.operand, call.console, call.options);
  const Options& options = study.run_options();
  call.console.configure(options);
  const auto backend = backend_from(options, Precision::kF32, call.console, call.ranks);
  study.require_precisions(*backend);
  call.console.show_lines(labelled_line("study", study.title()) +
                          backend_line(backend->name(), backend->description()) + "\n");
  const std::string name =
      Path(call.operand).stem().string() + (options.is_on("quick") ? "-quick" : "");
  const Path folder = out_folder(options).value_or(Path("results") / name);
  if (options.is_on("dry-run")) {
    show_estimate(call, study, *backend, folder);
    return ExitStatus::kDone;
  }
  return run_tasks(call, study, *backend, folder);
}

ExitStatus run_report(const Invocation& call) {
  const Path page =
      report_on(call, call.operand, out_folder(call.options), figure_settings_from(call.options));
  call.console.deliver(record_with(call.command.name, {{"report", page.string()}}));
  return ExitStatus::kDone;
}

}  // namespace

ExitStatus run_command(const Invocation& call) {
  switch (call.command.action) {
    case Command::Action::kStudy:
      return run_study(call);
    case Command::Action::kReport:
      return run_report(call);
    default:
      return run_experiment(call);
  }
}

std::unique_ptr<Backend> backend_from(const Options& options, Precision precision, Monitor& monitor,
                                      mpi::Transport* ranks, GpuKernels kernels) {
  BackendSettings settings = backend_settings_from(options);
  if (!options.has("gpu-kernels")) {
    settings.gpu_kernels = kernels;
  }
  if (settings.kind == BackendKind::kCpu && options.has("devices")) {
    monitor.warn(
        fmt::format("{} has no effect with the cpu back end", options.at("devices").origin));
  }
  auto backend = blaming(options, {"devices"}, [&] {
    return ranks != nullptr ? mpi::make_cluster_backend(*ranks, settings, monitor)
                            : choose_backend(settings, monitor);
  });
  blaming(options, {"precision"}, [&] { require_precision(*backend, precision); });
  return backend;
}

}  // namespace spat
