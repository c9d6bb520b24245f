// The address tables of DVB-S2 (ETSI EN 302 307-1, clause 5.3.2 and annexes B and C), which
// DVB-S2X, DVB-T2 and DVB-C2 share.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/code/formats/readers.hpp"

namespace spat::formats {
namespace {

/// The information bits that share a line of the table.
constexpr int kGroup = 360;

using Addresses = std::vector<std::vector<int>>;

/// Programs keep these tables in rectangles, so they pad the lines, and may put each one's length
/// first.
Addresses addresses_in(const NumberTable& table) {
  Addresses lines;
  for (const NumberTable::Row& row : table.rows) {
    lines.push_back(row.values());
  }
  const bool is_padded =
      std::ranges::all_of(
          lines,
          [&](const std::vector<int>& line) { return line.size() == lines.front().size(); }) &&
      std::ranges::count(lines, 0, [](const std::vector<int>& line) { return line.back(); }) > 1;
  const bool has_lengths = std::ranges::all_of(lines, [](const std::vector<int>& line) {
    return line.front() > 1 && line.front() < std::ssize(line) &&
           std::all_of(
               line.begin() + 1 + line.front(), line.end(), [](int pad) { return pad <= 0; });
  });
  for (std::vector<int>& line : lines) {
    if (has_lengths) {
      line = std::vector(line.begin() + 1, line.begin() + 1 + line.front());
    }
    while (!has_lengths && line.size() > 1 && line.back() < (is_padded ? 1 : 0)) {
      line.pop_back();
    }
  }
  return lines;
}

/// The table does not give n. But its addresses spread over all the checks, and each residue
/// modulo q has some. That leaves one of the standard's lengths at most.
int length_of(const Addresses& lines, const MatrixHints& hints) {
  const std::int64_t k = kGroup * std::ssize(lines);
  std::vector<int> all;
  for (const std::vector<int>& line : lines) {
    all.insert(all.end(), line.begin(), line.end());
  }
  const auto [least, largest] = std::ranges::minmax(all);
  const auto fits = [&, least = least, largest = largest](int length) {
    return least >= 0 && length % kGroup == 0 && largest < length - k;
  };
  const auto fills = [&, largest = largest](int length) {
    std::vector<bool> is_met((length - k) / kGroup);
    for (const int address : all) {
      is_met[address % is_met.size()] = true;
    }
    return 2 * std::int64_t{largest} >= length - k && std::ranges::count(is_met, false) == 0;
  };
  for (const int length : {16200, 32400, 64800, hints.length}) {
    if (fits(length) && fills(length)) {
      return length;
    }
  }
  return hints.format == MatrixFormat::kDvb && fits(hints.length) ? hints.length : 0;
}

}  // namespace

std::optional<MatrixFile> read_dvb(const NumberTable& table, const MatrixHints& hints) {
  const Addresses lines = addresses_in(table);
  const int length = length_of(lines, hints);
  const auto has_extras = [](const NumberTable::Row& row) { return !row.extras.empty(); };
  if (length == 0 || std::ranges::any_of(table.rows, has_extras)) {
    return std::nullopt;
  }
  const int k = kGroup * static_cast<int>(lines.size());
  const int checks = length - k;
  Matrix matrix{.columns = length};
  check_size({table.source}, matrix, checks, 0);
  matrix.rows.resize(checks);
  std::int64_t ones = 2 * checks - 1;
  for (int group = 0; group < std::ssize(lines); ++group) {
    const Place place = table.place_of(table.rows[group]);
    check_size(place, matrix, checks, ones += kGroup * std::ssize(lines[group]));
    for (int bit = 0; bit < kGroup; ++bit) {
      const Circulant one{.column = group * kGroup + bit};
      for (const int address : lines[group]) {
        auto& row = matrix.rows[(address + bit * (checks / kGroup)) % checks];
        if (!row.empty() && row.back() == one) {
          place.refuse(fmt::format("the address {} stands twice; give it once", address));
        }
        row.push_back(one);
      }
    }
  }
  // Each parity bit is the one before plus its own sum.
  for (int check = 0; check < checks; ++check) {
    if (check > 0) {
      matrix.rows[check].push_back({.column = k + check - 1});
    }
    matrix.rows[check].push_back({.column = k + check});
  }
  return MatrixFile{.matrix = std::move(matrix),
                    .format = MatrixFormat::kDvb,
                    .reading = fmt::format("DVB-S2 address table of length {}", length)};
}

}  // namespace spat::formats
