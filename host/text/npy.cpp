#include "host/text/npy.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

static_assert(std::endian::native == std::endian::little);

/// IEEE 754 binary16.
struct Half {
  std::uint16_t bits;
};

float value_of(Half half) {
  const int exponent = half.bits >> 10U & 31U;
  const auto fraction = static_cast<float>(half.bits & 1023U);
  float magnitude = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
  if (exponent == 31) {
    magnitude = fraction == 0 ? std::numeric_limits<float>::infinity()
                              : std::numeric_limits<float>::quiet_NaN();
  }
  return half.bits >> 15U != 0 ? -magnitude : magnitude;
}

float value_of(double number) {
  constexpr double kLargest = std::numeric_limits<float>::max();
  return static_cast<float>(std::clamp(number, -kLargest, kLargest));
}

template <class Number>
float value_of(Number number) {
  return static_cast<float>(number);
}

template <class Number, bool kBigEndian>
void convert_in_order(std::string_view bytes, std::span<float> values) {
  for (std::size_t index = 0; index < values.size(); ++index) {
    std::array<char, sizeof(Number)> raw{};
    std::memcpy(raw.data(), &bytes[index * raw.size()], raw.size());
    if constexpr (kBigEndian) {
      std::ranges::reverse(raw);
    }
    values[index] = value_of(std::bit_cast<Number>(raw));
  }
}

/// Takes the one of the types that has the right size.
template <class... Numbers>
void convert_one_of(NumberType type, std::string_view bytes, std::span<float> values) {
  const auto convert = [&]<class Number>(Number /*kind*/) {
    if (sizeof(Number) == type.bytes) {
      (type.big_endian ? convert_in_order<Number, true> : convert_in_order<Number, false>)(bytes,
                                                                                           values);
    }
  };
  (convert(Numbers{}), ...);
}

[[noreturn]] void refuse_header() {
  throw InputError("its .npy header is damaged or cut short; save it again with numpy.save");
}

/// The header's dictionary, from the value of this key on.
std::string_view value_at(std::string_view dictionary, std::string_view key) {
  const std::size_t colon = dictionary.find(':', dictionary.find(key));
  if (colon == std::string_view::npos) {
    refuse_header();
  }
  return trim(dictionary.substr(colon + 1));
}

NumberType type_of(std::string_view value) {
  const std::vector<std::string_view> quoted = split(value.substr(0, 16), "'\"");
  std::string_view descr = quoted.empty() ? "" : quoted.front();
  NumberType type{.big_endian = descr.starts_with('>')};
  descr.remove_prefix(std::min(descr.find_first_not_of("<>|="), descr.size()));
  constexpr auto kKnown = std::to_array<std::string_view>(
      {"b1", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8"});
  if (std::ranges::count(kKnown, descr) == 0) {
    throw InputError(fmt::format("its type is {}; save plain real numbers, as with astype(float)",
                                 quote(descr)));
  }
  using enum NumberType::Kind;
  const NumberType::Kind integer = descr.front() == 'i' ? kSigned : kUnsigned;
  type.kind = descr.front() == 'f' ? kFloat : integer;
  type.bytes = descr.back() - '0';
  return type;
}

}  // namespace

void convert_numbers(NumberType type, std::string_view bytes, std::span<float> values) {
  switch (type.kind) {
    case NumberType::Kind::kFloat:
      convert_one_of<Half, float, double>(type, bytes, values);
      break;
    case NumberType::Kind::kSigned:
      convert_one_of<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(type, bytes, values);
      break;
    case NumberType::Kind::kUnsigned:
      convert_one_of<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>(type, bytes,
                                                                                values);
      break;
  }
}

std::string NpyHeader::describe_shape() const {
  return fmt::format("({}{})", fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
}

std::size_t npy_header_bytes(std::string_view start) {
  if (!start.starts_with(kNpyMagic)) {
    throw InputError("it is no .npy file; save it with numpy.save, or leave out the format's flag");
  }
  if (start.size() < kNpyPreambleBytes || start[6] < 1 || start[6] > 3) {
    refuse_header();
  }
  const std::size_t width = start[6] == 1 ? 2 : 4;
  std::uint32_t length = 0;
  std::memcpy(&length, &start[8], width);
  if (length > std::numeric_limits<std::uint16_t>::max()) {
    refuse_header();
  }
  return 8 + width + length;
}

NpyHeader parse_npy_header(std::string_view start) {
  NpyHeader header{.bytes = npy_header_bytes(start)};
  if (start.size() < header.bytes) {
    refuse_header();
  }
  const std::string_view dictionary = start.substr(0, header.bytes);
  header.type = type_of(value_at(dictionary, "descr"));
  header.fortran_order = value_at(dictionary, "fortran_order").starts_with("True");
  const std::string_view shape = value_at(dictionary, "shape");
  if (!shape.starts_with('(') || shape.find(')') == std::string_view::npos) {
    refuse_header();
  }
  // Python 2 wrote 3L for 3.
  for (const std::string_view word : split(shape.substr(0, shape.find(')')), "(, L")) {
    constexpr std::uint64_t kMostNumbers = std::uint64_t{1} << 56U;
    const std::optional<std::uint64_t> size = parse_count(word);
    if (!size || *size > kMostNumbers / std::max<std::uint64_t>(header.count, 1)) {
      refuse_header();
    }
    header.shape.push_back(*size);
    header.count *= *size;
  }
  return header;
}

std::string format_npy_header(std::string_view descr, std::uint64_t rows, std::uint64_t columns) {
  constexpr char kLength = 118;
  const std::string dictionary = fmt::format(
      "{{'descr': '{}', 'fortran_order': False, 'shape': ({}, {}), }}", descr, rows, columns);
  return std::string(kNpyMagic) + std::string{1, 0, kLength, 0} +
         fmt::format("{:<{}}\n", dictionary, kLength - 1);
}

}  // namespace spat
