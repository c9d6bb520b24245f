#include "host/backend/soft_buffer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "spat/error.hpp"

namespace spat {
namespace {

/// So many equal LLRs are no accident.
constexpr std::size_t kTellingFillers = 8;

}  // namespace

SoftBuffers::SoftBuffers(const System& system, bool is_scrambled)
    : length_(system.all_bits()), can_rewrite_(!is_scrambled && system.code_blocks() == 1) {
  const Code& code = system.code();
  const MotherCode& mother = code.mother();
  if (code.fillers() == 0) {
    return;
  }
  std::vector<int> bit_at(mother.length(), kUnsent);
  const std::vector<int> sent = channel_order(code, system.link);
  for (int bit = static_cast<int>(sent.size()) - 1; bit >= 0; --bit) {
    bit_at[sent[bit]] = bit;
  }
  const auto add_layout = [&](std::span<const int> blocks, std::string_view pattern) {
    Layout layout;
    for (const int block : blocks) {
      for (int offset = 0; offset < mother.lifting; ++offset) {
        const bool is_filler = offset >= code.capacity(block);
        if (is_filler && layout.bits.size() < length_) {
          layout.fillers.push_back(static_cast<int>(layout.bits.size()));
        }
        layout.bits.push_back(is_filler ? kFiller : bit_at[block * mother.lifting + offset]);
      }
    }
    const std::string size =
        mother.is_5g() ? fmt::format("--k {} --base-graph {} ", code.k(), mother.base_graph) : "";
    layout.flags = fmt::format("{}--n {}{}", size, layout.bits.size(), pattern);
    if (!layout.fillers.empty() && layout.fillers.size() < length_) {
      layouts_.push_back(std::move(layout));
    }
  };
  add_layout(standard_block_order(mother), "");
  std::vector<int> all(mother.columns);
  std::iota(all.begin(), all.end(), 0);
  add_layout(all, " --pattern first-bits");
}

bool SoftBuffers::has_equal_fillers(const Layout& layout, std::span<const float> frame) {
  return std::ranges::all_of(
      layout.fillers, [&](int index) { return frame[index] == frame[layout.fillers.front()]; });
}

bool SoftBuffers::is_buffer(const Layout& layout, std::span<const float> frame) {
  constexpr float kCertain = 1e30F;
  const float magnitude = std::abs(frame[layout.fillers.front()]);
  return (magnitude >= kCertain || layout.fillers.size() >= kTellingFillers) &&
         has_equal_fillers(layout, frame) &&
         std::ranges::count_if(frame, [&](float llr) { return std::abs(llr) >= magnitude; }) ==
             std::ssize(layout.fillers);
}

void SoftBuffers::rewrite(const Layout& layout, std::span<const float> buffer,
                          std::span<float> frame) const {
  bool fits = can_rewrite_ && layout.bits.size() == length_;
  std::ranges::fill(frame, 0.0F);
  for (std::size_t index = 0; fits && index < length_; ++index) {
    if (const int bit = layout.bits[index]; bit >= 0) {
      frame[bit] = buffer[index];
    } else {
      fits = bit == kFiller || buffer[index] == 0;
    }
  }
  if (!fits) {
    throw InputError(
        fmt::format("LLRs {} to {} are certain, just where the code has its fillers, so this is a "
                    "soft buffer and not the bits sent; give one code block's whole buffer with "
                    "{}, unscrambled, or give the LLRs from before rate recovery",
                    layout.fillers.front() + 1, layout.fillers.back() + 1, layout.flags));
  }
}

std::span<const float> SoftBuffers::as_sent(std::span<const float> frames,
                                            std::vector<float>& room) const {
  room.clear();
  for (std::size_t first = 0; !layouts_.empty() && first + length_ <= frames.size();
       first += length_) {
    const std::span<const float> frame = frames.subspan(first, length_);
    const auto layout =
        std::ranges::find_if(layouts_, [&](const Layout& one) { return is_buffer(one, frame); });
    if (layout == layouts_.end()) {
      continue;
    }
    if (room.empty()) {
      room.assign(frames.begin(), frames.end());
    }
    rewrite(*layout, frame, std::span(room).subspan(first, length_));
  }
  return room.empty() ? frames : room;
}

std::string SoftBuffers::hint_for(std::span<const float> frame) const {
  for (const Layout& layout : layouts_) {
    if (layout.fillers.size() >= kTellingFillers && has_equal_fillers(layout, frame) &&
        !is_buffer(layout, frame)) {
      return fmt::format(
          "; LLRs {} to {} are all alike, just where a soft buffer has its fillers, so if it is "
          "one, write inf for those and give {}",
          layout.fillers.front() + 1, layout.fillers.back() + 1, layout.flags);
    }
  }
  return "";
}

}  // namespace spat
