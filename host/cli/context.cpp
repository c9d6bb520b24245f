#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {

Context::Context(const Options& given, Console& output, const StopFlag& stop_flag)
    : options(given), console(output), stop(stop_flag), json(given.is_on("json")) {}

System Context::system(const PatternFile& pattern) const {
  System result = system_from(options, pattern);
  for (const std::string& sentence : idle_options(options, result.decoder)) {
    console.warn(sentence);
  }
  return result;
}

void Context::open_output() {
  if (options.has("out")) {
    folder_.emplace(options.path("out"));
  }
}

void Context::show(std::string_view text) const {
  if (!json) {
    console.print(text);
  }
}

void Context::show_setup(const System& system, std::string_view label,
                         const Backend& backend) const {
  show(labelled_line("code", describe(system.code())) + labelled_line("pattern", label) +
       labelled_line("decoder", describe(system.decoder)) +
       labelled_line("back end", fmt::format("{} ({})", backend.name(), backend.description())));
}

void Context::show_json(std::string_view command, const Json& fields) const {
  if (json) {
    console.print(format_result(command, fields));
  }
}

ExitStatus Context::finish(std::string_view command, Json fields, const Backend& backend,
                           std::vector<OutputFile> files, bool interrupted) const {
  fields["backend"] = backend.name();
  fields["hardware"] = backend.description();
  fields["seed"] = seed_from(options);
  fields["interrupted"] = interrupted;
  show_json(command, fields);
  save(std::move(files));
  console.note(fmt::format(
      "{} after {:.1f} s", interrupted ? "interrupted" : "done",
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count()));
  return interrupted ? ExitStatus::kInterrupted : ExitStatus::kDone;
}

void Context::save(std::vector<OutputFile> files) const {
  if (folder_) {
    std::erase_if(files, [](const OutputFile& file) { return file.text.empty(); });
    for (const std::filesystem::path& path : folder_->save(files)) {
      console.note("saved " + path.string());
    }
  }
}

}  // namespace spat::cli
