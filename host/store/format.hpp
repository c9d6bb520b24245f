#pragma once

#include <optional>
#include <string>

#include "host/code/pattern_json.hpp"
#include "host/store/database.hpp"
#include "spat/archive.hpp"

/// What a result store holds, as docs/formats.md describes it. Keys are hashes of these texts, so
/// a change to one strands what users have stored.
namespace spat {

inline constexpr int kStoreFormat = 1;

/// Gives an empty file its tables if `create`. Throws InputError for anything but a sound store.
void check_store(Database& database, bool create);

std::string series_text(const Series& series);

/// A journal's entries are rows of the notes. Each starts with a digest of itself and all before
/// it, so that two runs of one search never mix. `chain` is that digest, and at first the key.
std::string journal_key(std::span<const System> systems, std::string_view settings);
std::string journal_row_name(const std::string& key, std::size_t index);
std::string journal_row_text(const std::string& entry, std::string& chain);
/// Missing if the row does not follow on.
std::optional<std::string> parse_journal_row(const std::string& text, std::string& chain);

std::string checkpoint_text(const Checkpoint& checkpoint);
Checkpoint parse_checkpoint(const std::string& text);

}  // namespace spat
