#pragma once

namespace spat::cli {

/// All that `spat` does, to its exit status. It takes over SIGINT, and under mpirun starts MPI.
int run_program(int argc, const char* const* argv);

}  // namespace spat::cli
