#include "host/report/html/rivals.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/report/html/axes.hpp"
#include "host/report/html/findings.hpp"
#include "host/report/html/summary.hpp"

namespace spat {
namespace {

template <class Item>
using Group = std::vector<const Item*>;

template <class Item>
std::vector<const Contender*> contenders_in(const Group<Item>& group) {
  std::vector<const Contender*> contenders(group.size());
  std::ranges::transform(group, contenders.begin(), [](const Item* item) { return &item->who; });
  return contenders;
}

template <class Item>
SnrAxis axis_for(const Group<Item>& group, std::optional<SnrAxis> wanted) {
  const auto given =
      std::ranges::find_if(group, [](const Item* item) { return item->who.axis != SnrAxis::kSnr; });
  return wanted.value_or(given != group.end() ? (*given)->who.axis : SnrAxis::kSnr);
}

SnrScale scale_of(const Contender& who, SnrAxis axis) {
  return {.axis = axis, .link = who.link, .rate = who.rate()};
}

Json line_fields(const std::string& label, const Contender& who) {
  return {{"pattern", label}, {"k", who.k}, {"n", who.n}, {"seed", who.seed}};
}

Figure figure_of(const Group<ContenderCurve>& group, Shows shows, SnrAxis axis) {
  const std::vector<const Contender*> contenders = contenders_in(group);
  const std::vector<std::string> labels = labels_for(contenders, /*by_iterations=*/false);
  Figure figure{.caption = common_ground(contenders, /*by_iterations=*/false)};
  std::vector<Line> lines;
  for (const ContenderCurve* curve : group) {
    Line& line = lines.emplace_back(Line{.label = labels[lines.size()], .style = lines.size()});
    for (const auto& [snr_db, row] : curve->rows) {
      const auto [value, low, high] = shows == Shows::kBer ? row.rates.ber : row.rates.bler;
      line.samples.push_back(
          {.x = scale_of(curve->who, axis).shown(snr_db), .y = value, .low = low, .high = high});
      figure.numbers.emplace_back(line_fields(line.label, curve->who)).update(json_of(row));
    }
  }
  figure.picture = rate_chart(std::move(lines), shows == Shows::kBer ? "BER" : "BLER", axis);
  return figure;
}

Figure figure_of(const Group<ContenderPoints>& group, Shows shows, SnrAxis axis) {
  const std::vector<const Contender*> contenders = contenders_in(group);
  const double target_bler = group.front()->target_bler;
  const bool has_one_target =
      std::ranges::count(group, target_bler, &ContenderPoints::target_bler) == std::ssize(group);
  std::vector<std::string> labels = labels_for(contenders, /*by_iterations=*/true);
  const bool by_complexity = shows == Shows::kComplexity;
  Figure figure{.caption = common_ground(contenders, /*by_iterations=*/true)};
  Chart chart{
      .x_label = by_complexity ? "complexity: iterations \u00d7 edges / k" : "iterations",
      .y_label = fmt::format("{}{}", label_of(axis),
                             has_one_target ? fmt::format(" at BLER {:g}", target_bler) : ""),
      .whole_x = !by_complexity};
  for (const ContenderPoints* points : group) {
    const Contender& who = points->who;
    const std::string& label = labels[chart.lines.size()];
    Line& line = chart.lines.emplace_back(Line{
        .label = has_one_target ? label
                                : fmt::format("{}, BLER {:g}", label.substr(0, label.rfind(" #")),
                                              points->target_bler),
        .style = chart.lines.size()});
    const SnrScale scale = scale_of(who, axis);
    for (auto [iterations, row] : points->rows) {
      row.complexity.most = static_cast<double>(iterations) * who.edges / who.k;
      line.samples.push_back({.x = by_complexity ? row.complexity.most : iterations,
                              .y = scale.shown(row.snr_db.value),
                              .low = scale.shown(row.snr_db.low),
                              .high = scale.shown(row.snr_db.high)});
      figure.numbers.emplace_back(line_fields(line.label, who))
          .update(json_of(OperatingRow{
              .iterations = iterations, .target_bler = points->target_bler, .crossing = row}));
    }
  }
  figure.picture = std::move(chart);
  return figure;
}

/// As many lines to a figure as there are styles.
template <class Item>
std::vector<Figure> figures_of(const Group<Item>& group, Shows shows, SnrAxis axis,
                               const std::string& title) {
  std::vector<Figure> figures;
  for (std::span rest(group); !rest.empty();) {
    const auto part = rest.first(std::min(rest.size(), kLineStyles));
    rest = rest.subspan(part.size());
    Figure& figure =
        figures.emplace_back(figure_of(Group<Item>(part.begin(), part.end()), shows, axis));
    figure.title =
        group.size() > kLineStyles ? fmt::format("{}, part {}", title, figures.size()) : title;
  }
  return figures;
}

template <class Item, class KeyOf>
std::vector<Group<Item>> grouped(const Group<Item>& items, const KeyOf& key_of) {
  Ordered<std::string, Group<Item>> groups;
  for (const Item* item : items) {
    groups.at(key_of(*item), [] { return Group<Item>(); }).push_back(item);
  }
  return groups.items();
}

template <class Item>
Group<Item> selected(const std::vector<Item>& items, const Selection& selection = {}) {
  Group<Item> group;
  for (const Item& item : items) {
    if (item.who.is_in(selection)) {
      group.push_back(&item);
    }
  }
  return group;
}

std::string decoder_key(const Contender& who, bool with_iterations) {
  Decoder decoder = who.given_decoder;
  decoder.layer_order.clear();
  return fmt::format("{} {}", algorithm_key(decoder), with_iterations ? decoder.iterations : 0);
}

/// The items of one size share a figure if they fit it, and otherwise those of each decoder do.
/// `add` takes each such group, and what to call it.
template <class Item, class KeyOf, class Add>
void for_each_rivalry(const std::vector<Item>& items, const KeyOf& key_of, const Add& add) {
  constexpr bool kWithIterations = std::is_same_v<Item, ContenderCurve>;
  for (const Group<Item>& size : grouped(selected(items), key_of)) {
    const bool fits = size.size() <= kLineStyles;
    for (const Group<Item>& group : grouped(size, [&](const Item& item) {
           return fits ? "" : decoder_key(item.who, kWithIterations);
         })) {
      const Contender& first = group.front()->who;
      const Link link{.bits_per_symbol = first.link.bits_per_symbol, .channel = first.link.channel};
      const std::string decoder = first.names.decoder.empty()
                                      ? describe_algorithm(first.given_decoder)
                                      : first.names.decoder;
      add(group,
          fmt::format("{}{}{}", first.code_title(), link != Link() ? " " + describe(link) : "",
                      fits ? "" : ", " + decoder));
    }
  }
}

/// Patterns of one graph, under one decoder, are together in their code's section.
bool has_rivals(const Group<ContenderCurve>& group) {
  const auto kind = [](const ContenderCurve& curve) {
    return fmt::format("{} {} {}", curve.who.graph_key, name_of(curve.who.link.demapper),
                       decoder_key(curve.who, /*with_iterations=*/true));
  };
  return grouped(group, kind).size() > 1;
}

std::vector<Figure> curve_exhibit(const Contenders& all, const Exhibit& exhibit, Shows shows,
                                  std::optional<SnrAxis> wanted, Monitor& monitor) {
  const Group<ContenderCurve> group = selected(all.curves, exhibit.selection);
  const SnrAxis axis = axis_for(group, wanted);
  std::vector<Figure> figures = figures_of(group, shows, axis, exhibit.title);
  for (const OutsideCurve& curve :
       group.empty() ? std::vector<OutsideCurve>() : exhibit.settings.curves) {
    const auto own = std::ranges::find_if(group, [&](const ContenderCurve* one) {
      return one->who.k == curve.k && one->who.n == curve.n;
    });
    const Contender& like = (own != group.end() ? *own : group.front())->who;
    const auto has_axis = [&](const OutsidePoint& point) {
      return !std::isnan(axis == SnrAxis::kEbn0 ? point.ebn0_db : point.esn0_db) &&
             axis != SnrAxis::kSnr;
    };
    if (own == group.end() && !std::ranges::all_of(curve.points, has_axis) &&
        grouped(group, [](const ContenderCurve& one) { return one.who.size_key(); }).size() > 1) {
      monitor.warn(fmt::format(
          "{} is drawn as a curve of {}; if it is of another code, give it columns k and n",
          curve.label, like.code_title()));
    }
    for (Figure& figure : figures) {
      add_outside_curves(figure, {&curve, 1}, shows == Shows::kBer, scale_of(like, axis));
    }
  }
  return figures;
}

}  // namespace

std::vector<OutsideCurve> curves_for(int k, int n, const StoredWork& work,
                                     std::span<const OutsideCurve> curves) {
  const auto has_size = [](int own_k, int own_n) {
    return [=](const StoredResult& result) {
      return result.size.k == own_k && result.size.lengths.front() == own_n;
    };
  };
  std::vector<OutsideCurve> own;
  std::ranges::copy_if(curves, std::back_inserter(own), [&](const OutsideCurve& curve) {
    return (curve.k == k && curve.n == n) || std::ranges::all_of(work.results, has_size(k, n));
  });
  return own;
}

std::vector<Figure> rival_figures(const StoredWork& work, const Contenders& all,
                                  const FigureSettings& settings) {
  std::vector<Figure> figures;
  const auto size_and_target = [](const ContenderPoints& points) {
    return fmt::format("{} {}", points.who.size_key(), points.target_bler);
  };
  for_each_rivalry(all.points, size_and_target, [&](const auto& group, const std::string& name) {
    if (std::ranges::any_of(
            group, [](const ContenderPoints* points) { return points->rows.size() > 1; })) {
      const std::string title = fmt::format("Operating point at BLER {:g} against complexity: {}",
                                            group.front()->target_bler, name);
      std::ranges::move(
          figures_of(group, Shows::kComplexity, axis_for(group, settings.axis), title),
          std::back_inserter(figures));
    }
  });
  const auto size = [](const ContenderCurve& curve) { return curve.who.size_key(); };
  for_each_rivalry(all.curves, size, [&](const auto& group, const std::string& name) {
    const Contender& first = group.front()->who;
    const SnrAxis axis = axis_for(group, settings.axis);
    for (Figure& figure : has_rivals(group) ? figures_of(group, Shows::kBler, axis, "BLER: " + name)
                                            : std::vector<Figure>()) {
      add_outside_curves(figure, curves_for(first.k, first.n, work, settings.curves),
                         /*of_bits=*/false, scale_of(first, axis));
      figures.push_back(std::move(figure));
    }
  });
  return figures;
}

std::vector<Figure> exhibit_figures(const Contenders& all, const Exhibit& exhibit,
                                    std::optional<SnrAxis> axis, Monitor& monitor) {
  axis = exhibit.settings.axis ? exhibit.settings.axis : axis;
  std::vector<Figure> figures;
  if (!exhibit.shows) {
    figures = {summary_table(all, exhibit.selection, axis)};
    figures.front().title = exhibit.title;
    std::erase_if(figures, [](const Figure& figure) { return figure.numbers.empty(); });
  } else if (exhibit.shows == Shows::kGain) {
    figures = gain_figures(all, exhibit.selection);
    for (Figure& figure : figures) {
      figure.title =
          figures.size() == 1 ? exhibit.title : fmt::format("{}: {}", exhibit.title, figure.title);
    }
  } else if (exhibit.shows == Shows::kBler || exhibit.shows == Shows::kBer) {
    figures = curve_exhibit(all, exhibit, *exhibit.shows, axis, monitor);
  } else {
    Group<ContenderPoints> group = selected(all.points, exhibit.selection);
    const std::vector<double>& targets = exhibit.selection.target_blers;
    std::erase_if(group, [&](const ContenderPoints* points) {
      return !targets.empty() && std::ranges::count(targets, points->target_bler) == 0;
    });
    figures = figures_of(group, *exhibit.shows, axis_for(group, axis), exhibit.title);
  }
  if (figures.empty()) {
    monitor.warn(fmt::format(
        "the report lacks '{}', since no stored result suits it; check its `show` and its names",
        exhibit.title));
  }
  return figures;
}

}  // namespace spat
