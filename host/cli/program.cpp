#include "host/cli/program.hpp"

#include <array>
#include <csignal>
#include <exception>

#include "host/backend/mpi/cluster.hpp"
#include "host/cli/arguments.hpp"
#include "spat/error.hpp"

namespace spat::cli {
namespace {

StopFlag stop_requested;
static_assert(StopFlag::is_always_lock_free, "a signal handler sets it");

extern "C" void request_stop(int /*signal*/) { stop_requested = true; }

ExitStatus run_arguments(Console& console, int argc, const char* const* argv,
                         mpi::Transport* ranks) {
  const Request request = parse_arguments(all_commands(), argc, argv);
  if (request.command == nullptr) {
    console.print(request.text);
    return ExitStatus::kDone;
  }
  if (request.options.is_on("quiet")) {
    console.be_quiet();
  }
  static_cast<void>(std::signal(SIGINT, request_stop));
  // A limit on the size of files is then an error like a full disk, and not the end.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  Context context(request.options, request.operand, console, stop_requested, ranks);
  return request.command->run(context, *request.command);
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

std::span<const Command> all_commands() {
  static const std::array kCommands{code_command(),
                                    encode_command(),
                                    decode_command(),
                                    simulate_command(),
                                    operating_point_command(),
                                    optimize_command(),
                                    optimize_family_command(),
                                    compare_command(),
                                    predict_command(),
                                    convergence_command(),
                                    run_command(),
                                    report_command(),
                                    bench_command(),
                                    devices_command()};
  return kCommands;
}

int run_program(int argc, const char* const* argv) {
  Console console;
  return static_cast<int>(reporting_errors(console, [&] {
    const std::unique_ptr<mpi::Transport> ranks = mpi::join_ranks();
    if (ranks && ranks->rank() != 0) {
      // Rank 0 decides when to stop.
      static_cast<void>(std::signal(SIGINT, SIG_IGN));
      mpi::serve(*ranks);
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
