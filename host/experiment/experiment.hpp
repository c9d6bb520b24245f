#pragma once

#include "host/text/json.hpp"
#include "spat/experiment.hpp"

/// What the experiments share.
namespace spat {

/// The request's settings().
Json settings_of(const Request& request);

/// What a store files the request's result under. A change strands what users have stored.
std::string result_key(const Request& request);

/// The measure in which its SNRs are shown.
SnrAxis axis_of(const Request& request);

Json stop_rule_json(StopRule rule);
/// Adds the rule to a request's settings, if there is one.
Json with_importance(Json settings, const std::optional<ImportanceRule>& rule);
/// Adds how a search's result is measured and guarded.
Json with_confirmation(Json settings, const SearchSettings& search);

/// Tells the monitor why this operating point is only a lower bound, if it is.
void warn_of_doubt(Monitor& monitor, std::string_view label,
                   const std::optional<Crossing>& crossing);

RunInfo run_info(const Simulator& simulator, std::optional<std::uint64_t> seed, bool interrupted);

/// With its default filled in.
Standard standard_of(const Subject& subject);

}  // namespace spat
