#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/text/field_json.hpp"
#include "spat/figure_settings.hpp"
#include "spat/result_folder.hpp"

/// What a study asks of its report. The store keeps it, so that `spat report` gives the same page.
namespace spat {

enum class Shows : std::uint8_t { kBler, kBer, kOperatingPoint, kComplexity, kGain };

inline constexpr auto kShows =
    std::to_array<Name<Shows>>({{.value = Shows::kBler, .name = "bler", .aliases = "fer"},
                                {.value = Shows::kBer, .name = "ber"},
                                {.value = Shows::kOperatingPoint, .name = "operating-point"},
                                {.value = Shows::kComplexity, .name = "complexity"},
                                {.value = Shows::kGain, .name = "gain"}});
constexpr const auto& names_of(Shows /*shows*/) { return kShows; }

/// Picks results by a study's names. An empty list takes all.
struct Selection {
  std::vector<std::string> codes;
  std::vector<std::string> decoders;
  std::vector<std::string> patterns;
  std::vector<double> target_blers;
};

/// A [[figure]] or a [[table]].
struct Exhibit {
  std::string title;
  /// Missing for a table.
  std::optional<Shows> shows;
  Selection selection;
  FigureSettings settings;
};

struct ReportLayout {
  /// For all figures.
  FigureSettings settings;
  std::vector<Exhibit> exhibits;
};

template <class Visit>
void for_each_field(Names& names, const Visit& visit) {
  auto& [code, decoder, pattern, baseline_decoder] = names;
  visit({.key = "code", .applies = !code.empty()}, code);
  visit({.key = "decoder", .applies = !decoder.empty()}, decoder);
  visit({.key = "pattern", .applies = !pattern.empty()}, pattern);
  visit({.key = "baseline_decoder", .applies = !baseline_decoder.empty()}, baseline_decoder);
}

template <class Visit>
void for_each_field(OutsidePoint& point, const Visit& visit) {
  auto& [snr_db, esn0_db, ebn0_db, bler, ber, frames, block_errors] = point;
  visit({.key = "snr_db"}, snr_db);
  visit({.key = "esn0_db"}, esn0_db);
  visit({.key = "ebn0_db"}, ebn0_db);
  visit({.key = "bler"}, bler);
  visit({.key = "ber"}, ber);
  visit({.key = "frames"}, frames);
  visit({.key = "block_errors"}, block_errors);
}

template <class Visit>
void for_each_field(OutsideCurve& curve, const Visit& visit) {
  auto& [label, k, n, points] = curve;
  visit({.key = "label"}, label);
  visit({.key = "k"}, k);
  visit({.key = "n"}, n);
  visit({.key = "points"}, points);
}

template <class Visit>
void for_each_field(Legend& legend, const Visit& visit) {
  auto& [from, to] = legend;
  visit({.key = "from"}, from);
  visit({.key = "to"}, to);
}

template <class Visit>
void for_each_field(FigureSettings& settings, const Visit& visit) {
  auto& [axis, legends, curves] = settings;
  visit({.key = "axis"}, axis);
  visit({.key = "legends"}, legends);
  visit({.key = "curves"}, curves);
}

template <class Visit>
void for_each_field(Selection& selection, const Visit& visit) {
  auto& [codes, decoders, patterns, target_blers] = selection;
  visit({.key = "codes"}, codes);
  visit({.key = "decoders"}, decoders);
  visit({.key = "patterns"}, patterns);
  visit({.key = "target_blers"}, target_blers);
}

template <class Visit>
void for_each_field(Exhibit& exhibit, const Visit& visit) {
  auto& [title, shows, selection, settings] = exhibit;
  visit({.key = "title"}, title);
  visit({.key = "shows"}, shows);
  visit({.key = "selection"}, selection);
  visit({.key = "settings"}, settings);
}

template <class Visit>
void for_each_field(ReportLayout& layout, const Visit& visit) {
  auto& [settings, exhibits] = layout;
  visit({.key = "settings"}, settings);
  visit({.key = "exhibits"}, exhibits);
}

}  // namespace spat
