#pragma once

#include <functional>
#include <string_view>
#include <vector>

namespace spat {

/// Stands for a pattern in a search's memory of those that it has seen.
template <class Integer>
std::size_t fingerprint(const std::vector<Integer>& numbers) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Integer)});
}

}  // namespace spat
