#include "host/text/column_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <ranges>
#include <utility>

#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {

std::vector<std::string_view> column_names(std::string_view heading) {
  constexpr std::string_view kPadding = " \r\"'";
  const std::size_t mark = heading.find_first_of(",;\t");
  if (mark == std::string_view::npos) {
    return split(heading, kPadding);
  }
  const char separator = heading[mark];
  std::vector<std::string_view> names;
  for (std::size_t end = 0; end != std::string_view::npos; heading.remove_prefix(end + 1)) {
    end = heading.find(separator);
    std::string_view name = heading.substr(0, end);
    name.remove_prefix(std::min(name.find_first_not_of(kPadding), name.size()));
    names.push_back(name.substr(0, name.find_last_not_of(kPadding) + 1));
  }
  while (!names.empty() && names.back().empty()) {
    names.pop_back();
  }
  return names;
}

std::vector<int> numbers_in_names(std::span<const std::string_view> names) {
  constexpr std::string_view kDigits = "0123456789";
  std::vector<int> numbers;
  std::pair<std::string_view, std::string_view> stem;
  for (const std::string_view name : std::views::reverse(names)) {
    const std::size_t end = name.find_last_of(kDigits) + 1;
    const std::size_t start = name.substr(0, end).find_last_not_of(kDigits) + 1;
    const std::optional<int> number = parse_whole(name.substr(start, end - start));
    const std::pair own(name.substr(0, start), name.substr(end));
    if (!number || (!numbers.empty() && own != stem)) {
      break;
    }
    stem = own;
    numbers.push_back(*number);
  }
  std::ranges::reverse(numbers);
  return numbers;
}

void require_names_in_order(std::span<const std::string_view> names) {
  const std::vector<int> numbers = numbers_in_names(names);
  const auto fall = std::ranges::adjacent_find(numbers, std::greater());
  // Names that start anew, as those of two frames on a line do, leave the order as it is.
  if (numbers.size() < 3 || fall == numbers.end() ||
      std::ranges::count(numbers, numbers.front()) > 1) {
    return;
  }
  const auto pair = names.last(numbers.end() - fall);
  throw InputError(fmt::format(
      "the file is ambiguous: the column {} stands before {}; if the names give the order, sort "
      "the columns by their numbers; if the file's order is right, delete the heading",
      quote(pair[0]), quote(pair[1])));
}

}  // namespace spat
