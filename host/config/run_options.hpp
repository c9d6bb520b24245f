#pragma once

#include <vector>

#include "spat/choose_backend.hpp"
#include "spat/options.hpp"

/// From options to what is measured, and where. Each function throws InputError for a bad option.
namespace spat {

/// The SNRs from --snr, --ebn0 or --esn0; empty if none is given.
std::vector<double> snrs_from(const Options& options, const System& system);
/// Which of the three that is.
SnrAxis given_axis(const Options& options);
/// That of --axis, or else the one in which the SNRs were given.
SnrAxis shown_axis(const Options& options);

/// The same as snrs_from(), but it throws if none is given.
std::vector<double> required_snrs_from(const Options& options, const System& system);

StopRule stop_rule_from(const Options& options, StopRule defaults = {});
ImportanceRule importance_rule_from(const Options& options);
/// Missing unless --estimator asks for it.
std::optional<ImportanceRule> importance_from(const Options& options);
/// Of the limits that the estimator does not have.
void warn_of_estimator_options(const Options& options, bool samples, Monitor& monitor);

std::uint64_t seed_from(const Options& options);
std::vector<double> target_blers_from(const Options& options);
/// With the first of the targets.
OperatingPointSettings operating_point_settings_from(const Options& options);

BackendSettings backend_settings_from(const Options& options);

}  // namespace spat
