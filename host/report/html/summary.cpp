#include "host/report/html/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "host/report/html/findings.hpp"
#include "host/report/terminal/search_tables.hpp"
#include "host/report/terminal/tables.hpp"
#include "spat/equal_complexity.hpp"

namespace spat {
namespace {

/// One operating point, with its baseline's if it has one.
struct SummaryRow {
  [[nodiscard]] double complexity_of(const Contender& who, double count) const {
    return count * who.edges / rival->k;
  }

  [[nodiscard]] SnrScale scale(SnrAxis axis) const {
    return {.axis = axis, .link = rival->link, .rate = rival->rate()};
  }

  const Contender* rival = nullptr;
  const Contender* baseline = nullptr;
  double target_bler = 0;
  /// The baseline's, if there is one.
  int iterations = 0;
  double rival_iterations = 0;
  Bounded snr_db;
  Bounded baseline_snr_db;
  GainRow gain;
  RatioRow ratio;
  Equal equal = Equal::kNothing;
  bool is_paired = false;
  bool interrupted = false;
  /// As describe_order().
  std::string baseline_order;
  const StoredGain* stronger_baseline = nullptr;
};

/// The rows that differ only in their code and iterations.
struct SummaryBlock {
  std::string heading;
  /// By the rate, k and the iterations.
  std::map<std::tuple<double, int, std::string, int>, SummaryRow> rows;
};

std::string decoder_text(const Contender& who, bool with_iterations) {
  Decoder decoder = who.decoder;
  decoder.layer_order.clear();
  const std::string text = with_iterations ? describe(decoder) : describe_algorithm(decoder);
  return who.names.decoder.empty() ? text : fmt::format("{}: {}", who.names.decoder, text);
}

/// An order of rows that a pattern brings differs from code to code, and is part of the pattern.
std::string order_text(const Contender& who) {
  const std::vector<int>& order = who.decoder.layer_order;
  if (who.decoder.schedule != Schedule::kLayered || order != who.given_decoder.layer_order) {
    return {};
  }
  return describe_order(who.decoder, std::max(static_cast<int>(order.size()), 4));
}

std::string heading_of(const SummaryRow& row) {
  const Contender& rival = *row.rival;
  std::string text = rival.label + in_order(order_text(rival));
  std::string decoders = decoder_text(rival, /*with_iterations=*/false);
  std::string link = describe(rival.link) + (rival.harq.empty() ? "" : ", " + rival.harq);
  if (const Contender* baseline = row.baseline) {
    text += fmt::format(", over {}{}{}", baseline->label, in_order(row.baseline_order),
                        row.equal == Equal::kComplexity ? ", at equal complexity" : "");
    const bool own_count = row.equal == Equal::kNothing && row.rival_iterations != row.iterations;
    if (const std::string other = decoder_text(*baseline, /*with_iterations=*/false);
        other != decoders || own_count) {
      decoders = fmt::format("{}; the baseline has {}", decoder_text(rival, own_count), other);
    }
    if (baseline->link != rival.link) {
      link += fmt::format("; the baseline's demapper is {}", name_of(baseline->link.demapper));
    }
  }
  return fmt::format("{}. {}. {}. BLER {:g}, seed {}.", text, decoders, link, row.target_bler,
                     rival.seed);
}

SummaryRow row_of(const ContenderPair& pair) {
  const StoredComparison& comparison = pair.comparison;
  const StoredGain& first = comparison.gains.gains.front();
  return {.rival = &pair.rival,
          .baseline = &pair.baseline,
          .target_bler = comparison.gains.target_bler,
          .iterations = pair.baseline.decoder.iterations,
          .rival_iterations = comparison.rival_iterations,
          .snr_db = comparison.rival.snr_db,
          .baseline_snr_db = comparison.baseline.snr_db,
          .gain = first.gain,
          .ratio = comparison.ratio,
          .equal = comparison.gains.equal,
          .is_paired = true,
          .interrupted = comparison.interrupted,
          .baseline_order = first.order.value_or(""),
          .stronger_baseline = comparison.gains.stronger_baseline()};
}

std::string rivalry_of(const ContenderPoints& points) {
  Decoder decoder = points.who.given_decoder;
  decoder.layer_order.clear();
  return fmt::format("{} {} {} {} {}", points.who.size_key(), describe(points.who.link),
                     points.target_bler, points.who.seed, algorithm_key(decoder));
}

/// Each is set against the first standard pattern that was measured under its decoder.
void add_operating_points(const Contenders& all, std::vector<SummaryRow>& rows) {
  std::map<std::string, const ContenderPoints*> standards;
  std::set<std::pair<const ContenderPoints*, int>> shown;
  for (const ContenderPoints& points : all.points) {
    if (points.who.is_standard && !points.asked_for.empty()) {
      standards.try_emplace(rivalry_of(points), &points);
    }
  }
  // A baseline needs no rows of its own where its rivals' show it, so those come first.
  for (const bool of_baselines : {false, true}) {
    for (const ContenderPoints& points : all.points) {
      const ContenderPoints* standard = standards[rivalry_of(points)];
      for (const int iterations :
           (standard == &points) == of_baselines ? points.asked_for : std::set<int>()) {
        SummaryRow row{.rival = &points.who,
                       .target_bler = points.target_bler,
                       .iterations = iterations,
                       .rival_iterations = static_cast<double>(iterations),
                       .snr_db = points.rows.at(iterations).snr_db};
        if (!of_baselines && standard != nullptr && standard->asked_for.contains(iterations)) {
          shown.emplace(standard, iterations);
          row.baseline = &standard->who;
          row.baseline_snr_db = standard->rows.at(iterations).snr_db;
          row.gain = {bounded(gain_of(estimate_of(row.baseline_snr_db), estimate_of(row.snr_db)))};
          row.baseline_order = order_text(standard->who);
        }
        if (!shown.contains({&points, iterations})) {
          rows.push_back(std::move(row));
        }
      }
    }
  }
}

Ordered<std::string, SummaryBlock> blocks_of(const Contenders& all, const Selection& selection) {
  std::vector<SummaryRow> rows(all.pairs.size());
  std::ranges::transform(all.pairs, rows.begin(), row_of);
  add_operating_points(all, rows);
  Ordered<std::string, SummaryBlock> blocks;
  const std::vector<double>& targets = selection.target_blers;
  for (const SummaryRow& row : rows) {
    const Contender& rival = *row.rival;
    if (!rival.is_in(selection) ||
        (!targets.empty() && std::ranges::count(targets, row.target_bler) == 0)) {
      continue;
    }
    const std::string heading = heading_of(row);
    auto& known = blocks.at(heading, [&] { return SummaryBlock{.heading = heading}; }).rows;
    const std::string codes =
        rival.code_key + (row.baseline != nullptr ? row.baseline->code_key : "");
    SummaryRow& kept =
        known.try_emplace({rival.rate(), rival.k, codes, row.iterations}, row).first->second;
    const StoredGain* const stronger =
        kept.stronger_baseline != nullptr ? kept.stronger_baseline : row.stronger_baseline;
    kept = row.gain.gain_db.is_better_than(kept.gain.gain_db) ? row : kept;
    kept.stronger_baseline = stronger;
  }
  return blocks;
}

Json numbers_of(const SummaryRow& row) {
  const Contender& rival = *row.rival;
  const Contender* baseline = row.baseline;
  const auto of_baseline = [&](const auto& value) {
    return baseline != nullptr ? Json(value()) : Json();
  };
  // The baseline has no columns for its ends, so a bound must not stand as its value.
  const double baseline_db = bounded(estimate_of(row.baseline_snr_db)).value;
  Json json{{"pattern", rival.label},
            {"baseline", of_baseline([&] { return baseline->label; })},
            {"code", rival.names.code},
            {"k", rival.k},
            {"n", rival.n},
            {"rate", rival.rate()},
            {"target_bler", row.target_bler},
            {"iterations", row.iterations},
            {"equal", name_of(row.equal)},
            {"pattern_iterations", row.rival_iterations},
            {"complexity", row.complexity_of(rival, row.rival_iterations)},
            {"baseline_complexity",
             of_baseline([&] { return row.complexity_of(*baseline, row.iterations); })},
            {"snr_db", row.snr_db.value},
            {"snr_low", row.snr_db.low},
            {"snr_high", json_of(row.snr_db.high)},
            {"baseline_snr_db", json_of(baseline_db)}};
  json.update(json_of(row.gain));
  json.update(json_of(row.ratio));
  json.update({{"paired", row.is_paired},
               {"decoder", decoder_text(rival, /*with_iterations=*/false)},
               {"baseline_decoder",
                of_baseline([&] { return decoder_text(*baseline, /*with_iterations=*/false); })},
               {"baseline_order", row.baseline_order},
               {"link", describe(rival.link)},
               {"seed", rival.seed}});
  for (const SnrAxis axis : {SnrAxis::kEsn0, SnrAxis::kEbn0}) {
    json[fmt::format("{}_db", name_of(axis))] = row.scale(axis).shown(row.snr_db.value);
    json[fmt::format("baseline_{}_db", name_of(axis))] =
        json_of(row.scale(axis).shown(baseline_db));
  }
  json.update(strongest_fields(row.stronger_baseline));
  return json;
}

std::string ratio_text(const SummaryRow& row) {
  const auto [value, low, high] = row.ratio.complexity_ratio;
  if (std::isnan(value) || std::isnan(low)) {
    return row.equal == Equal::kComplexity && !row.interrupted
               ? fmt::format("over {:g}", kMostComplexityRatio)
               : "";
  }
  return std::isnan(high) ? fmt::format("{:.2f} (from {:.2f})", value, low)
                          : fmt::format("{:.2f} ({:.2f} to {:.2f})", value, low, high);
}

std::string gain_text(const Bounded& gain_db) {
  const Estimate gain = estimate_of(gain_db);
  return gain.is_rough() ? brief(gain)
                         : fmt::format("{:.3f} \u00b1 {:.3f}", gain.value, gain.margin());
}

std::vector<std::string> cells_of(const SummaryRow& row, SnrAxis axis) {
  const auto decibels = [&](const Bounded& snr_db) -> std::string {
    Estimate shown = estimate_of(snr_db);
    shown.value = row.scale(axis).shown(shown.value);
    if (std::isnan(shown.value)) {
      return "";
    }
    return shown.is_bound() ? brief(shown) : fmt::format("{:.2f}", shown.value);
  };
  const StoredGain* const stronger = row.stronger_baseline;
  return {
      row.rival->code_title(),
      fmt::format("{:.3f}", row.rival->rate()),
      fmt::to_string(row.iterations),
      fmt::format("{:.1f}", row.complexity_of(row.baseline != nullptr ? *row.baseline : *row.rival,
                                              row.iterations)),
      decibels(row.baseline_snr_db),
      decibels(row.snr_db),
      row.baseline == nullptr ? "" : gain_text(row.gain.gain_db),
      stronger == nullptr
          ? ""
          : fmt::format("{}, {}", gain_text(stronger->gain.gain_db), stronger->baseline),
      ratio_text(row)};
}

void drop_empty_columns(DisplayTable& table) {
  for (auto column = std::ssize(table.columns) - 1; column > 0; --column) {
    const auto is_blank = [&](const DisplayTable::Block& block) {
      return std::ranges::all_of(block.rows, [&](const auto& row) { return row[column].empty(); });
    };
    if (!std::ranges::all_of(table.blocks, is_blank)) {
      continue;
    }
    table.columns.erase(table.columns.begin() + column);
    for (DisplayTable::Block& block : table.blocks) {
      for (std::vector<std::string>& row : block.rows) {
        row.erase(row.begin() + column);
      }
    }
  }
}

SnrAxis given_axis_in(std::span<const SummaryBlock> blocks) {
  for (const SummaryBlock& block : blocks) {
    for (const auto& [place, row] : block.rows) {
      if (row.rival->axis != SnrAxis::kSnr) {
        return row.rival->axis;
      }
    }
  }
  return SnrAxis::kSnr;
}

Figure gain_figure(const SummaryBlock& block) {
  const SummaryRow& first = block.rows.begin()->second;
  const bool is_equal = first.equal == Equal::kComplexity;
  Chart chart{.x_label = is_equal ? "iterations of the baseline" : "iterations",
              .y_label = is_equal ? "gain at equal complexity (dB)" : "gain (dB)",
              .whole_x = true};
  Figure figure{.caption = block.heading};
  const Contender* last = nullptr;
  for (const auto& [place, row] : block.rows) {
    if (last == nullptr || last->code_key != row.rival->code_key) {
      chart.lines.push_back(
          {.label = row.rival->names.code.empty() ? row.rival->code_title() : row.rival->names.code,
           .style = chart.lines.size() % kLineStyles});
    }
    last = row.rival;
    const auto [value, low, high] = row.gain.gain_db;
    chart.lines.back().samples.push_back(
        {.x = static_cast<double>(row.iterations), .y = value, .low = low, .high = high});
    figure.numbers.push_back(numbers_of(row));
  }
  const std::string& decoder = first.rival->names.decoder;
  figure.title = fmt::format("Gain of {} over {} at BLER {:g}: {}", first.rival->label,
                             first.baseline->label, first.target_bler,
                             decoder.empty() ? name_of(first.rival->decoder.rule) : decoder);
  figure.picture = std::move(chart);
  return figure;
}

}  // namespace

Json strongest_fields(const StoredGain* stronger) {
  if (stronger == nullptr) {
    return Json::object();
  }
  const auto [value, low, high] = stronger->gain.gain_db;
  return {{"strongest_baseline", stronger->baseline},
          {"strongest_gain_db", json_of(value)},
          {"strongest_gain_low", json_of(low)},
          {"strongest_gain_high", json_of(high)}};
}

Figure summary_table(const Contenders& all, const Selection& selection,
                     std::optional<SnrAxis> axis) {
  const auto blocks = blocks_of(all, selection);
  const SnrAxis shown_axis = axis.value_or(given_axis_in(blocks.items()));
  const std::string_view measure = measure_name(shown_axis);
  Figure figure{
      .title = "Across codes and iterations",
      .caption = fmt::format(
          "Each {} is an operating point. The iterations and the complexity, which is iterations "
          "\u00d7 edges / k, are the baseline's. Intervals are 95 %.",
          measure)};
  DisplayTable table{.columns = {"code", "rate", "iterations", "complexity",
                                 fmt::format("baseline {}, dB", measure),
                                 fmt::format("{}, dB", measure), "gain, dB",
                                 "over the strongest, dB", "complexity ratio"}};
  for (const SummaryBlock& block : blocks.items()) {
    DisplayTable::Block& shown =
        table.blocks.emplace_back(DisplayTable::Block{.heading = block.heading});
    for (const auto& [place, row] : block.rows) {
      shown.rows.push_back(cells_of(row, shown_axis));
      figure.numbers.push_back(numbers_of(row));
    }
  }
  drop_empty_columns(table);
  if (table.columns.back() == "complexity ratio") {
    figure.caption +=
        " The ratio is the complexity that reaches the baseline's SNR, over the baseline's.";
  }
  figure.display = std::move(table);
  return figure;
}

std::vector<Figure> gain_figures(const Contenders& all, const Selection& selection) {
  std::vector<Figure> figures;
  for (const auto blocks = blocks_of(all, selection); const SummaryBlock& block : blocks.items()) {
    if (block.rows.begin()->second.baseline == nullptr) {
      continue;
    }
    Figure figure = gain_figure(block);
    if (std::get<Chart>(figure.picture).lines.size() < block.rows.size()) {
      figures.push_back(std::move(figure));
    }
  }
  return figures;
}

}  // namespace spat
