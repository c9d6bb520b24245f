// The address tables of DVB-S2 (ETSI EN 302 307-1, clause 5.3.2 and annexes B and C), which
// DVB-S2X, DVB-T2, DVB-C2 and ATSC 3.0's type B share; and those of ATSC 3.0's type A (A/322,
// clause 6.1.3.1), whose parity has two parts.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "host/code/formats/readers.hpp"
#include "spat/limits.hpp"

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

/// Type A ends with a line for each 360 bits of its first parity part, and just those lines have no
/// address within that part. That leaves one count of them at most; 0 if none.
int first_parity_lines(const Addresses& lines) {
  std::vector<int> least(lines.size());
  std::ranges::transform(lines, least.begin(),
                         [](const std::vector<int>& line) { return std::ranges::min(line); });
  const int highest = std::ranges::max(least);
  int count = 0;
  for (int lowest = highest;
       count + 1 < std::ssize(lines) &&
       std::min(lowest, least[lines.size() - 1 - count]) >= kGroup * (count + 1);
       ++count) {
    lowest = std::min(lowest, least[lines.size() - 1 - count]);
  }
  const auto information = std::span(least).first(lines.size() - count);
  return std::ranges::max(information) < kGroup * count ? count : 0;
}

/// Returns the start and the size of the parity part that holds this check.
std::pair<int, int> part_of(int check, int staircase, int checks) {
  return check < staircase ? std::pair(0, staircase) : std::pair(staircase, checks - staircase);
}

/// One way to read a table.
class AddressCode {
 public:
  /// `parity_lines` is 0 for DVB's kind.
  AddressCode(const Addresses& lines, int parity_lines)
      : lines_(&lines),
        parity_lines_(parity_lines),
        k_(kGroup * (static_cast<int>(lines.size()) - parity_lines)) {
    for (const std::vector<int>& line : lines) {
      all_.insert(all_.end(), line.begin(), line.end());
    }
    std::ranges::sort(all_);
  }

  [[nodiscard]] int k() const { return k_; }

  /// The table does not give n, but it suits one of the standards' lengths at most; 0 if none.
  /// Where the user names the format, their own length comes first.
  [[nodiscard]] int length(int given, bool is_named) const {
    for (const int length : {is_named ? given : 0, 16200, 32400, 64800, given}) {
      if (fits(length) && fills(length)) {
        return length;
      }
    }
    return 0;
  }

  [[nodiscard]] bool fits(int length) const {
    return all_.front() >= 0 && length % kGroup == 0 && all_.back() < length - k_;
  }

  [[nodiscard]] MatrixFile read(const NumberTable& table, int length) const {
    const int checks = length - k_;
    Matrix matrix{.columns = length};
    check_size({table.source}, matrix, checks, 0);
    matrix.rows.resize(checks);
    const int staircase = parity_lines_ != 0 ? kGroup * parity_lines_ : checks;
    std::int64_t ones = checks + staircase - 1;
    for (int group = 0; group < std::ssize(*lines_); ++group) {
      const Place place = table.place_of(table.rows[group]);
      std::vector<int> line = (*lines_)[group];
      check_size(place, matrix, checks, ones += kGroup * std::ssize(line));
      std::ranges::sort(line);
      if (const auto twice = std::ranges::adjacent_find(line); twice != line.end()) {
        place.refuse(fmt::format("the address {} stands twice; give it once", *twice));
      }
      // Each address steps on within its own part of the parity.
      for (const int address : line) {
        const auto [start, size] = part_of(address, staircase, checks);
        for (int bit = 0; bit < kGroup; ++bit) {
          matrix.rows[start + (address - start + bit * (size / kGroup)) % size].push_back(
              {.column = group * kGroup + bit});
        }
      }
    }
    add_parity(matrix, staircase);
    if (parity_lines_ == 0) {
      return {.matrix = std::move(matrix),
              .format = MatrixFormat::kDvb,
              .reading = fmt::format("DVB-S2 address table of length {}", length)};
    }
    return {.matrix = std::move(matrix),
            .format = MatrixFormat::kAtsc,
            .reading = fmt::format("ATSC 3.0 address table of type A and length {}, with M1 = {}",
                                   length, staircase)};
  }

 private:
  /// The addresses spread over all the checks, and in DVB's kind each residue modulo q has some.
  [[nodiscard]] bool fills(int length) const {
    const int checks = length - k_;
    std::vector<bool> is_met(checks / kGroup, parity_lines_ != 0);
    for (const int address : all_) {
      is_met[address % is_met.size()] = true;
    }
    const double share = (all_.back() + 1.0) / checks;
    return share > 0.5 && std::pow(share, all_.size()) > 1e-9 &&
           std::ranges::count(is_met, false) == 0;
  }

