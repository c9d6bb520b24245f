// Takes the place of transport.cpp in a build without MPI.

#include <stdexcept>

#include "host/backend/mpi/transport.hpp"

namespace spat::mpi {

std::unique_ptr<Transport> join_ranks() {
  if (is_launched()) {
    throw std::runtime_error(
        "this build has no MPI, so each rank would do all the work; install libopenmpi-dev, and "
        "build again");
  }
  return nullptr;
}

}  // namespace spat::mpi
