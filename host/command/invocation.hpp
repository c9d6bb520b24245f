#pragma once

#include <memory>
#include <string>

#include "host/backend/mpi/transport.hpp"
#include "host/command/console.hpp"
#include "host/config/commands.hpp"
#include "spat/cuda.hpp"

/// Runs a command from its options to its output, for both the program and Python.
namespace spat {

enum class ExitStatus : std::uint8_t { kDone = 0, kFailed = 1, kBadInput = 2, kInterrupted = 130 };

struct Invocation {
  const Command& command;
  const Options& options;
  /// The file or folder that follows the command's name.
  std::string operand;
  Console& console;
  const StopFlag& stop;
  /// Null unless mpirun started the program.
  mpi::Transport* ranks = nullptr;
};

/// For each Command::Action but the two that filter standard input.
ExitStatus run_command(const Invocation& call);

/// A back end that offers this precision, on all the ranks if there are any. `kernels` is the
/// default of --gpu-kernels.
std::unique_ptr<Backend> backend_from(const Options& options, Precision precision, Monitor& monitor,
                                      mpi::Transport* ranks = nullptr,
                                      GpuKernels kernels = GpuKernels::kAuto);

}  // namespace spat
