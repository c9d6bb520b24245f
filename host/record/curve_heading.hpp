#pragma once

#include <array>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spat/figure_settings.hpp"
#include "spat/limits.hpp"

/// The line that names the columns in another tool's table of error rates.
namespace spat {

struct CurveQuantity {
  double OutsidePoint::* member;
  /// As curve_column_name() gives them.
  std::string_view names;
  double least;
  double most;
};

inline constexpr std::array<CurveQuantity, 7> kCurveQuantities{
    {{.member = &OutsidePoint::snr_db,
      .names = "snr",
      .least = -limits::kSnrDb,
      .most = limits::kSnrDb},
     {.member = &OutsidePoint::esn0_db,
      .names = "esn0 esno",
      .least = -limits::kSnrDb,
      .most = limits::kSnrDb},
     {.member = &OutsidePoint::ebn0_db,
      .names = "ebn0 ebno",
      .least = -limits::kSnrDb,
      .most = limits::kSnrDb},
     {.member = &OutsidePoint::bler, .names = "bler fer wer cer per", .least = 0, .most = 1},
     {.member = &OutsidePoint::ber, .names = "ber", .least = 0, .most = 1},
     {.member = &OutsidePoint::frames,
      .names = "frames fra blocks numblocks numframes blockssent framessent",
      .least = 0,
      .most = 1e18},
     {.member = &OutsidePoint::block_errors,
      .names = "blockerrors frameerrors fe blockslost frameslost",
      .least = 0,
      .most = 1e18}}};

/// Its letters and digits in lower case, without a unit: "Eb/N0 [dB]" is "ebn0".
std::string curve_column_name(std::string_view cell);

/// The separator is ' ' for any white space.
std::vector<std::string> curve_cells(std::string_view line, char separator);

/// The words are as canonical_name() gives them.
bool mentions(std::string_view text, std::initializer_list<std::string_view> words);

/// The power of ten that a unit in the text stands for: 2 for per cent, and 3 for per mille.
int places_of_unit(std::string_view text);

struct CurveHeading {
  /// The ways in which the line names an SNR and an error rate. Among spaces there may be two, and
  /// only a row can tell whether single ones part the names.
  static std::vector<CurveHeading> all_of(std::string_view line);

  /// The first that has one of these names.
  [[nodiscard]] std::optional<std::size_t> column(std::string_view wanted) const;
  /// Throws InputError if two mean the same.
  void require_distinct_columns() const;

  char separator = ',';
  std::vector<std::string> names;
  /// For each, as places_of_unit() gives them.
  std::vector<int> places;
};

}  // namespace spat
