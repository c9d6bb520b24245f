#pragma once

#include <nanobind/nanobind.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <variant>

#include "host/command/invocation.hpp"

/// What every call from Python shares.
namespace spat::python {

/// Flags' names, each with a matrix or with the text of its value.
using Keywords = std::map<std::string, std::variant<std::string, std::shared_ptr<Matrix>>>;

/// Refuses what the command would refuse, with the same message.
Options options_for(const Command& command, const Keywords& keywords);

/// As dicts, lists, numbers and strings.
nanobind::object to_python(const Json& json);

/// Runs `work` on another thread, without the GIL, and returns the record that it delivered. This
/// thread shows its progress on sys.stderr, and stops it when a signal's handler raises.
Json run_interruptibly(bool live, const std::function<void(Console&, const StopFlag&)>& work);

}  // namespace spat::python
