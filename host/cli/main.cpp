#include <array>
#include <csignal>
#include <exception>

#include "host/cli/arguments.hpp"
#include "spat/error.hpp"

namespace spat::cli {
namespace {

StopFlag stop_requested;
static_assert(StopFlag::is_always_lock_free, "a signal handler sets it");

extern "C" void request_stop(int /*signal*/) { stop_requested = true; }

ExitStatus run(Console& console, int argc, const char* const* argv) {
  const std::array commands{code_command(),     encode_command(),          decode_command(),
                            simulate_command(), operating_point_command(), optimize_command(),
                            bench_command(),    devices_command()};
  const Request request = parse_arguments(commands, argc, argv);
  if (request.command == nullptr) {
    console.print(request.text);
    return ExitStatus::kDone;
  }
  if (request.options.is_on("quiet")) {
    console.be_quiet();
  }
  static_cast<void>(std::signal(SIGINT, request_stop));
  Context context(request.options, console, stop_requested);
  return request.command->run(context);
}

ExitStatus run_and_report(int argc, const char* const* argv) {
  Console console;
  try {
    return run(console, argc, argv);
  } catch (const InputError& error) {
    console.fail(error.what());
    return ExitStatus::kBadInput;
  } catch (const Interrupted&) {
    return ExitStatus::kInterrupted;
  } catch (const std::exception& error) {
    console.fail(error.what());
    return ExitStatus::kFailed;
  }
}

}  // namespace
}  // namespace spat::cli

int main(int argc, char** argv) { return static_cast<int>(spat::cli::run_and_report(argc, argv)); }
