#include "host/cli/filter.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <system_error>

#include "host/config/choices.hpp"
#include "spat/error.hpp"

namespace spat::cli {
namespace {

/// Missing for the standard stream.
std::optional<std::filesystem::path> file_from(const Options& options, std::string_view name) {
  return options.has(name) && options.at(name).text != "-" ? std::optional(options.path(name))
                                                           : std::nullopt;
}

}  // namespace

FrameWriter writer_for(const Invocation& call, std::size_t frame_values) {
  const auto path = file_from(call.options, "output");
  std::error_code ignored;
  const bool exists = path && std::filesystem::is_regular_file(*path, ignored);
  if (path && std::filesystem::is_directory(*path, ignored)) {
    call.options.refuse("output", "this is a folder; name a file");
  }
  if (exists && std::filesystem::equivalent(
                    *path, file_from(call.options, "input").value_or("/dev/stdin"), ignored)) {
    call.options.refuse("output", "this is the input, which would be lost; name another file");
  }
  try {
    // A link stays, and its target is written.
    return {exists ? std::filesystem::canonical(*path) : path, frame_values,
            [&call](std::string_view text) { call.console.show(text); }};
  } catch (const std::system_error& error) {
    call.options.refuse(
        "output", fmt::format("{}; name a file in a folder that you may write", error.what()));
  }
}

ExitStatus filter_frames(const Invocation& call, FrameBuffer& frames, FrameWriter& writer) {
  const FrameFormat format = choice_from(call.options, "input-format", FrameFormat::kAuto);
  const auto path = file_from(call.options, "input");
  const InputFile file = path ? open_input(*path) : InputFile(nullptr, std::fclose);
  if (!path && isatty(STDIN_FILENO) != 0) {
    call.console.note("reading one frame a line; Ctrl-D ends the input");
  }
  InputStream input(file ? fileno(file.get()) : STDIN_FILENO,
                    path ? path->string() : "standard input", call.stop, [&] { frames.flush(); });
  try {
    read_frames(input, format, frames, [&](std::string_view note) { call.console.note(note); });
    frames.flush();
  } catch (const Interrupted&) {
    return ExitStatus::kInterrupted;
  } catch (const InputError&) {
    frames.flush();
    throw;
  }
  writer.finish();
  return ExitStatus::kDone;
}

}  // namespace spat::cli
