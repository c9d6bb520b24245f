#pragma once

#include <string>
#include <string_view>

#include "host/text/json.hpp"
#include "spat/experiment.hpp"

/// The parts of a result's JSON that describe its code, decoder and link. docs/formats.md has the
/// fields.
namespace spat {

inline constexpr int kResultFormat = 1;

/// Puts `format`, `version`, `model` and `command` before a command's own fields.
Json record_with(std::string_view command, const Json& fields);

/// The code, its pattern and the link.
Json code_json(const System& system);
/// The part of that about a transport block; empty without one.
Json transport_json(const System& system);
Json link_json(const System& system);
/// The same as code_json(), and the decoder with its complexity.
Json system_json(const System& system);

/// `matrix`, `retransmit` and `ncb`, where they were given.
Json origin_json(const CodeOrigin& origin);
CodeOrigin origin_of(const Json& record);

}  // namespace spat
