#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/config/link_options.hpp"
#include "host/config/pattern_choice.hpp"
#include "spat/experiment.hpp"

/// From options to a decoder and a system. Each function throws InputError for a bad
/// option.
namespace spat {

std::vector<int> iteration_counts_from(const Options& options);

/// `iterations` takes the place of the option, where that is a list.
System system_from(const Options& options, const ChosenPattern& chosen,
                   std::optional<int> iterations = std::nullopt);

/// The system's baseline. It has what the options say, and nothing that a pattern file does.
Standard standard_from(const Options& options, const System& system);

/// Warns of decoder options that are set and change nothing, and of settings that are seldom meant.
void warn_of_decoder_options(const Options& options, Decoder decoder, Monitor& monitor);

}  // namespace spat
