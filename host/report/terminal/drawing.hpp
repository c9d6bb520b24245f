#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "host/report/terminal/layout.hpp"
#include "spat/code.hpp"

namespace spat {

enum class BlockState : std::uint8_t { kSent, kRepeated, kPartlySent, kPunctured, kFiller };

/// Each block's state. Fillers in a block that also holds information bits do not count.
std::vector<BlockState> block_states(const Code& code);

struct LabelledCode {
  std::string label;
  Code code;
};

/// Patterns of one mother code as rows of blocks, with a ruler and a legend.
std::string draw_patterns(std::span<const LabelledCode> wholes, const TextStyle& style);

}  // namespace spat
