// Octave's text format: comment lines give each variable's name, type and sizes, and its numbers
// follow.

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <optional>

#include "host/text/variables.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

constexpr std::string_view kOctaveName = "# name:";
constexpr std::string_view kOctaveSpacing = " \t\r\n,;\"";

struct OctaveSection {
  VariableShape shape;
  /// Those of a sparse one.
  std::uint64_t entries = 0;
  /// Under `ndims` the numbers go column by column, and under `rows` row by row.
  bool is_by_columns = false;
  std::string_view numbers;
};

std::string_view take_octave_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

/// The text starts after "# name:". Missing unless it is a real matrix.
std::optional<OctaveSection> octave_section(std::string_view text) {
  const auto count_in = [](std::span<const std::string_view> words, std::size_t index) {
    return index < words.size() ? parse_count(words[index]).value_or(0) : 0;
  };
  const std::vector<std::string_view> names = split(take_octave_line(text), kOctaveSpacing);
  OctaveSection section{.shape = {.name = std::string(names.empty() ? "" : names.front())}};
  std::vector<std::string_view> type;
  while (trim(text).starts_with('#')) {
    text = trim(text);
    const std::vector<std::string_view> words =
        split(take_octave_line(text).substr(1, 200), kOctaveSpacing);
    const std::string_view key = words.empty() ? "" : words.front();
    if (key == "type:") {
      type = words;
    } else if (key == "rows:") {
      section.shape.rows = count_in(words, 1);
    } else if (key == "columns:") {
      section.shape.columns = count_in(words, 1);
    } else if (key == "nnz:") {
      section.entries = count_in(words, 1);
    } else if (key == "ndims:" && count_in(words, 1) == 2) {
      const std::vector<std::string_view> sizes =
          split(take_octave_line(text).substr(0, 200), kOctaveSpacing);
      section.shape.rows = count_in(sizes, 0);
      section.shape.columns = count_in(sizes, 1);
      section.is_by_columns = true;
    }
  }
  const auto is = [&](std::string_view word) { return std::ranges::count(type, word) != 0; };
  section.shape.is_sparse = is("sparse");
  section.numbers = text;
  const bool is_real_matrix =
      is("matrix") && !is("complex") && !is("diagonal") && !is("permutation");
  return is_real_matrix && section.shape.rows != 0 && section.shape.columns != 0
             ? std::optional(section)
             : std::nullopt;
}

std::vector<OctaveSection> octave_sections(std::string_view text) {
  std::vector<OctaveSection> sections;
  for (std::size_t start = text.find(kOctaveName); start != std::string_view::npos;) {
    text.remove_prefix(start + kOctaveName.size());
    start = text.find(kOctaveName);
    if (std::optional<OctaveSection> section = octave_section(text.substr(0, start))) {
      sections.push_back(std::move(*section));
    }
  }
  return sections;
}

std::vector<double> octave_numbers(const OctaveSection& section) {
  std::vector<double> numbers;
  for (std::string_view rest = section.numbers; !rest.empty();) {
    for_each_piece(without_comment(take_octave_line(rest)), kOctaveSpacing,
                   [&](std::string_view word) {
                     const std::optional<double> number = parse_real(word);
                     if (!number) {
                       throw InputError(fmt::format("{} holds {}; save only numbers in it",
                                                    section.shape.describe(), quote(word)));
                     }
                     constexpr double kLargest = std::numeric_limits<float>::max();
                     numbers.push_back(std::clamp(*number, -kLargest, kLargest));
                   });
  }
  const VariableShape& shape = section.shape;
  if (shape.is_sparse ? numbers.size() % 3 != 0 || numbers.size() / 3 != section.entries
                      : numbers.size() != shape.rows * shape.columns) {
    throw InputError(
        fmt::format("{} has {} numbers, which the lines above them do not announce; it may be cut "
                    "short, so save it again",
                    shape.describe(), numbers.size()));
  }
  return numbers;
}

int octave_index(double number, std::uint64_t count, const VariableShape& shape) {
  if (number < 1 || number > static_cast<double>(count) || number != static_cast<int>(number)) {
    throw InputError(
        fmt::format("{} has the index {}; count from 1 to {}", shape.describe(), number, count));
  }
  return static_cast<int>(number) - 1;
}

}  // namespace

bool is_octave_text(std::string_view start) { return !octave_sections(start).empty(); }

Variable read_octave_variable(std::string_view text, const ChooseVariable& choose) {
  const std::vector<OctaveSection> sections = octave_sections(text);
  std::vector<VariableShape> shapes(sections.size());
  std::ranges::transform(sections, shapes.begin(), &OctaveSection::shape);
  const OctaveSection& section = sections.at(choose(shapes));
  const VariableShape& shape = section.shape;
  check_variable_size(shape);
  const std::vector<double> numbers = octave_numbers(section);
  Variable variable{.shape = shape};
  if (shape.is_sparse) {
    for (std::size_t first = 0; first < numbers.size(); first += 3) {
      variable.places.emplace_back(octave_index(numbers[first], shape.rows, shape),
                                   octave_index(numbers[first + 1], shape.columns, shape));
      variable.values.push_back(static_cast<float>(numbers[first + 2]));
    }
    return variable;
  }
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    const std::size_t saved =
        section.is_by_columns ? index : index % shape.rows * shape.columns + index / shape.rows;
    variable.values.push_back(static_cast<float>(numbers[saved]));
  }
  return variable;
}

}  // namespace spat
