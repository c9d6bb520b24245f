#pragma once

#include <functional>
#include <string_view>

#include "host/cli/command.hpp"

namespace spat::cli {

/// Hands each line of standard input to `take`, and calls `flush` to answer the lines so far: when
/// `take` returns true, when the input pauses or ends, and before a bad line's error is thrown.
ExitStatus filter_lines(const Context& context, const std::function<bool(std::string_view)>& take,
                        const std::function<void()>& flush);

}  // namespace spat::cli
