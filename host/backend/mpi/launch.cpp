#include <cstdlib>
#include <string_view>

#include "host/backend/mpi/transport.hpp"

namespace spat::mpi {

bool is_launched() {
  const auto variable = [](const char* name) {
    const char* const value = std::getenv(name);
    return std::string_view(value != nullptr ? value : "");
  };
  // Slurm's srun starts Open MPI through PMIx.
  const std::string_view ranks =
      variable("OMPI_COMM_WORLD_SIZE").empty() && !variable("PMIX_RANK").empty()
          ? variable("SLURM_STEP_NUM_TASKS")
          : variable("OMPI_COMM_WORLD_SIZE");
  return !ranks.empty() && ranks != "1" && variable("SPAT_MPI") != "off";
}

}  // namespace spat::mpi
