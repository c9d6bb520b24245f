#include "host/text/name_lookup.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {

bool is_spelling_of(std::string_view word, std::string_view name, std::string_view aliases) {
  const auto letters_of = [](std::string_view text) {
    std::string letters = canonical_name(text);
    std::erase(letters, '-');
    return letters;
  };
  return letters_of(word) == letters_of(name) ||
         std::ranges::count(split(aliases, " "), letters_of(word), letters_of) != 0;
}

void refuse_name(std::string_view word, std::span<const std::string_view> names) {
  throw InputError(fmt::format("{} is not offered{} The choices are {}", quote(word),
                               suggestion(word, names), fmt::join(names, ", ")));
}

}  // namespace spat
