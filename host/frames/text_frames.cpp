#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/frames/frame_reader.hpp"
#include "host/text/column_names.hpp"
#include "host/text/frame_lines.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

/// pandas leaves the cell above its index empty.
bool starts_blank(std::string_view line) {
  line.remove_prefix(line.starts_with("\"\"") ? 2 : 0);
  return line.find_first_of(",;\t") == 0;
}

/// How many columns a line numbers as 0, 1, 2 and so on, or in a spreadsheet the same from 1; 0 if
/// it does not.
std::size_t numbered_columns(std::string_view line) {
  int count = 0;
  int first = 0;
  bool counts_up = true;
  const bool has_cells = line.find_first_of(",;\t") != std::string_view::npos;
  for_each_piece(line, kValueSeparators, [&](std::string_view label) {
    first = count == 0 && has_cells && parse_whole(label) == 1 ? 1 : first;
    counts_up = counts_up && parse_whole(label) == first + count++;
  });
  return counts_up ? count : 0;
}

/// Whether a line has whole numbers that fall by 1 to 0 or 1, as a bus's columns are numbered.
bool counts_down(std::span<const std::string_view> names) {
  const int last = names.size() > 5 ? parse_whole(names.back()).value_or(-1) : -1;
  int due = last + static_cast<int>(names.size());
  return (last == 0 || last == 1) && std::ranges::all_of(names, [&](std::string_view name) {
           return --due == parse_whole(name) || name.empty();
         });
}

class TextFrames {
 public:
  explicit TextFrames(FrameBuffer& frames) : frames_(frames) {}

  /// Whether a line before the first frame is a title, or names the columns.
  bool takes_as_heading(std::string_view line) {
    if (rows_ != 0) {
      return false;
    }
    const std::size_t numbered = has_labels_ ? 0 : numbered_columns(line);
    const bool is_over_index = starts_blank(line) && numbered == 1 && frames_.frame_values() > 1;
    const std::vector<std::string_view> names = column_names(line);
    if (names.size() >= frames_.frame_values() && (is_heading(line) || counts_down(names))) {
      require_names_in_order(names);
    }
    if (numbered < 3 && !is_over_index && !is_heading(line)) {
      return false;
    }
    has_labels_ = has_labels_ || numbered != 0;
    may_have_index_ = starts_blank(line);
    return true;
  }

  void take(std::string_view line) {
    // The same heading also suits a table that starts in the second column.
    if (may_have_index_ && !starts_blank(line)) {
      follow_index(line);
      line = without_index(line);
    }
    // A printed array wraps its rows within their brackets.
    const bool was_open = is_open_;
    if (const std::size_t bracket = line.find_last_of("[]"); bracket != std::string_view::npos) {
      is_open_ = line[bracket] == '[';
    }
    const std::vector<float> values = parse(line);
    if (!values.empty() && rows_++ == 0) {
      is_column_ = values.size() == 1;
    }
    in_row_ = (was_open ? in_row_ : 0) + values.size();
    if (is_column_ && values.size() > 1) {
      throw InputError(
          fmt::format("found {} values, where the lines before have one each; keep to one layout",
                      values.size()));
    }
    if (!is_column_ && !is_open_ && in_row_ % frames_.frame_values() != 0) {
      throw InputError(fmt::format(
          "expected {}, found {}; put whole frames on each line, or one value on every line",
          frames_.describe_frame(), in_row_));
    }
    std::ranges::copy(values, frames_.room(values.size()).begin());
    added_ = values.size();
  }

  /// Apart from take(), whose errors are the line's.
  void commit() { frames_.add(std::exchange(added_, 0)); }

 private:
  /// Beside one value a line, the index is the bit's place. It may start anew with each frame.
  void follow_index(std::string_view line) {
    const std::vector<std::string_view> cells = split(line.substr(0, 32), kValueSeparators);
    const std::optional<int> index = cells.empty() ? std::nullopt : parse_whole(cells.front());
    if (is_column_ && index && index < last_index_ && rows_ % frames_.frame_values() != 0) {
      throw InputError(
          "the file is ambiguous: the index falls within a frame; if it gives the order, sort the "
          "lines by it; if the file's order is right, delete it");
    }
    last_index_ = index;
  }

  static std::string_view without_index(std::string_view line) {
    const std::size_t end = std::min(line.find_first_of(",;\t"), line.size());
    if (end == line.size()) {
      throw InputError(
          "the heading has a column for an index, and this line has none; make them agree");
    }
    return line.substr(end + 1);
  }

  [[nodiscard]] std::vector<float> parse(std::string_view line) const {
    if (!frames_.holds_bits()) {
      return parse_llrs(line, frames_.frame_values());
    }
    const std::vector<std::uint8_t> bits = parse_bits(line, frames_.frame_values());
    return {bits.begin(), bits.end()};
  }

  FrameBuffer& frames_;
  std::uint64_t rows_ = 0;
  bool has_labels_ = false;
  bool may_have_index_ = false;
  std::optional<int> last_index_;
  /// Whether each line has one value.
  bool is_column_ = false;
  bool is_open_ = false;
  std::size_t in_row_ = 0;
  std::size_t added_ = 0;
};

}  // namespace

void read_text_frames(InputStream& input, FrameBuffer& frames, const HeadingObserver& on_heading) {
  const auto place = [&] { return fmt::format("{}, line {}", input.name(), input.line()); };
  TextFrames text(frames);
  const auto blaming_line = [&](const auto& step) {
    try {
      return step();
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", place(), error.what()));
    }
  };
  const auto take = [&](std::string_view line) {
    blaming_line([&] { text.take(line); });
    text.commit();
  };
  std::string heading;
  std::string counted;
  while (const std::optional<std::string_view> raw = input.next_line()) {
    const std::string_view line = without_comment(without_bom(*raw));
    // A spreadsheet saves an empty row as its separators.
    if (line.find_first_not_of(" \t,;\"\x1A") == std::string_view::npos) {
      continue;
    }
    if (blaming_line([&] { return text.takes_as_heading(line); })) {
      heading = fmt::format("line {}, {}, is taken for a heading", input.line(), quote(trim(line)));
      counted = is_heading(line) || starts_blank(line) ? "" : line;
      continue;
    }
    if (!heading.empty() && frames.values() == 0) {
      on_heading(fmt::format("{}: {}", input.name(), std::exchange(heading, {})));
    }
    take(line);
  }
  // Numbers that head nothing are a frame.
  if (frames.values() == 0 && !counted.empty()) {
    take(counted);
  }
  if (frames.values() == 0) {
    throw InputError(fmt::format("{} holds no frame{}{}; give frames of {}", input.name(),
                                 heading.empty() ? "" : ": ", heading, frames.describe_frame()));
  }
  if (const std::uint64_t left = frames.values() % frames.frame_values(); left != 0) {
    throw InputError(fmt::format(
        "{}: expected {}, found {} in the last frame; check the code's size{}", place(),
        frames.describe_frame(), left,
        left == 1 && frames.values() > 1 ? ", and remove the first line if it is a heading, as "
                                           "pandas' 0 is: it shifts every frame"
                                         : ", and that the file is whole"));
  }
}

}  // namespace spat
