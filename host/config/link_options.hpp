#pragma once

#include <optional>
#include <vector>

#include "spat/link.hpp"
#include "spat/mcs.hpp"
#include "spat/options.hpp"

/// From options to a link, and to the lengths that fill its symbols. Each function throws
/// InputError for a bad option.
namespace spat {

Link link_from(const Options& options);

McsTable mcs_table_from(const Options& options);
/// Its rows, with pi/2-BPSK if --modulation names that.
std::span<const Mcs> schemes_from(const Options& options);

/// Those of --rate, each a decimal or a fraction, or that of --mcs; or none.
std::vector<double> rates_from(const Options& options);
/// The same, for a command that takes one.
std::optional<double> rate_from(const Options& options);
/// Only a transport block has both an n and a rate.
void require_one_length(const Options& options);

/// The n for a rate: k over it, rounded up to a multiple of `unit`.
int length_at(int k, double rate, int unit);

/// Without --n, --rate and --mcs, and with the same link.
Options without_length(Options options);

/// Those of --retransmit.
std::vector<int> versions_from(const Options& options);
/// One for each of them from --retransmit-n, whose last value repeats; or none.
std::vector<int> retransmit_lengths_from(const Options& options, int most);

}  // namespace spat
