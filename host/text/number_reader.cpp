#include "host/text/number_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {

NumberReader::NumberReader(std::string_view text, std::string_view source)
    : source_(source), rest_(without_bom(text)) {
  skip_to_field();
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
  // NumPy saves 3 as 3.000000000000000000e+00.
  const double number = parse_real(field()).value_or(0.5);
  if (number != std::floor(number) || std::abs(number) > std::numeric_limits<int>::max()) {
    refuse(line_, fmt::format("found {}; write whole numbers of up to 9 digits, and start a "
                              "comment with #",
                              quote(field())));
  }
  return static_cast<int>(number);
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
  throw InputError(fmt::format("{}, line {}: {}", source_, line, fault));
}

}  // namespace spat
