#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/backend/mpi/transport.hpp"
#include "host/study/options.hpp"
#include "host/study/pattern_choice.hpp"
#include "spat/choose_backend.hpp"
#include "spat/operating_point.hpp"
#include "spat/pattern_file.hpp"

/// From options to the library's settings. Each function throws InputError for a bad option.
namespace spat {

Link link_from(const Options& options);

/// `iterations` takes the place of the option, where that is a list.
System system_from(const Options& options, const PatternFile& pattern,
                   std::optional<int> iterations = std::nullopt);
/// The 5G pattern for the system's code, with nothing of what a pattern file gave the system but k,
/// n, a matrix and the number of transmissions.
System standard_from(const Options& options, const System& system);
std::vector<int> iteration_counts_from(const Options& options);

/// Options that are set and change nothing, each as a sentence.
std::vector<std::string> idle_options(const Options& options, const Decoder& decoder);

/// The SNRs from --snr, --ebn0 or --esn0; empty if none is given.
std::vector<double> snrs_from(const Options& options, const System& system);
/// Throws if no SNR is given.
CurveSettings curve_settings_from(const Options& options, const System& system);
StopRule stop_rule_from(const Options& options, StopRule defaults);
std::uint64_t seed_from(const Options& options);
std::vector<double> target_blers_from(const Options& options);
/// With the first of the targets.
OperatingPointSettings operating_point_settings_from(const Options& options);

BackendSettings backend_settings_from(const Options& options);
/// A back end that can run this decoder, on all the ranks if there are any. `kernels` is the
/// default of --gpu-kernels.
std::unique_ptr<Backend> backend_from(const Options& options, const Decoder& decoder,
                                      Monitor& monitor, mpi::Transport* ranks = nullptr,
                                      GpuKernels kernels = GpuKernels::kAuto);

}  // namespace spat
