#include "host/report/html/code_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/report/terminal/drawing.hpp"
#include "spat/block_pattern.hpp"
#include "spat/decoding_graph.hpp"

namespace spat {
namespace {

constexpr std::size_t kPatternsInAFigure = 24;

void add_pattern(Figure& figure, BlockGrid& grid, const LabelledCode& pattern) {
  enum Kind : std::uint8_t { kSent, kRepeated, kPunctured, kFiller };
  const Code& code = pattern.code;
  const std::vector<int> copies = code.copies();
  const auto kind_at = [&](int position) {
    if (code.is_filler(position)) {
      return kFiller;
    }
    const Kind sent = copies[position] > 1 ? kRepeated : kSent;
    return copies[position] == 0 ? kPunctured : sent;
  };
  const double lifting = code.mother().lifting;
  for (int first = 0, end = 1; first < code.mother().length(); ++end) {
    if (end < code.mother().length() && kind_at(end) == kind_at(first)) {
      continue;
    }
    BlockGrid::Kind& kind = grid.kinds[kind_at(first)];
    kind.tiles.push_back({.row = grid.rows, .left = first / lifting, .right = end / lifting});
    figure.numbers.push_back({{"pattern", pattern.label},
                              {"first_position", first},
                              {"count", end - first},
                              {"first_block", first / code.mother().lifting},
                              {"state", kind.label}});
    first = end;
  }
  grid.row_labels.push_back(pattern.label);
  ++grid.rows;
  grid.columns = std::max(grid.columns, code.mother().columns);
}

Figure pattern_figure(std::span<const NamedPattern> patterns) {
  Figure figure{.title = "Patterns"};
  BlockGrid grid{.kinds = {{.label = "sent", .colour = "#0072b2"},
                           {.label = "repeated", .colour = "#009e73"},
                           {.label = "punctured", .colour = "#d9d9d9"},
                           {.label = "filler", .colour = "#e69f00"}}};
  std::vector<LabelledCode> rows;
  for (const NamedPattern& pattern : patterns) {
    for (int index = 0; index < pattern.code.transmissions(); ++index) {
      add_pattern(
          figure, grid,
          {.label = index == 0 ? pattern.label : fmt::format("{}, tx {}", pattern.label, index + 1),
           .code = pattern.code.with_sent(pattern.code.sent(index))});
    }
    const DecodingGraph graph(pattern.code);
    figure.caption +=
        fmt::format("{}: {} checks, {} edges. ", pattern.label, graph.checks.size(), graph.edges());
    rows.push_back({.label = fmt::to_string(rows.size() + 1), .code = pattern.code});
  }
  figure.sketch = draw_patterns(rows, {.columns = 170});
  for (std::size_t row = 0; row < patterns.size(); ++row) {
    figure.sketch += fmt::format("\n{:<8} {}", row + 1, patterns[row].label);
  }
  figure.picture = std::move(grid);
  return figure;
}

/// Draws the rows and blocks that the decoder keeps, to the right of what the grid has.
void add_graph(Figure& figure, BlockGrid& grid, const NamedPattern& pattern) {
  enum Kind : std::uint8_t { kInformation, kParity, kPunctured };
  constexpr int kGap = 3;
  const DecodingGraph graph(pattern.code);
  const MotherCode& mother = *graph.mother;
  const BlockPattern blocks = BlockPattern::of(pattern.code);
  std::map<int, int> places;
  for (const int position : graph.positions) {
    places[position / mother.lifting] = 0;
  }
  const int first = grid.columns == 0 ? 0 : grid.columns + kGap;
  grid.columns = first;
  for (auto& [block, place] : places) {
    place = grid.columns++;
  }
  grid.panels.push_back({.label = pattern.label, .middle = (first + grid.columns - 1) / 2.0});
  int drawn = 0;
  for (int row = 0; row < std::ssize(mother.rows); ++row) {
    if (graph.row_starts[row] == graph.row_starts[row + 1]) {
      continue;
    }
    for (const auto [column, shift] : mother.rows[row]) {
      if (const auto place = places.find(column); place != places.end()) {
        const Kind sent = mother.is_systematic_block(column) ? kInformation : kParity;
        BlockGrid::Kind& kind = grid.kinds[blocks.sent[column] == 0 ? kPunctured : sent];
        kind.tiles.push_back(
            {.row = drawn, .left = place->second + 0.08, .right = place->second + 0.92});
        figure.numbers.push_back({{"graph", pattern.label},
                                  {"row", row},
                                  {"block", column},
                                  {"shift", shift},
                                  {"kind", kind.label}});
      }
    }
    ++drawn;
  }
  grid.rows = std::max(grid.rows, drawn);
  figure.caption += fmt::format("{}: {} rows, {} blocks, Z = {}, {} edges. ", pattern.label, drawn,
                                places.size(), mother.lifting, graph.edges());
}

}  // namespace

std::vector<Figure> pattern_figures(const CodeFindings& findings) {
  std::vector<Figure> figures;
  for (std::span<const NamedPattern> rest = findings.patterns.items(); !rest.empty();) {
    const std::size_t count = std::min(rest.size(), kPatternsInAFigure);
    figures.push_back(pattern_figure(rest.first(count)));
    rest = rest.subspan(count);
  }
  return figures;
}

std::vector<Figure> rival_graph_figures(const CodeFindings& findings) {
  const NamedPattern& standard = findings.pattern(kStandardPattern);
  std::vector<Figure> figures;
  for (const NamedPattern& pattern : findings.patterns.items()) {
    const MotherCode& mother = pattern.code.mother();
    if (mother.is_5g() || mother.shares_base_graph(standard.code.mother()) ||
        !is_drawable(mother)) {
      continue;
    }
    Figure& figure =
        figures.emplace_back(Figure{.title = fmt::format("The graph of {}", pattern.label)});
    BlockGrid grid{.kinds = {{.label = "information", .colour = "#0072b2"},
                             {.label = "parity", .colour = "#333333"},
                             {.label = "punctured", .colour = "#d55e00"}}};
    add_graph(figure, grid, standard);
    add_graph(figure, grid, pattern);
    figure.caption += "Only the rows and blocks that the decoder keeps are drawn.";
    figure.picture = std::move(grid);
  }
  return figures;
}

bool is_drawable(const MotherCode& mother) {
  constexpr std::size_t kMostBlocks = 256;
  return std::max<std::size_t>(mother.columns, mother.rows.size()) <= kMostBlocks;
}

Figure base_graph_figure(const CodeFindings& findings) {
  enum Use : std::uint8_t { kStandard, kOther, kNone };
  const MotherCode& mother = findings.pattern(kStandardPattern).code.mother();
  const int rows = static_cast<int>(mother.rows.size());
  std::vector<std::vector<Use>> uses(rows, std::vector(mother.columns, kNone));
  for (std::size_t index = 0; index < findings.patterns.items().size(); ++index) {
    if (findings.pattern(index).code.mother().base_graph != mother.base_graph) {
      continue;
    }
    const DecodingGraph graph(findings.pattern(index).code);
    for (int row = 0; row < rows; ++row) {
      for (const Circulant circulant : mother.rows[row]) {
        Use& use = uses[row][circulant.column];
        if (graph.row_starts[row] != graph.row_starts[row + 1] &&
            graph.code.capacity(circulant.column) > 0) {
          use = std::min(use, index == kStandardPattern ? kStandard : kOther);
        }
      }
    }
  }
  Figure figure{
      .title = mother.is_5g() ? fmt::format("Base graph {}", mother.base_graph) : "Base graph",
      .caption =
          "A decoder drops the fillers, and each row whose own parity block is "
          "not sent."};
  BlockGrid grid{.columns = mother.columns,
                 .rows = rows,
                 .kinds = {{.label = "used by " + findings.standard_name(), .colour = "#333333"},
                           {.label = "only by other patterns", .colour = "#d55e00"},
                           {.label = "unused", .colour = "#cccccc"}}};
  for (int row = 0; row < rows; ++row) {
    for (const auto [column, shift] : mother.rows[row]) {
      BlockGrid::Kind& kind = grid.kinds[uses[row][column]];
      kind.tiles.push_back(
          {.row = row, .left = static_cast<double>(column), .right = column + 1.0});
      figure.numbers.push_back(
          {{"row", row}, {"block", column}, {"shift", shift}, {"use", kind.label}});
    }
  }
  figure.picture = std::move(grid);
  return figure;
}

}  // namespace spat
