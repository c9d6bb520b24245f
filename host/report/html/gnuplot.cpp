#include "host/report/html/gnuplot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "host/text/words.hpp"

namespace spat {
namespace {

// After Okabe and Ito's palette, which stays apart for colour-blind readers. The markers do in
// grey.
constexpr std::array<const char*, kLineStyles> kColours{"#333333", "#d55e00", "#0072b2", "#009e73",
                                                        "#cc79a7", "#e69f00", "#56b4e9", "#8c6d31"};
constexpr std::array<int, kLineStyles> kMarkers{7, 5, 13, 9, 6, 4, 12, 8};

/// Triangles that point to where the value lies.
struct BoundKind {
  std::vector<Sample> Line::* samples;
  int marker;
  const char* title;
};
constexpr std::array kBoundKinds{
    BoundKind{.samples = &Line::bounds, .marker = 10, .title = "upper bound"},
    BoundKind{.samples = &Line::lower_bounds, .marker = 8, .title = "lower bound"}};

constexpr std::size_t kMostMarkers = 40;

/// The first letters of a label, as many as a legend has room for.
std::string shortened(std::string_view text) {
  constexpr int kLongest = 52;
  int letters = 0;
  const auto* end = std::ranges::find_if(
      text, [&](char byte) { return (byte & 0xC0) != 0x80 && ++letters > kLongest; });
  return std::string(text.begin(), end) + (end != text.end() ? "\u2026" : "");
}

/// A string literal. Gnuplot runs what stands in backticks and expands @names, so all punctuation
/// that might mean something goes in as octal.
std::string literal(std::string_view label) {
  const std::string text = shortened(plain_line(label));
  std::string result;
  bool escaped = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    // Its SVG passes "&#" and "]]>" through, which is no XML. A joiner of no width breaks them up.
    if (at > 0 && ((byte == '#' && text[at - 1] == '&') || (byte == '>' && text[at - 1] == ']'))) {
      result += "\u2060";
    }
    // A digit would join the octal number before it.
    const bool plain = byte >= 0x80 || std::isalpha(byte) != 0 ||
                       (std::isdigit(byte) != 0 && !escaped) ||
                       std::string_view(" .,()-").find(text[at]) != std::string_view::npos;
    escaped = !plain;
    result += plain ? std::string(1, text[at]) : fmt::format("\\{:03o}", byte);
  }
  return '"' + result + '"';
}

/// One picture: its size in inches, its settings and data, and the parts of its plot command.
struct Plot {
  double width = 0;
  double height = 0;
  std::string setup;
  std::vector<std::string> parts;
  int blocks = 0;

