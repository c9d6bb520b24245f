#include "host/cli/context.hpp"

#include <fmt/format.h>

#include <utility>

#include "host/report/records.hpp"
#include "host/report/report.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {

Context::Context(const Options& given, std::string word, Console& output, const StopFlag& stop_flag,
                 mpi::Transport* others)
    : options(given),
      operand(std::move(word)),
      console(output),
      stop(stop_flag),
      ranks(others),
      json(given.is_on("json")) {}

void Context::warn_of_idle_options(const Decoder& decoder) const {
  for (const std::string& sentence : idle_options(options, decoder)) {
    console.warn(sentence);
  }
}

void Context::open_output() {
  if (options.has("out")) {
    open_output(options.path("out"));
  } else if (options.is_on("report")) {
    options.refuse("report", "a report is made from stored results; add --out DIR");
  }
}

void Context::open_output(const std::filesystem::path& path) {
  folder_.emplace(path);
  store_.emplace(path, console);
}

Simulator Context::simulator(Backend& backend) {
  if (store_) {
    store_->use(backend);
  }
  return Simulator(backend, &console, &stop, store());
}

void Context::show(std::string_view text) const {
  if (!json) {
    console.print(text);
  }
}

void Context::show_backend(const Backend& backend) const {
  show(labelled_line("back end", fmt::format("{} ({})", backend.name(), backend.description())));
}

void Context::show_json(std::string_view command, const Json& fields) const {
  if (json) {
    console.print(format_result(command, fields));
  }
}

void Context::save(std::vector<OutputFile> files, const Origin& origin) const {
  if (folder_) {
    std::erase_if(files, [](const OutputFile& file) { return file.text.empty(); });
    for (const std::filesystem::path& path : folder_->save(files, origin)) {
      console.note("saved " + path.string());
    }
  }
}

void Context::close_output() {
  if (store_ && folder_) {
    store_->flush();
    if (options.is_on("report")) {
      static_cast<void>(write_report(folder_->path()));
    }
  }
}

std::filesystem::path Context::write_report(const std::filesystem::path& source) const {
  // A command that Ctrl-C has ended still reports what it had done.
  const StopScope scope(stop ? nullptr : &stop);
  const StoredWork work = Store::read(source);
  const OutputFolder folder(options.has("out") ? options.path("out") : source);
  const std::filesystem::path page =
      folder.renew("report", make_report(work, console)) / kReportPage;
  if (json) {
    console.note("saved " + page.string());
  }
  show(labelled_line("report", page.string()));
  return page;
}

void Context::log_end(const Simulator& simulator, bool interrupted) const {
  console.note(fmt::format(
      "{} after {:.1f} s{}", interrupted ? "interrupted" : "done",
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(),
      simulator.reused_frames() == 0 ? ""
                                     : fmt::format("; {} of {} frames came from the store",
                                                   simulator.reused_frames(), simulator.frames())));
}

}  // namespace spat::cli
