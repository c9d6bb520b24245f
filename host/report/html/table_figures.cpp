#include "host/report/html/table_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/report/html/axes.hpp"
#include "host/text/words.hpp"

namespace spat {
namespace {

/// The curves of one size in one table.
struct Ladder {
  std::string label;
  std::vector<const TableRow*> rows;
};

std::map<int, Ladder> ladders_of(const StoredTable& table) {
  std::map<int, Ladder> ladders;
  for (const TableRow& row : table.rows) {
    ladders[row.size].label = describe_size(table.size_name, row.size);
    ladders[row.size].rows.push_back(&row);
  }
  return ladders;
}

Figure throughput_figure(std::span<const Ladder> ladders, const std::string& subject) {
  Figure figure{.title = "Throughput" + subject,
                .caption = "At each SNR, that of the MCS with the most, without HARQ."};
  double first_db = HUGE_VAL;
  double last_db = -HUGE_VAL;
  for (const Ladder& ladder : ladders) {
    for (const TableRow* row : ladder.rows) {
      const double snr_db = std::isnan(row->snr_db.value) ? first_db : row->snr_db.value;
      first_db = std::min(first_db, snr_db);
      last_db = std::isnan(row->snr_db.value) ? last_db : std::max(last_db, snr_db);
    }
  }
  if (first_db > last_db) {
    return figure;
  }
  Chart chart{.x_label = label_of(SnrAxis::kEsn0), .y_label = "information bits a symbol"};
  constexpr double kStepsPerDb = 20;
  for (const Ladder& ladder : ladders) {
    Line line{.label = ladder.label, .style = chart.lines.size()};
    for (auto step = std::lround((first_db - 2) * kStepsPerDb);
         step <= std::lround((last_db + 2) * kStepsPerDb); ++step) {
      const double snr_db = static_cast<double>(step) / kStepsPerDb;
      const auto throughput = [&](const TableRow* row, double Bounded::* part = &Bounded::value) {
        return (1 - row->bler_at(snr_db, part)) * row->bits_per_symbol * row->k / row->n;
      };
      const TableRow* best = std::ranges::max(ladder.rows, {}, throughput);
      line.samples.push_back({.x = snr_db,
                              .y = throughput(best),
                              .low = throughput(best, &Bounded::high),
                              .high = throughput(best, &Bounded::low)});
      figure.numbers.push_back({{"line", ladder.label},
                                {"snr_db", snr_db},
                                {"mcs", best->mcs},
                                {"throughput", throughput(best)}});
    }
    chart.lines.push_back(std::move(line));
  }
  figure.picture = std::move(chart);
  return figure;
}

Figure link_snr_figure(std::span<const Ladder> ladders, const std::string& subject) {
  Figure figure{.title = fmt::format("SNR for BLER {:g}{}", TableCurve::kLinkBler, subject)};
  Chart chart{.x_label = "MCS", .y_label = label_of(SnrAxis::kEsn0), .whole_x = true};
  for (const Ladder& ladder : ladders) {
    Line line{.label = ladder.label, .style = chart.lines.size()};
    for (const TableRow* row : ladder.rows) {
      if (const auto [value, low, high] = row->snr_db; !std::isnan(value)) {
        line.samples.push_back(
            {.x = static_cast<double>(row->mcs), .y = value, .low = low, .high = high});
        figure.numbers.push_back({{"line", ladder.label},
                                  {"mcs", row->mcs},
                                  {"snr_db", value},
                                  {"snr_low", low},
                                  {"snr_high", high}});
      }
    }
    chart.lines.push_back(std::move(line));
  }
  if (!figure.numbers.empty()) {
    figure.picture = std::move(chart);
  }
  return figure;
}

Figure bler_figure(const Ladder& ladder) {
  Figure figure{.title = "BLER: " + ladder.label,
                .caption = "A curve for each MCS, coloured by its modulation."};
  std::vector<Line> lines;
  std::set<int> named;
  for (const TableRow* row : ladder.rows) {
    lines.push_back({.label = named.insert(row->bits_per_symbol).second
                                  ? fmt::format("{} from MCS {}", row->modulation, row->mcs)
                                  : "",
                     .style = row->bits_per_symbol / 2});
    for (const PointRow& point : row->points) {
      const auto [value, low, high] = point.rates.bler;
      // A curve that never falls has its one point far to the right.
      if (row->points.size() > 1) {
        lines.back().samples.push_back(
            {.x = point.snrs.snr_db, .y = value, .low = low, .high = high});
      }
      figure.numbers.push_back({{"mcs", row->mcs}});
      figure.numbers.back().update(json_of(point));
    }
  }
  figure.picture = rate_chart(std::move(lines), "BLER", SnrAxis::kEsn0);
  return figure;
}

/// As many lines to a figure as there are styles.
void add_overviews(Section& section, std::span<const Ladder> ladders, const std::string& subject) {
  for (std::size_t first = 0; first < ladders.size(); first += kLineStyles) {
    const auto panel = ladders.subspan(first, std::min(kLineStyles, ladders.size() - first));
    section.figures.push_back(throughput_figure(panel, subject));
    section.figures.push_back(link_snr_figure(panel, subject));
  }
}

}  // namespace

std::vector<Section> table_sections(std::span<const StoredTable> tables) {
  std::vector<Section> sections{{.title = "Tables by MCS, compared"}};
  std::map<std::pair<std::string, int>, std::vector<Ladder>> rivals;
  for (const StoredTable& table : tables) {
    const std::string name =
        tables.size() > 1 ? fmt::format("{}: {}", sections.size(), table.label) : table.label;
    Section section{.title = fmt::format("Table by MCS{}{}", tables.size() > 1 ? " " : ": ", name),
                    .caption = table.setting};
    std::vector<Ladder> ladders;
    for (const auto& [size, ladder] : ladders_of(table)) {
      ladders.push_back(ladder);
      rivals[{table.size_name, size}].push_back({.label = "table " + name, .rows = ladder.rows});
    }
    add_overviews(section, ladders, "");
    std::ranges::transform(ladders, std::back_inserter(section.figures), bler_figure);
    for (Figure& figure : section.figures) {
      figure.name = slug(fmt::format("table {} {}", name, figure.title));
    }
    sections.push_back(std::move(section));
  }
  for (const auto& [size, ladders] : rivals) {
    if (ladders.size() > 1) {
      add_overviews(sections.front(), ladders, ": " + describe_size(size.first, size.second));
    }
  }
  return sections;
}

}  // namespace spat