  /// Returns the name of the new data block.
  template <class Item, class Format>
  std::string add_data(const std::vector<Item>& items, const Format& format) {
    std::string name = fmt::format("$data{}", ++blocks);
    setup += name + " << END\n";
    for (const Item& item : items) {
      setup += format(item) + '\n';
    }
    setup += "END\n";
    return name;
  }
};

struct Range {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void add(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

/// Returns the lower end of a logarithmic y axis, at which bands are cut.
double set_axes(Plot& plot, const Chart& chart) {
  Range x;
  Range y;
  for (const Line& line : chart.lines) {
    for (const auto* samples : {&line.samples, &line.bounds, &line.lower_bounds}) {
      for (const Sample& sample : *samples) {
        x.add(sample.x);
        if (line.style) {
          y.add(sample.y);
        }
      }
    }
  }
  if (y.low > y.high) {
    x = y = {.low = 1, .high = 1};
  }
  const double room = x.high > x.low ? (x.high - x.low) / 40 : 1;
  plot.setup += chart.log_x
                    ? fmt::format("set logscale x\nset xrange [{}:{}]\n", x.low,
                                  x.high + (x.high > x.low ? 0 : 1))
                    : fmt::format("set xrange [{:.9g}:{:.9g}]\n", x.low - room, x.high + room);
  if (chart.whole_x && !chart.log_x && x.high - x.low < 8) {
    plot.setup += "set xtics 1\n";
  }
  double floor = -HUGE_VAL;
  if (chart.log_y) {
    floor = std::pow(10, std::floor(std::log10(y.low / 1.2)));
    const double ceiling = std::pow(10, std::ceil(std::log10(y.high)));
    plot.setup += fmt::format("set logscale y\nset format y '10^{{%T}}'\nset yrange [{:e}:{:e}]\n",
                              floor, ceiling);
  } else {
    plot.setup +=
        "set offsets 0, 0, graph 0.08, graph 0.04\nset xzeroaxis lt -1 lc rgb '#999999'\n";
  }
  return floor;
}

void add_line(Plot& plot, const Line& line, double floor) {
  const auto format = [&](const Sample& sample) {
    return fmt::format("{:.9g} {:.6g} {:.6g} {:.6g}", sample.x, sample.y,
                       std::max(sample.low, floor), sample.high);
  };
  const std::string title = fmt::format("title {} noenhanced", literal(line.label));
  if (!line.style) {
    plot.parts.push_back(fmt::format("{} using 1:2 with lines dashtype 2 lc rgb '#777777' {}",
                                     plot.add_data(line.samples, format), title));
    return;
  }
  const char* colour = kColours.at(*line.style);
  if (!line.samples.empty()) {
    const std::string data = plot.add_data(line.samples, format);
    plot.parts.push_back(
        line.samples.size() > 1
            ? fmt::format("{} using 1:3:4 with filledcurves fs transparent solid 0.22 noborder lc "
                          "rgb '{}' notitle",
                          data, colour)
            : fmt::format("{} using 1:2:3:4 with yerrorbars pt 0 lc rgb '{}' notitle", data,
                          colour));
    plot.parts.push_back(
        fmt::format("{} using 1:2 with {} lw 1.3 lc rgb '{}' {}", data,
                    line.samples.size() > kMostMarkers
                        ? "lines"
                        : fmt::format("linespoints pt {} ps 0.5*marker", kMarkers.at(*line.style)),
                    colour, title));
  }
  bool has_title = !line.samples.empty();
  for (const BoundKind& kind : kBoundKinds) {
    if (!(line.*kind.samples).empty()) {
      plot.parts.push_back(
          fmt::format("{} using 1:2 with points pt {} ps 0.9*marker lc rgb '{}' {}",
                      plot.add_data(line.*kind.samples, format), kind.marker, colour,
                      has_title ? "notitle" : title));
      has_title = true;
    }
  }
}

Plot plot_of(const Chart& chart) {
  Plot plot{.width = 3.6, .height = 2.9};
  plot.setup = fmt::format(
      "set xlabel {} noenhanced\nset ylabel {} noenhanced\nset grid lt 1 lw 0.5 lc rgb '#dddddd'\n"
      "set key above horizontal Left reverse samplen 2\n",
      literal(chart.x_label), literal(chart.y_label));
  const double floor = set_axes(plot, chart);
  for (const Line& line : chart.lines) {
    add_line(plot, line, floor);
  }
  for (const BoundKind& kind : kBoundKinds) {
    if (std::ranges::any_of(chart.lines,
                            [&](const Line& line) { return !(line.*kind.samples).empty(); })) {
      plot.parts.push_back(
          fmt::format("keyentry with points pt {} ps 0.9*marker lc rgb '#777777' title '{}'",
                      kind.marker, kind.title));
    }
  }
  for (const Sample& ring : chart.rings) {
    plot.setup += fmt::format("set label at {:g},{:e} point pt 6 ps 1.2 front\n", ring.x, ring.y);
  }
  if (const auto& gap = chart.gap) {
    plot.setup += fmt::format(
        "set arrow from {0:g},{2:e} to {1:g},{2:e} heads size screen 0.008,90 lw 1.5 front\n"
        "set style textbox opaque noborder margins 0.3,0.3\n"
        "set label {3} noenhanced at {0:g},{2:e} right offset -1.2,-0.2 boxed front\n",
        gap->left, gap->right, gap->y, literal(gap->label));
  }
  return plot;
}

Plot plot_of(const BlockGrid& grid) {
  const bool named = !grid.row_labels.empty();
  Plot plot{.width = named ? 7.2 : 3.6, .height = named ? 0.8 + 0.22 * grid.rows : 2.9};
  plot.setup = fmt::format(
      "set xlabel 'block'\nset xrange [-0.5:{}]\nset yrange [{}:-0.5]\nset tics out nomirror scale "
      "0.5\n"
      "set key above horizontal Left reverse samplen 1\nset style fill solid noborder\n",
      grid.columns - 0.5, grid.rows - 0.5);
  plot.setup += named ? "set border 0\nset ytics scale 0 noenhanced ()\n" : "set ylabel 'row'\n";
  const auto add_tic = [&](char axis, const std::string& text, double place) {
    // The label of a tic is a format.
    std::string label;
    for (const char letter : shortened(text)) {
      label.append(letter == '%' ? 2 : 1, letter);
    }
    plot.setup += fmt::format("set {}tics add ({} {})\n", axis, literal(label), place);
  };
  for (std::size_t row = 0; row < grid.row_labels.size(); ++row) {
    add_tic('y', grid.row_labels[row], static_cast<double>(row));
  }
  if (!grid.panels.empty()) {
    plot.width = 7.2;
    plot.height = 0.8 + std::clamp(6.6 * grid.rows / grid.columns, 0.6, 4.0);
    plot.setup += "unset xlabel\nset xtics scale 0 noenhanced ()\n";
  }
  for (const auto& [label, middle] : grid.panels) {
    add_tic('x', label, middle);
  }
  if (constexpr int kMostRuledBlocks = 100; named && grid.columns <= kMostRuledBlocks) {
    plot.setup += fmt::format(
        "set xtics 5\nset for [x=1:{}] arrow from x-0.5,graph 0 to x-0.5,graph 1 nohead lc rgb "
        "'white' front\n",
        grid.columns - 1);
  }
  for (const BlockGrid::Kind& kind : grid.kinds) {
    if (!kind.tiles.empty()) {
      const std::string data = plot.add_data(kind.tiles, [](const BlockGrid::Tile& tile) {
        return fmt::format("{:g} {:g} {}", tile.left - 0.5, tile.right - 0.5, tile.row);
      });
      plot.parts.push_back(
          fmt::format("{} using 1:3:1:2:($3-0.42):($3+0.42) with boxxyerror lc rgb '{}' title {}",
                      data, kind.colour, literal(kind.label)));
    }
  }
  return plot;
}

std::string commands_for(const std::string& name, const Plot& plot) {
  constexpr double kPixelsAnInch = 150;
  return fmt::format(
      "\n# {0}\nreset\nset tics scale 0.6,0.3\nset xtics offset 0,0.3\nset xlabel offset 0,0.7\n"
      "set ylabel offset 0.7,0\n{1}"
      "set terminal svg size {4:.0f},{5:.0f} dynamic enhanced font 'Arial,14' linewidth 1.3 "
      "background 'white'\n"
      "set output '{0}.svg'\nmarker = 1.3\nplot {6}\n"
      "set terminal pdfcairo size {2:.2f}in,{3:.2f}in enhanced font 'Arial,9.5'\n"
      "set output '{0}.pdf'\nmarker = 0.65\nreplot\nunset output\n",
      name, plot.setup, plot.width, plot.height, plot.width * kPixelsAnInch,
      plot.height * kPixelsAnInch,
      plot.parts.empty() ? "NaN notitle" : fmt::to_string(fmt::join(plot.parts, ", \\\n  ")));
}

}  // namespace

std::string gnuplot_script(std::span<const Section> sections) {
  std::string script =
      "# Draws this report's figures. To restyle them, run gnuplot on a changed copy, in another "
      "folder.\nset encoding utf8\n";
  for (const Section& section : sections) {
    for (const Figure& figure : section.figures) {
      if (const auto* chart = std::get_if<Chart>(&figure.picture)) {
        script += commands_for(figure.name, plot_of(*chart));
      } else if (const auto* grid = std::get_if<BlockGrid>(&figure.picture)) {
        script += commands_for(figure.name, plot_of(*grid));
      }
    }
  }
  return script;
}

}  // namespace spat
