#include "host/text/number_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {

void Place::refuse(std::string_view fault) const {
  throw InputError(line != 0 ? fmt::format("{}, line {}: {}", source, line, fault)
                             : fmt::format("{}: {}", source, fault));
}

NumberReader::NumberReader(std::string_view text, std::string_view source)
    : source_(source), rest_(without_bom(text)) {
  for (skip_to_field(); is_heading(fields_); skip_to_field()) {
    fields_ = {};
  }
}

void NumberReader::skip_to_field() {
  for (;;) {
    fields_.remove_prefix(std::min(fields_.find_first_not_of(kValueSeparators), fields_.size()));
    if (!fields_.empty() || rest_.empty()) {
      return;
    }
    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
    fields_ = trim(without_comment(rest_.substr(0, end)));
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    fresh_ = true;
    ++line_;
  }
}

std::string_view NumberReader::field() const {
  return fields_.substr(0, fields_.find_first_of(kValueSeparators));
}

std::optional<int> NumberReader::peek() const {
  if (at_end()) {
    return std::nullopt;
  }
  const std::optional<int> number = parse_whole(field());
  if (!number) {
    refuse(line_, fmt::format("found {}; write whole numbers of up to 9 digits, and start a "
                              "comment with #",
                              quote(field())));
  }
  return number;
}

int NumberReader::next(std::string_view what) {
  const std::optional<int> number = peek();
  if (!number) {
    refuse(last_line_ + 1, fmt::format("the file ends before {}; it may be cut short", what));
  }
  last_line_ = line_;
  fresh_ = false;
  fields_.remove_prefix(field().size());
  skip_to_field();
  return *number;
}

std::size_t NumberReader::left_on_line() const { return count_pieces(fields_, kValueSeparators); }

void NumberReader::refuse(int line, std::string_view fault) const {
  Place{source_, line}.refuse(fault);
}

}  // namespace spat
