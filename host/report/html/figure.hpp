#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "host/code/pattern_json.hpp"

/// What a report shows, apart from how it is drawn. All text is plain, and may be the user's.
namespace spat {

struct Sample {
  double x = 0;
  double y = 0;
  /// The error band.
  double low = 0;
  double high = 0;
};

/// Colours and markers repeat after this many.
inline constexpr std::size_t kLineStyles = 8;

struct Line {
  std::string label;
  /// Missing for a dashed line of theory.
  std::optional<std::size_t> style;
  std::vector<Sample> samples;
  /// Where only an upper bound is known.
  std::vector<Sample> bounds;
  /// Where only a lower one is.
  std::vector<Sample> lower_bounds;
};

/// A horizontal distance, drawn with its label.
struct Gap {
  std::string label;
  double left = 0;
  double right = 0;
  double y = 0;
};

struct Chart {
  std::string x_label;
  std::string y_label;
  bool whole_x = false;
  bool log_x = false;
  bool log_y = false;
  std::vector<Line> lines;
  std::optional<Gap> gap;
  /// Samples that stand out.
  std::vector<Sample> rings;
};

/// Coloured stretches on a grid of unit cells, whose row 0 is at the top.
struct BlockGrid {
  struct Tile {
    int row = 0;
    double left = 0;
    double right = 0;
  };
  struct Kind {
    std::string label;
    std::string colour;
    std::vector<Tile> tiles;
  };

  struct Panel {
    std::string label;
    double middle = 0;
  };

  int columns = 0;
  int rows = 0;
  /// Empty to number the rows.
  std::vector<std::string> row_labels;
  std::vector<Kind> kinds;
  /// For graphs side by side, in place of the blocks' numbers.
  std::vector<Panel> panels;
};

/// A table as people read it: rows of text under shared columns, in blocks with a heading each.
struct DisplayTable {
  struct Block {
    std::string heading;
    std::vector<std::vector<std::string>> rows;
  };

  /// The first is text, and the others are numbers.
  std::vector<std::string> columns;
  std::vector<Block> blocks;
};

struct Figure {
  /// Of its files, without the extension.
  std::string name;
  std::string title;
  std::string caption;
  /// Nothing, for a table alone.
  std::variant<std::monostate, Chart, BlockGrid> picture;
  /// A list of objects with the same fields.
  Json numbers = Json::array();
  /// Stands in for the picture, where there is no plotting program.
  std::string sketch;
  /// For a table alone: how the page and LaTeX show its numbers.
  std::optional<DisplayTable> display;
};

struct Section {
  std::string title;
  std::string caption;
  std::vector<Figure> figures;
};

}  // namespace spat
