#include "host/search/design.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "host/decoder/json.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

/// Each kind of move stands here as often as it deserves.
constexpr std::array kKinds{&Vary::blocks,  &Vary::blocks,  &Vary::blocks,  &Vary::blocks,
                            &Vary::bits,    &Vary::bits,    &Vary::bits,    &Vary::bits,
                            &Vary::layers,  &Vary::layers,  &Vary::layers,  &Vary::layers,
                            &Vary::fillers, &Vary::fillers, &Vary::lifting, &Vary::rule};
constexpr int kAttempts = 200;

void move_layer(std::vector<int>& layers, Rng& rng) {
  const int from = rng.below(layers.size());
  const int to = rng.below(layers.size());
  if (rng.chance(0.3)) {
    std::swap(layers[from], layers[to]);
    return;
  }
  const int row = layers[from];
  layers.erase(layers.begin() + from);
  layers.insert(layers.begin() + to, row);
}

/// A row that a move brought in takes the place of one that it dropped, or any place.
std::vector<int> place_new_rows(std::vector<int> layers, const std::vector<int>& kept, Rng& rng) {
  const auto is_dropped = [&](int row) { return std::ranges::count(kept, row) == 0; };
  for (const int row : kept) {
    if (std::ranges::count(layers, row) != 0) {
      continue;
    }
    if (const auto dropped = std::ranges::find_if(layers, is_dropped);
        dropped != layers.end() && rng.chance(0.4)) {
      *dropped = row;
    } else {
      layers.insert(layers.begin() + rng.below(layers.size() + 1), row);
    }
  }
  std::erase_if(layers, is_dropped);
  return layers;
}

void move_rule(Decoder& decoder, Rng& rng) {
  const int steps = (1 << rng.below(3)) * (rng.chance(0.5) ? 1 : -1);
  const auto moved = [&](double value, double step) {
    return (std::round(value / step) + steps) * step;
  };
  // Hardware likes powers of two, and they are exact in a file.
  if (traits_of(decoder.rule).correction == Correction::kScale) {
    decoder.scale = std::clamp(moved(decoder.scale, 1.0 / 64), 0.25, 1.0);
    return;
  }
  const double llr_step =
      integer_bits(decoder.precision) != 0 ? fixed_point_of(decoder).llr_step : 1.0 / 32;
  const double step = llr_step * std::max(std::round(1.0 / 32 / llr_step), 1.0);
  decoder.offset = std::clamp(moved(decoder.offset, step), 0.0, limits::kOffset);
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

// Each binding stops compiling when its struct gains a member.

Json design_json(const Design& design) {
  const auto& [patterns, decoder, block_order] = design;
  Json json{{"decoder", decoder_json(decoder)}, {"block_order", block_order}};
  for (const auto& [mother, information, sent] : patterns) {
    json["patterns"].push_back({mother->digest, mother->lifting, information, sent});
  }
  return json;
}

Design design_from(const Json& json, Design start) {
  auto& [patterns, decoder, block_order] = start;
  decoder = decoder_from(json.at("decoder"), decoder);
  json.at("block_order").get_to(block_order);
  for (std::size_t code = 0; code < patterns.size(); ++code) {
    auto& [mother, information, sent] = patterns[code];
    const Json& pattern = json.at("patterns").at(code);
    if (pattern.at(0) != mother->digest) {
      mother = nr_mother_code(mother->base_graph, pattern.at(1));
    }
    if (pattern.at(0) != mother->digest) {
      throw std::logic_error("a journal holds a graph that its search cannot make");
    }
    pattern.at(2).get_to(information);
    pattern.at(3).get_to(sent);
  }
  return start;
}

std::size_t Design::fingerprint() const {
  // Dropped rows, and the part of a block order that no code reaches, change nothing.
  Design decisive = *this;
  decisive.decoder.layer_order = layers();
  decisive.block_order.clear();
  return std::hash<std::string>()(design_json(decisive).dump());
}

Design Space::neighbour(const Design& design, Vary vary, Rng& rng) const {
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const auto kind = kKinds.at(rng.below(kKinds.size()));
    if (!(vary.*kind)) {
      continue;
    }
    Design next = design;
    if (kind == &Vary::layers) {
      next.decoder.layer_order = design.layers();
      move_layer(next.decoder.layer_order, rng);
    } else if (kind == &Vary::rule) {
      move_rule(next.decoder, rng);
    } else if (!move(next, kind, rng)) {
      continue;
    } else if (vary.layers) {
      next.decoder.layer_order = place_new_rows(design.layers(), next.layers(), rng);
    }
    return next;
  }
  return design;
}

}  // namespace spat
