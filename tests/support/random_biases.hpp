#pragma once

#include "host/montecarlo/importance/weigher.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {

/// Any code and decoder, on any link that importance sampling serves.
System random_served_system(Random& random);

/// A few sets of random positions, with all their runs of rotations, over a random tilt.
importance::Mixture random_mixture(Random& random, const importance::Geometry& geometry,
                                   const importance::Tilts& tilts);

}  // namespace spat::test
