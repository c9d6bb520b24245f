#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace spat {

/// A line of a file, or for 0 the file.
struct Place {
  std::string_view source;
  int line = 0;

  /// Throws InputError.
  [[noreturn]] void refuse(std::string_view fault) const;
};

/// Reads a text's whole numbers one by one, past titles, separators, comments and blank lines.
class NumberReader {
 public:
  /// The text has the line ends of read_text_file(), and outlives the reader.
  NumberReader(std::string_view text, std::string_view source);

  /// Missing at the end. Throws InputError for anything but a whole number.
  [[nodiscard]] std::optional<int> peek() const;
  /// At the end, it throws InputError that says `what` is missing.
  int next(std::string_view what);

  [[nodiscard]] bool at_end() const { return fields_.empty(); }
  [[nodiscard]] bool at_start_of_line() const { return fresh_; }
  /// The numbers from the next one to the end of its line.
  [[nodiscard]] std::size_t left_on_line() const;
  /// Of the number last read, and of the next.
  [[nodiscard]] int line() const { return last_line_; }
  [[nodiscard]] int next_line() const { return line_; }

  [[nodiscard]] Place place() const { return {source_, last_line_}; }

  [[noreturn]] void refuse(int line, std::string_view fault) const;

 private:
  [[nodiscard]] std::string_view field() const;
  void skip_to_field();

  std::string_view source_;
  /// What is left of the line in hand, and the lines after it.
  std::string_view fields_;
  std::string_view rest_;
  bool fresh_ = true;
  int line_ = 0;
  int last_line_ = 0;
};

}  // namespace spat
