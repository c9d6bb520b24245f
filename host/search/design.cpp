#include "host/search/design.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "host/search/fingerprint.hpp"

namespace spat {
namespace {

/// Each kind of move stands here as often as it deserves.
constexpr std::array kKinds{&Vary::blocks,  &Vary::blocks,  &Vary::blocks,  &Vary::blocks,
                            &Vary::bits,    &Vary::bits,    &Vary::bits,    &Vary::bits,
                            &Vary::layers,  &Vary::layers,  &Vary::layers,  &Vary::layers,
                            &Vary::fillers, &Vary::fillers, &Vary::lifting, &Vary::rule};
constexpr int kAttempts = 200;

void move_layer(std::vector<int>& layers, Dice& dice) {
  const int from = dice.below(layers.size());
  const int to = dice.below(layers.size());
  if (dice.chance(0.3)) {
    std::swap(layers[from], layers[to]);
    return;
  }
  const int row = layers[from];
  layers.erase(layers.begin() + from);
  layers.insert(layers.begin() + to, row);
}

/// A row that a move brought in takes the place of one that it dropped, or any place.
std::vector<int> reseat(std::vector<int> layers, const std::vector<int>& kept, Dice& dice) {
  const auto is_dropped = [&](int row) { return std::ranges::count(kept, row) == 0; };
  for (const int row : kept) {
    if (std::ranges::count(layers, row) != 0) {
      continue;
    }
    if (const auto dropped = std::ranges::find_if(layers, is_dropped);
        dropped != layers.end() && dice.chance(0.4)) {
      *dropped = row;
    } else {
      layers.insert(layers.begin() + dice.below(layers.size() + 1), row);
    }
  }
  std::erase_if(layers, is_dropped);
  return layers;
}

void move_rule(Decoder& decoder, Dice& dice) {
  const int steps = (1 << dice.below(3)) * (dice.chance(0.5) ? 1 : -1);
  const auto moved = [&](double value, double step) {
    return (std::round(value / step) + steps) * step;
  };
  // Hardware likes powers of two, and they are exact in a file.
  if (decoder.rule == Rule::kNormalizedMinSum) {
    decoder.scale = std::clamp(moved(decoder.scale, 1.0 / 64), 0.25, 1.0);
    return;
  }
  const double llr_step =
      integer_bits(decoder.precision) != 0 ? fixed_point_of(decoder).llr_step : 1.0 / 32;
  const double step = llr_step * std::max(std::round(1.0 / 32 / llr_step), 1.0);
  decoder.offset = std::clamp(moved(decoder.offset, step), 0.0, 100.0);
}

}  // namespace

std::vector<int> Design::layers() const {
  std::vector<int> rows = complete_layer_order(
      decoder.layer_order, static_cast<int>(patterns.front().mother->rows.size()));
  std::erase_if(rows, [&](int row) {
    return std::ranges::none_of(patterns,
                                [&](const BlockPattern& pattern) { return pattern.keeps(row); });
  });
  return rows;
}

std::size_t Design::fingerprint() const {
  std::vector<std::int64_t> numbers{std::bit_cast<std::int64_t>(decoder.offset),
                                    std::bit_cast<std::int64_t>(decoder.scale)};
  std::ranges::copy(layers(), std::back_inserter(numbers));
  for (const BlockPattern& pattern : patterns) {
    numbers.push_back(pattern.mother->lifting);
    std::ranges::copy(pattern.information, std::back_inserter(numbers));
    std::ranges::copy(pattern.sent, std::back_inserter(numbers));
  }
  return spat::fingerprint(numbers);
}

Design Space::neighbour(const Design& design, Vary vary, Dice& dice) const {
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const auto kind = kKinds.at(dice.below(kKinds.size()));
    if (!(vary.*kind)) {
      continue;
    }
    Design next = design;
    if (kind == &Vary::layers) {
      next.decoder.layer_order = design.layers();
      move_layer(next.decoder.layer_order, dice);
    } else if (kind == &Vary::rule) {
      move_rule(next.decoder, dice);
    } else if (!move(next, kind, dice)) {
      continue;
    } else if (vary.layers) {
      next.decoder.layer_order = reseat(design.layers(), next.layers(), dice);
    }
    return next;
  }
  return design;
}

}  // namespace spat
