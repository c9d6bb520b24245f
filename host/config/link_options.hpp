#pragma once

#include <vector>

#include "spat/link.hpp"
#include "spat/options.hpp"

/// From options to a link, and to the lengths that fill its symbols. Each function throws
/// InputError for a bad option.
namespace spat {

Link link_from(const Options& options);

/// Those of --rate, each a decimal or a fraction.
std::vector<double> rates_from(const Options& options);

/// The n for a rate: k over it, rounded up to whole symbols.
int length_at(int k, double rate, const Link& link);

}  // namespace spat
