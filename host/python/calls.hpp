#pragma once

#include <functional>
#include <map>
#include <string>

#include "host/cli/command.hpp"

/// What every call from Python shares.
namespace spat::python {

/// Flags' names with their values as text.
using Keywords = std::map<std::string, std::string>;

const cli::Command& command_named(std::string_view name);

/// Refuses what the command would refuse, with the same message.
Options options_for(const cli::Command& command, const Keywords& keywords);

/// Runs `work` on another thread, without the GIL, and returns the results that it printed. This
/// thread shows its progress on sys.stderr, and stops it when a signal's handler raises.
std::string run_patiently(bool live,
                          const std::function<void(cli::Console&, const StopFlag&)>& work);

}  // namespace spat::python
