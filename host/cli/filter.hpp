#pragma once

#include <functional>
#include <string_view>

#include "host/command/invocation.hpp"

namespace spat::cli {

/// Hands each line of standard input to `take`, and calls `flush` to answer the lines so far: when
/// `take` returns true, when the input pauses or ends, and before a bad line's error is thrown.
ExitStatus filter_lines(const Invocation& call, const std::function<bool(std::string_view)>& take,
                        const std::function<void()>& flush);

/// The two commands that do so.
ExitStatus run_encode(const Invocation& call);
ExitStatus run_decode(const Invocation& call);

}  // namespace spat::cli
