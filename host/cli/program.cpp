#include "host/cli/program.hpp"

#include <unistd.h>

#include <array>
#include <csignal>
#include <ctime>
#include <exception>

#include "host/backend/mpi/cluster.hpp"
#include "host/cli/arguments.hpp"
#include "host/cli/filter.hpp"
#include "spat/error.hpp"

namespace spat::cli {
namespace {

StopFlag stop_requested;
std::atomic<std::int64_t> first_request_ms;
static_assert(StopFlag::is_always_lock_free && decltype(first_request_ms)::is_always_lock_free,
              "a signal handler sets them");

/// The first Ctrl-C lets the command save its work, and the second ends it at once. timeout(1)
/// sends each signal to both the process and its group, so two in an instant count as one.
extern "C" void request_stop(int /*signal*/) {
  constexpr std::int64_t kInstantMs = 20;
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  std::int64_t first_ms = 0;
  if (!first_request_ms.compare_exchange_strong(first_ms, now_ms) &&
      now_ms - first_ms > kInstantMs) {
    _exit(static_cast<int>(ExitStatus::kInterrupted));
  }
  stop_requested = true;
}

ExitStatus dispatch(const Invocation& call) {
  switch (call.command.action) {
    case Command::Action::kEncode:
      return run_encode(call);
    case Command::Action::kDecode:
      return run_decode(call);
    default:
      return run_command(call);
  }
}

ExitStatus run_arguments(Console& console, int argc, const char* const* argv,
                         mpi::Transport* ranks) {
  const Arguments arguments = parse_arguments(all_commands(), argc, argv);
  if (arguments.command == nullptr) {
    console.print(arguments.text);
    return ExitStatus::kDone;
  }
  console.configure(arguments.options);
  static_cast<void>(std::signal(SIGINT, request_stop));
  // A limit on the size of files is then an error like a full disk, and not the end.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  const StopScope scope(&stop_requested);
  const ExitStatus status = dispatch({.command = *arguments.command,
                                      .options = arguments.options,
                                      .operand = arguments.operand,
                                      .console = console,
                                      .stop = stop_requested,
                                      .ranks = ranks});
  return stop_requested ? ExitStatus::kInterrupted : status;
}

template <class Body>
ExitStatus reporting_errors(Console& console, const Body& body) {
  try {
    return body();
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

int run_program(int argc, const char* const* argv) {
  Console console;
  return static_cast<int>(reporting_errors(console, [&] {
    const std::unique_ptr<mpi::Transport> ranks = mpi::join_ranks();
    if (ranks && ranks->rank() != 0) {
      // A launcher passes Ctrl-C on to every rank. This one drops its work, and rank 0 ends the
      // run.
      static_cast<void>(std::signal(SIGINT, request_stop));
      mpi::serve(*ranks, &stop_requested);
      return ExitStatus::kDone;
    }
    const ExitStatus status =
        reporting_errors(console, [&] { return run_arguments(console, argc, argv, ranks.get()); });
    if (ranks) {
      mpi::dismiss(*ranks);
    }
    return status;
  }));
}

}  // namespace spat::cli
