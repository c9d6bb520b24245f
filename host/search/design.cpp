#include "host/search/design.hpp"

#include <algorithm>
#include <array>

#include "host/code/pattern_json.hpp"
#include "host/decoder/json.hpp"
#include "host/search/corrections.hpp"
#include "host/search/graph/outline.hpp"

namespace spat {
namespace {

struct Kind {
  bool Vary::* member;
  /// How often it is drawn.
  int weight;
};
constexpr std::array<Kind, 10> kKinds{{{&Vary::blocks, 4},
                                       {&Vary::bits, 4},
                                       {&Vary::layers, 4},
                                       {&Vary::fillers, 2},
                                       {&Vary::lifting, 1},
                                       {&Vary::rule, 1},
                                       {&Vary::order, 4},
                                       {&Vary::weights, 4},
                                       {&Vary::entries, 32},
                                       {&Vary::shifts, 24}}};
constexpr int kAttempts = 50;

/// Null if `vary` has none.
bool Vary::* draw_kind(Vary vary, Rng& rng) {
  int total = 0;
  for (const auto [member, weight] : kKinds) {
    total += vary.*member ? weight : 0;
  }
  int lot = rng.below(std::max(total, 1));
  for (const auto [member, weight] : kKinds) {
    lot -= vary.*member ? weight : 0;
    if (lot < 0) {
      return member;
    }
  }
  return nullptr;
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

}  // namespace

std::vector<int> Design::layers() const {
  std::vector<bool> kept(patterns.front().mother->rows.size());
  for (const BlockPattern& pattern : patterns) {
    const std::vector<int> leaves = pattern.leaves();
    for (std::size_t row = 0; row < kept.size(); ++row) {
      kept[row] = kept[row] || pattern.keeps(leaves[row]);
    }
  }
  std::vector<int> rows = complete_layer_order(decoder.layer_order, static_cast<int>(kept.size()));
  std::erase_if(rows, [&](int row) { return !kept[row]; });
  return rows;
}

// Each binding stops compiling when its struct gains a member.

Json design_json(const Design& design) {
  const auto& [patterns, decoder, block_order, order_matters] = design;
  Json json{{"decoder", decoder_json(decoder)}, {"block_order", block_order}};
  for (const auto& [mother, information, sent] : patterns) {
    json["patterns"].push_back({mother->digest, mother->lifting, information, sent});
  }
  if (const MotherCode& mother = *patterns.front().mother; is_outline(mother)) {
    json["graph"] = matrix_json(matrix_of(mother));
  }
  return json;
}

Design design_from(const Json& json, Design start) {
  auto& [patterns, decoder, block_order, order_matters] = start;
  decoder = decoder_from(json.at("decoder"), decoder);
  json.at("block_order").get_to(block_order);
  std::shared_ptr<const MotherCode> outline;
  for (std::size_t code = 0; code < patterns.size(); ++code) {
    auto& [mother, information, sent] = patterns[code];
    const Json& pattern = json.at("patterns").at(code);
    pattern.at(2).get_to(information);
    pattern.at(3).get_to(sent);
    if (json.contains("graph")) {
      mother = outline =
          outline ? outline
                  : outline_of(matrix_from(json.at("graph")), static_cast<int>(information.size()));
    } else if (pattern.at(0) != mother->digest) {
      mother = nr_mother_code(mother->base_graph, pattern.at(1));
    }
    if (pattern.at(0) != mother->digest) {
      throw std::logic_error("a journal holds a graph that its search cannot make");
    }
  }
  return start;
}

std::size_t Design::fingerprint() const {
  // Dropped rows, and the part of a block order that no code reaches, change nothing.
  Design decisive = *this;
  decisive.decoder.layer_order = layers();
  std::erase_if(decisive.block_order, [&](int block) {
    return !order_matters || std::ranges::all_of(patterns, [&](const BlockPattern& pattern) {
      return pattern.sent[block] == 0;
    });
  });
  return std::hash<std::string>()(design_json(decisive).dump());
}

void move_item(std::span<int> items, Rng& rng) {
  const auto from = items.begin() + rng.below(items.size());
  const auto to = items.begin() + rng.below(items.size());
  if (rng.chance(0.3)) {
    std::iter_swap(from, to);
  } else if (from < to) {
    std::rotate(from, from + 1, to + 1);
  } else {
    std::rotate(to, from, from + 1);
  }
}

void move_block(std::vector<int>& order, const std::function<bool(int)>& is_free, Rng& rng) {
  std::vector<int> free;
  std::ranges::copy_if(order, std::back_inserter(free), is_free);
  if (free.empty()) {
    return;
  }
  // A move shifts every block in between, and some of those to another bit level.
  if (rng.chance(0.5)) {
    const int one = rng.below(free.size());
    std::swap(free[one], free[rng.below(free.size())]);
  } else {
    move_item(free, rng);
  }
  auto next = free.begin();
  for (int& block : order) {
    block = is_free(block) ? *next++ : block;
  }
}

std::vector<Decoder> Space::decoders(const Design& design) const {
  std::vector all(std::max<std::size_t>(iterations_.size(), 1), design.decoder);
  for (std::size_t count = 0; count < iterations_.size(); ++count) {
    all[count].iterations = iterations_[count];
  }
  return all;
}

Protograph Space::protograph(const Design& design, std::size_t pattern) const {
  const BlockPattern& own = design.patterns[pattern];
  return {own, design.decoder, levels_of(own, design.block_order, link_)};
}

double Space::excess_edges(const Design& design, const SearchSettings& settings) const {
  double excess = 0;
  for (const BlockPattern& pattern : design.patterns) {
    if (settings.max_edges != 0) {
      excess += std::max(static_cast<double>(pattern.edges()) / settings.max_edges - 1, 0.0);
    }
  }
  return excess;
}

Design Space::neighbour(const Design& design, Vary vary, Rng& rng) const {
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const auto kind = draw_kind(vary, rng);
    if (kind == nullptr) {
      break;
    }
    Design next = design;
    if (kind == &Vary::layers) {
      next.decoder.layer_order = design.layers();
      move_item(next.decoder.layer_order, rng);
    } else if (kind == &Vary::rule) {
      move_correction(next.decoder, rng);
    } else if (kind == &Vary::weights) {
      move_weights(next.decoder, design.patterns.front(), design.layers(), rng);
    } else if (!move(next, kind, rng)) {
      continue;
    } else if (vary.layers && !std::ranges::equal(next.patterns, design.patterns, {},
                                                  &BlockPattern::sent, &BlockPattern::sent)) {
      next.decoder.layer_order = place_new_rows(design.layers(), next.layers(), rng);
    }
    return next;
  }
  return design;
}

}  // namespace spat
