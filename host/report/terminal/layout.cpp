#include "host/report/terminal/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace spat {
namespace {

/// The bytes of the line's first `count` characters.
std::size_t bytes_of(std::string_view line, std::size_t count) {
  const auto is_past = [&](unsigned char byte) { return (byte & 0xC0U) != 0x80 && count-- == 0; };
  return std::ranges::find_if(line, is_past) - line.begin();
}

/// Where the first part of a line ends, for a line that passes `room`.
std::size_t break_in(std::string_view line, std::size_t room) {
  const std::size_t fit = bytes_of(line, room);
  for (const std::string_view mark : {"; ", ": ", " over ", ", ", " (", " ", ","}) {
    const std::size_t kept = mark.starts_with(' ') ? 0 : 1;
    if (const std::size_t at = line.rfind(mark, fit - kept);
        at != std::string_view::npos && 2 * at >= fit) {
      return at + kept;
    }
  }
  return std::min(line.find(' ', fit), line.size());
}

}  // namespace

TextTable::TextTable(std::vector<Column> columns, std::span<const Cells> rows, std::size_t width)
    : columns_(std::move(columns)) {
  std::size_t total = 0;
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    std::size_t& widest = widths_.emplace_back(columns_[index].heading.size());
    for (const Cells& cells : rows) {
      widest = std::max(widest, cells[index].size());
    }
    total += widest;
  }
  std::size_t gaps = columns_.size() - 1;
  while (total + gaps > width) {
    const auto next = std::ranges::max_element(columns_, {}, &Column::drop_rank);
    if (std::exchange(next->drop_rank, 0) == 0) {
      break;
    }
    total -= std::exchange(widths_[next - columns_.begin()], 0);
    --gaps;
  }
  gap_ = total + 2 * gaps <= width ? 2 : 1;
}

std::string TextTable::header() const {
  Cells headings;
  std::ranges::transform(columns_, std::back_inserter(headings), &Column::heading);
  return row(headings);
}

std::string TextTable::row(const Cells& cells) const {
  std::string line;
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    if (widths_[index] != 0) {
      line += columns_[index].on_left ? fmt::format("{:<{}}", cells[index], widths_[index])
                                      : fmt::format("{:>{}}", cells[index], widths_[index]);
      line.append(gap_, ' ');
    }
  }
  return line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
}

std::string TextTable::of(std::vector<Column> columns, std::span<const Cells> rows,
                          std::size_t width) {
  const TextTable table(std::move(columns), rows, width);
  std::string text = table.header();
  for (const Cells& cells : rows) {
    text += table.row(cells);
  }
  return text;
}

std::string wrapped(std::string_view text, std::size_t width, std::size_t indent) {
  std::string result;
  for (std::size_t room = width; !text.empty();) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::size_t end = bytes_of(line, room) < line.size() ? break_in(line, room) : line.size();
    const std::size_t next = line.find_first_not_of(' ', end);
    const bool goes_on = next != std::string_view::npos;
    result += goes_on ? fmt::format("{}\n{:{}}", line.substr(0, end), "", indent)
                      : text.substr(0, line.size() + 1);
    text.remove_prefix(goes_on ? next : std::min(line.size() + 1, text.size()));
    room = goes_on ? width - indent : width;
  }
  return result;
}

}  // namespace spat
