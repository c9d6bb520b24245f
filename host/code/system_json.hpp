#pragma once

#include "host/text/json.hpp"
#include "spat/job.hpp"

namespace spat {

/// All about a system that a count depends on, with a matrix as its digest. Store keys hash it, so
/// a change strands what users have stored. MPI messages carry it too.
Json identity_of(const System& system);

/// `matrix` is the one that it names, if any.
System system_of(const Json& identity, std::shared_ptr<const MotherCode> matrix);

}  // namespace spat
