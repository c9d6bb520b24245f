#include "host/cli/filter.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "host/text/line_reader.hpp"
#include "spat/error.hpp"

namespace spat::cli {

ExitStatus filter_lines(const Invocation& call, const std::function<bool(std::string_view)>& take,
                        const std::function<void()>& flush) {
  if (isatty(STDIN_FILENO) != 0) {
    call.console.note("reading one frame a line; Ctrl-D ends the input");
  }
  LineReader reader(STDIN_FILENO, "standard input", call.stop, flush);
  const auto take_line = [&](std::string_view line) {
    try {
      return take(line);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", reader.place(), error.what()));
    }
  };
  ExitStatus status = ExitStatus::kDone;
  try {
    auto line = reader.next();
    if (!line) {
      call.console.warn("standard input holds no frame");
    }
    for (; line; line = reader.next()) {
      if (take_line(*line)) {
        flush();
      }
    }
  } catch (const Interrupted&) {
    status = ExitStatus::kInterrupted;
  } catch (const InputError&) {
    flush();
    throw;
  }
  flush();
  return status;
}

}  // namespace spat::cli
