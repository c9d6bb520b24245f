// Takes the place of transport.cpp in a build without MPI.

#include "host/backend/mpi/launch.hpp"
#include "host/backend/mpi/transport.hpp"

namespace spat::mpi {

std::unique_ptr<Transport> join_ranks() {
  if (const std::optional<Launch> launch = find_launch()) {
    refuse(*launch, "this build has no MPI", "install libopenmpi-dev, and build again");
  }
  return nullptr;
}

}  // namespace spat::mpi
