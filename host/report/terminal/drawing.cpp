#include "host/report/terminal/drawing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

namespace spat {
namespace {

struct Glyph {
  std::string_view unicode;
  std::string_view ascii;
  std::string_view meaning;
};

// In the order of BlockState.
constexpr auto kGlyphs = std::to_array<Glyph>({{"█", "#", "sent"},
                                               {"▓", "@", "with repeats"},
                                               {"▄", "+", "partly sent"},
                                               {"·", ".", "punctured"},
                                               {"░", "f", "fillers"}});

BlockState state_of(std::span<const int> copies) {
  if (copies.empty()) {
    return BlockState::kFiller;
  }
  const auto [least, most] = std::ranges::minmax(copies);
  if (most == 0) {
    return BlockState::kPunctured;
  }
  if (least == 0) {
    return BlockState::kPartlySent;
  }
  return most > 1 ? BlockState::kRepeated : BlockState::kSent;
}

std::vector<LabelledCode> by_transmission(std::span<const LabelledCode> patterns) {
  std::vector<LabelledCode> rows;
  for (const auto& [label, code] : patterns) {
    for (int index = 0; index < code.transmissions(); ++index) {
      rows.push_back({.label = index == 0 ? label : fmt::format("tx {}", index + 1),
                      .code = code.with_sent(code.sent(index))});
    }
  }
  return rows;
}

/// For a code too wide to draw.
std::string count_blocks(std::span<const LabelledCode> patterns) {
  std::string text;
  for (const auto& [label, code] : patterns) {
    const std::vector<BlockState> states = block_states(code);
    std::vector<std::string> counts;
    for (const BlockState state : std::set(states.begin(), states.end())) {
      counts.push_back(fmt::format("{} {}", std::ranges::count(states, state),
                                   kGlyphs.at(static_cast<std::size_t>(state)).meaning));
    }
    text += fmt::format("{:<8} of {} blocks: {}\n", label, states.size(), fmt::join(counts, ", "));
  }
  return text;
}

}  // namespace

std::vector<BlockState> block_states(const Code& code) {
  const std::vector<int> copies = code.copies();
  std::vector<BlockState> states(code.mother().columns);
  for (int block = 0; block < code.mother().columns; ++block) {
    const int first = block * code.mother().lifting;
    states[block] = state_of(std::span(copies).subspan(first, code.capacity(block)));
  }
  return states;
}

std::string draw_patterns(std::span<const LabelledCode> wholes, const TextStyle& style) {
  constexpr int kMostBlocks = 160;
  const std::vector<LabelledCode> patterns = by_transmission(wholes);
  int columns = 0;
  for (const LabelledCode& pattern : patterns) {
    columns = std::max(columns, pattern.code.mother().columns);
  }
  if (columns > kMostBlocks) {
    return count_blocks(patterns);
  }
  const auto glyph = [&](BlockState state) {
    const Glyph& found = kGlyphs.at(static_cast<std::size_t>(state));
    return style.unicode ? found.unicode : found.ascii;
  };
  constexpr int kMargin = 9;
  // Where the blocks pass the width, they come in bands of a multiple of ten.
  const int room = static_cast<int>(style.columns) - kMargin;
  const int band = columns < room ? columns : (room - 1) / 10 * 10;
  std::string text;
  std::set<BlockState> used;
  for (int first = 0; first < columns; first += band) {
    std::string ruler = fmt::format("{:<{}}", "block", kMargin);
    for (int block = first; block < std::min(first + band, columns); block += 10) {
      ruler += fmt::format("{:<10}", block);
    }
    text += ruler.substr(0, ruler.find_last_not_of(' ') + 1);
    for (const LabelledCode& pattern : patterns) {
      text += fmt::format("\n{:<{}}", pattern.label, kMargin);
      const std::vector<BlockState> states = block_states(pattern.code);
      for (int block = first; block < std::min<int>(first + band, std::ssize(states)); ++block) {
        text += glyph(states[block]);
        used.insert(states[block]);
      }
    }
    text += '\n';
  }
  text.append(kMargin - 2, ' ');
  for (const BlockState state : used) {
    text +=
        fmt::format("  {} {}", glyph(state), kGlyphs.at(static_cast<std::size_t>(state)).meaning);
  }
  return text + "\n";
}

}  // namespace spat