  /// In the staircase each parity bit is the one before plus its own sum, and after it only that
  /// sum. Type A sends each of the two parts interleaved, in groups of 360.
  void add_parity(Matrix& matrix, int staircase) const {
    const int checks = static_cast<int>(matrix.rows.size());
    const auto column_of = [&](int bit) {
      const auto [start, size] = part_of(bit, staircase, checks);
      const int step = size / kGroup;
      return k_ + (parity_lines_ == 0
                       ? bit
                       : start + (bit - start) % step * kGroup + (bit - start) / step);
    };
    for (int check = 0; check < checks; ++check) {
      std::vector<Circulant>& row = matrix.rows[check];
      if (check > 0 && check < staircase) {
        row.push_back({.column = column_of(check - 1)});
      }
      row.push_back({.column = column_of(check)});
      std::ranges::sort(row);
    }
  }

  const Addresses* lines_;
  int parity_lines_;
  int k_;
  std::vector<int> all_;
};

constexpr std::string_view kSuitsNoLength =
    "at none of the lengths 16200, 32400 and 64800; check that each group of 360 bits has one line";

MatrixFile read_named_addresses(const NumberTable& table, const Addresses& lines,
                                const MatrixHints& hints) {
  const Place first = table.place_of(table.rows.front());
  const int parity_lines = first_parity_lines(lines);
  const bool is_atsc = hints.format == MatrixFormat::kAtsc;
  if (is_atsc && parity_lines == 0) {
    first.refuse(
        "in ATSC 3.0's type A, only the last lines have no address in the first parity part, and "
        "here that is not so; check the lines, or for type B give --matrix-format dvb");
  }
  const AddressCode code(lines, is_atsc ? parity_lines : 0);
  if (const int length = code.length(hints.length, /*is_named=*/true); length != 0) {
    return code.read(table, length);
  }
  if (!is_atsc && parity_lines != 0 &&
      AddressCode(lines, parity_lines).length(hints.length, /*is_named=*/false) != 0) {
    first.refuse(
        "the addresses are of ATSC 3.0's type A, with two parity parts; leave out --matrix-format");
  }
  if (!code.fits(hints.length)) {
    first.refuse(
        fmt::format("the addresses make a code {}, or give the length with --n", kSuitsNoLength));
  }
  return code.read(table, hints.length);
}

/// Lines of unequal length, or numbers past any Z, with nothing that marks an empty block.
bool can_only_be_addresses(const NumberTable& table, const Addresses& lines) {
  // Three numbers may be a qc file's sizes.
  if (lines.front().size() <= 3) {
    return false;
  }
  int largest = 0;
  for (const std::vector<int>& line : lines) {
    largest = std::max(largest, std::ranges::max(line));
    if (std::ranges::min(line) < 0) {
      return false;
    }
  }
  const bool has_blanks = std::ranges::any_of(table.rows, [](const NumberTable::Row& row) {
    return std::ranges::count(row.cells, NumberTable::kBlank) != 0;
  });
  return largest >= limits::kLifting || (largest >= kGroup && !has_blanks && !table.is_rectangle());
}

}  // namespace

std::optional<MatrixFile> read_address_table(const NumberTable& table, const MatrixHints& hints) {
  const Place first = table.place_of(table.rows.front());
  const bool is_named = hints.format == MatrixFormat::kDvb || hints.format == MatrixFormat::kAtsc;
  if (std::ranges::any_of(table.rows,
                          [](const NumberTable::Row& row) { return !row.extras.empty(); }) ||
      std::ssize(table.rows) > limits::kMatrixSide / kGroup) {
    if (is_named) {
      first.refuse("this is no address table; leave out --matrix-format");
    }
    return std::nullopt;
  }
  const Addresses lines = addresses_in(table);
  if (is_named) {
    return read_named_addresses(table, lines, hints);
  }
  const int parity_lines = first_parity_lines(lines);
  const AddressCode dvb(lines, 0);
  const AddressCode atsc(lines, parity_lines);
  const int dvb_length = dvb.length(hints.length, is_named);
  const int atsc_length = parity_lines != 0 ? atsc.length(hints.length, is_named) : 0;
  if (dvb_length == 0 && atsc_length == 0) {
    if (hints.lifting == 0 && can_only_be_addresses(table, lines)) {
      first.refuse(
          fmt::format("this looks like an address table, but it makes a code of DVB or of ATSC 3.0 "
                      "{}; for another length, give --n with --matrix-format dvb, or atsc for type "
                      "A; for shifts, give --lifting",
                      kSuitsNoLength));
    }
    return std::nullopt;
  }
  if (hints.lifting != 0) {
    refuse_ambiguous(
        first, "it is an address table of DVB or ATSC 3.0, and --lifting is for shifts",
        "for addresses, leave out --lifting", "for shifts, add --matrix-format shifts");
  }
  if (dvb_length != 0 && atsc_length != 0) {
    refuse_ambiguous(
        first, "the addresses could have one parity part, or two",
        fmt::format("for DVB's kind, with k = {}, add --matrix-format dvb", dvb.k()),
        fmt::format("for ATSC 3.0's type A, with k = {}, add --matrix-format atsc", atsc.k()));
  }
  return dvb_length != 0 ? dvb.read(table, dvb_length) : atsc.read(table, atsc_length);
}

}  // namespace spat::formats
