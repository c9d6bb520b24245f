#pragma once

#include <string>

#include "host/code/pattern_json.hpp"
#include "host/study/database.hpp"
#include "spat/archive.hpp"

/// What a result store holds, as docs/formats.md describes it. Keys are hashes of these texts, so
/// a change to one strands what users have stored.
namespace spat {

inline constexpr int kStoreFormat = 1;

/// Gives an empty file its tables if `create`. Throws InputError for anything but a sound store.
void check_store(Database& database, bool create);

/// All about a system that a count depends on.
Json identity_of(const System& system);
std::string series_text(const Series& series);

std::string checkpoint_text(const Checkpoint& checkpoint);
Checkpoint parse_checkpoint(const std::string& text);

}  // namespace spat
