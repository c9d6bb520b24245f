#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <string>
#include <vector>

namespace spat::test {

/// The numbers' bytes, in the order given.
template <class Number>
std::string raw_bytes(const std::vector<double>& values, bool big_endian = false) {
  std::string bytes;
  for (const double value : values) {
    auto raw = std::bit_cast<std::array<char, sizeof(Number)>>(static_cast<Number>(value));
    if (big_endian) {
      std::ranges::reverse(raw);
    }
    std::ranges::copy(raw, std::back_inserter(bytes));
  }
  return bytes;
}

/// A file of version 1, written without the program's own code.
inline std::string npy_file(std::string_view descr, std::string_view shape, const std::string& data,
                            bool fortran_order = false) {
  std::string header = fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': {}, }}", descr,
                                   fortran_order ? "True" : "False", shape);
  header.resize(117, ' ');
  return std::string("\x93NUMPY\x01\x00\x76\x00", 10) + header + "\n" + data;
}

}  // namespace spat::test
