#include "host/backend/mpi/launch.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>

#include "host/text/output_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat::mpi {
namespace {

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

/// Open MPI 4 tells the ranks what was asked for. Open MPI 5 does not, but on its own node, mpirun
/// is their parent.
bool user_chose_binding() {
  constexpr std::array kSettings{
      "OMPI_MCA_hwloc_base_binding_policy",    "OMPI_MCA_rmaps_base_mapping_policy",
      "OMPI_MCA_hwloc_base_cpu_set",           "PRTE_MCA_hwloc_default_binding_policy",
      "PRTE_MCA_rmaps_default_mapping_policy", "PRTE_MCA_hwloc_default_cpu_list"};
  constexpr std::array kFlags{"-bind-to", "-map-by", "-cpu-set", "-cpu-list", "-rankfile"};
  const std::string words = file_content(fmt::format("/proc/{}/cmdline", getppid())).value_or("");
  return std::ranges::any_of(kSettings, is_set) ||
         std::ranges::any_of(
             kFlags, [&](const char* flag) { return words.find(flag) != std::string::npos; });
}

}  // namespace

std::optional<Launch> find_launch() {
  // Open MPI's mpirun; Hydra, Flux and srun with PMI-2; MVAPICH; srun. A launcher passes on the
  // variables of the one that started it, so the first that is set counts.
  constexpr std::array kSizes{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                              "SLURM_STEP_NUM_TASKS"};
  const char* const wish = std::getenv("SPAT_MPI");
  if (wish != nullptr && std::string_view(wish) == "off") {
    return std::nullopt;
  }
  const bool pmix = is_set("PMIX_RANK");
  for (const char* const name : kSizes) {
    if (const char* const value = std::getenv(name)) {
      const auto ranks = static_cast<int>(parse_count(value).value_or(0));
      return ranks > 1 ? std::optional(Launch{.sign = fmt::format("{}={}", name, ranks),
                                              .ranks = ranks,
                                              .suits_open_mpi = pmix || name == kSizes.front()})
                       : std::nullopt;
    }
  }
  return pmix ? std::optional(Launch{.sign = "PMIX_RANK", .suits_open_mpi = true}) : std::nullopt;
}

void refuse(const Launch& launch, std::string_view obstacle, std::string_view cure) {
  throw InputError(
      fmt::format("a launcher started this process among others ({}), but {}, so each would do the "
                  "whole job; {}. "
                  "If each is meant to run its own command, set SPAT_MPI=off",
                  launch.sign, obstacle, cure));
}

void undo_default_binding() {
  // The launcher's own cores are those that the user or the scheduler allows.
  cpu_set_t cores;
  if ((is_set("OMPI_MCA_orte_bound_at_launch") || is_set("PRTE_LAUNCHED")) &&
      !user_chose_binding() && sched_getaffinity(getppid(), sizeof(cores), &cores) == 0) {
    sched_setaffinity(0, sizeof(cores), &cores);
  }
}

}  // namespace spat::mpi
