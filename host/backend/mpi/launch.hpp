#pragma once

#include <optional>
#include <string>
#include <string_view>

/// What the environment tells of the program that started this process.
namespace spat::mpi {

struct Launch {
  /// The variable that shows it.
  std::string sign;
  /// 0 if the launcher does not say.
  int ranks = 0;
  /// Open MPI finds the other ranks only through PMIx.
  bool suits_open_mpi = false;
};

/// Missing if this process is alone, or SPAT_MPI=off says to act so.
std::optional<Launch> find_launch();

/// Throws InputError for ranks that cannot share the work.
[[noreturn]] void refuse(const Launch& launch, std::string_view obstacle, std::string_view cure);

/// Unless told otherwise, Open MPI binds each rank to a core or a package, and would leave the
/// node's other cores idle.
void undo_default_binding();

}  // namespace spat::mpi
