#pragma once

#include <span>
#include <string_view>
#include <vector>

/// What a heading says of the columns under it.
namespace spat {

/// Its cells without their quotes, empty ones too. Spaces part them only if nothing else does.
std::vector<std::string_view> column_names(std::string_view heading);

/// The numbers of the last names that differ in nothing else: 0 and 1 for frame, llr0 and llr1.
std::vector<int> numbers_in_names(std::span<const std::string_view> names);

/// Throws InputError if those numbers put the columns in another order than the file does.
void require_names_in_order(std::span<const std::string_view> names);

}  // namespace spat
