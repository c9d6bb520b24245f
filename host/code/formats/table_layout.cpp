// Tells a table's numbers from its layout: the blanks that only space it out, and its index.

#include <algorithm>
#include <array>
#include <functional>
#include <ranges>
#include <span>

#include "host/code/formats/number_table.hpp"
#include "host/text/column_names.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat::formats {
namespace {

/// Those in which some row has a number, ascending.
std::vector<int> used_columns(const NumberTable& table) {
  std::vector<bool> is_used;
  for (const NumberTable::Row& row : table.rows) {
    is_used.resize(std::max(is_used.size(), row.cells.size()));
    for (std::size_t cell = 0; cell < row.cells.size(); ++cell) {
      is_used[cell] = is_used[cell] || row.cells[cell] != NumberTable::kBlank;
    }
  }
  std::vector<int> used;
  for (int column = 0; column < std::ssize(is_used); ++column) {
    if (is_used[column]) {
      used.push_back(column);
    }
  }
  return used;
}

/// For a row of the used columns alone: whether a blank stands before one of its numbers.
bool has_inner_blank(const NumberTable::Row& row) {
  return !std::ranges::is_partitioned(row.cells,
                                      [](int cell) { return cell != NumberTable::kBlank; });
}

bool has_blank_between(const NumberTable::Row& row) {
  const auto is_blank = [](int cell) { return cell == NumberTable::kBlank; };
  return !std::ranges::is_partitioned(row.cells | std::views::drop_while(is_blank),
                                      std::not_fn(is_blank));
}

bool has_mark(const NumberTable::Row& row) {
  return std::ranges::any_of(row.cells,
                             [](int cell) { return cell < 0 && cell != NumberTable::kBlank; });
}

/// The first unused column, from 1, that may be one of empty blocks; or 0. A table that has no
/// other blank may have margins, and the same gap between all its columns.
int doubtful_column_of(std::span<const int> used, int width, bool has_empty_blocks) {
  if (has_empty_blocks && used.front() != 0) {
    return 1;
  }
  const auto gap_over = [&](int step) {
    return std::ranges::adjacent_find(used,
                                      [step](int one, int next) { return next - one != step; });
  };
  if (const auto gap = gap_over(1);
      gap != used.end() && (has_empty_blocks || gap_over(used[1] - used[0]) != used.end())) {
    return *gap + 2;
  }
  return has_empty_blocks && used.back() + 1 < width ? used.back() + 2 : 0;
}

}  // namespace

void NumberTable::drop_spacing() {
  const bool was_rectangle = is_rectangle();
  const bool is_spaced = std::ranges::any_of(rows, &Row::is_spaced);
  const bool is_marked = std::ranges::any_of(rows, has_mark);
  const bool are_alike =
      std::ranges::all_of(rows, [first = rows.front().values().size()](const Row& row) {
        return row.values().size() == first;
      });
  const std::vector<int> used = used_columns(*this);
  const int width = was_rectangle ? static_cast<int>(rows.front().cells.size()) : 0;
  for (Row& row : rows) {
    row.drop_cells([&](int cell) { return !std::ranges::binary_search(used, cell); });
  }
  const std::ptrdiff_t with_blanks = std::ranges::count_if(rows, has_inner_blank);
  const bool has_blanks = with_blanks != 0 || !are_alike;
  // Tabs that line numbers up make blanks too. A table that marks its empty blocks has no others.
  if (has_blanks && !has_gaps &&
      (was_rectangle ? is_marked && are_alike : is_marked || is_spaced)) {
    for (Row& row : rows) {
      row.drop_cells([&](int cell) { return row.cells[cell] == kBlank; });
    }
    return;
  }
  if (!is_spaced) {
    doubtful_column =
        std::max(doubtful_column, doubtful_column_of(used, width, has_blanks && !is_marked));
    had_margin = used.front() != 0 || used.back() + 1 < width;
  }
  if (is_marked || with_blanks == 0 || is_rectangle()) {
    return;
  }
  // Without its blanks this would be a whole table too. A few stray tabs or indents could be that.
  has_doubtful_tabs =
      !has_gaps && are_alike &&
      (2 * with_blanks <= std::ssize(rows) || std::ranges::none_of(rows, has_blank_between));
  // Past this it stays ragged, and is refused: its cells would far outnumber its bytes.
  if (rows.size() * used.size() <= limits::kFileBytes) {
    for (Row& row : rows) {
      row.cells.resize(used.size(), kBlank);
    }
  }
}

void NumberTable::drop_index(std::string_view heading) {
  const std::vector<std::string_view> names = column_names(heading);
  const std::vector<int> used = used_columns(*this);
  const int first = used.front();
  const int others = used.back() - first;
  const auto name = std::ranges::find_if(names, [](std::string_view one) { return !one.empty(); });
  if (others < 2 || names.end() - name < others) {
    return;
  }
  require_names_in_order(names);
  if (numbers_in_names(names).size() > 2 && std::ssize(names) > used.back() + 1) {
    doubtful_column = used.back() + 2;
  }
  // Dashes under the names are a rule, or say that the columns have no unit.
  if (rows.size() > 1 && std::ranges::max(rows.front().cells) == kDash) {
    rows.erase(rows.begin());
  }
  std::vector<int> index;
  for (const Row& row : rows) {
    const bool has_number =
        first < std::ssize(row.cells) && (row.extras.empty() || row.extras.front().cell != first);
    index.push_back(has_number ? row.cells[first] : kBlank);
  }
  constexpr auto kIndexNames = std::to_array<std::string_view>(
      {"index", "idx", "id", "i", "row", "check", "layer", "unnamed:-0"});
  const bool is_named_so = std::ranges::count(kIndexNames, canonical_name(*name)) != 0 &&
                           names.end() - name == others + 1;
  const bool has_no_name = name - names.begin() == first + 1;
  had_index = std::ranges::min(index) >= 0 &&
              (has_no_name || (counts_up(index) &&
                               (is_named_so || std::ssize(numbers_in_names(names)) == others)));
  if (!had_index) {
    return;
  }
  for (Row& row : rows) {
    row.drop_cells([&](int cell) { return cell <= first; });
  }
  // Every row needs a number, and a check without bits says nothing.
  std::erase_if(rows, [](const Row& row) { return row.values().empty(); });
  if (rows.empty()) {
    throw InputError("only the index has numbers; fill in the table");
  }
}

}  // namespace spat::formats
