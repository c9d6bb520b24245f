#pragma once

#include <xxhash.h>

#include <string>
#include <string_view>

#include <fmt/format.h>

namespace spat {

/// XXH3 of 128 bits, in hexadecimal. Stored keys depend on it, and xxHash has frozen it.
inline std::string digest(std::string_view text) {
  const XXH128_hash_t hash = XXH3_128bits(text.data(), text.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace spat
