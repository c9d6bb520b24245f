#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "host/search/race.hpp"
#include "host/text/json.hpp"
#include "spat/block_pattern.hpp"
#include "spat/search.hpp"

/// What the wider search works on.
namespace spat {

/// Draws that repeat with any standard library, whose own distributions differ between makers.
class Rng {
 public:
  explicit Rng(std::uint64_t seed) : engine_(seed) {}

  std::uint64_t bits() { return engine_(); }
  int below(std::size_t count) { return static_cast<int>(engine_() % count); }
  /// Above 0 and under 1.
  double unit() { return (static_cast<double>(engine_() >> 12U) + 0.5) * 0x1p-52; }
  bool chance(double probability) { return unit() < probability; }
  double log_uniform(double low, double high) { return low * std::pow(high / low, unit()); }
  template <class Item>
  const Item& one_of(const std::vector<Item>& items) {
    return items[below(items.size())];
  }

 private:
  std::mt19937_64 engine_;
};

/// One candidate.
struct Design {
  /// One, or one for each code of a family.
  std::vector<BlockPattern> patterns;
  Decoder decoder;
  /// For a family: the order of blocks from which its patterns are cut.
  std::vector<int> block_order;

  /// Equal for designs that decode alike.
  [[nodiscard]] std::size_t fingerprint() const;
  /// The rows that some pattern keeps, in the order of decoding.
  [[nodiscard]] std::vector<int> layers() const;
};

/// All of a design, its graph included. Its fingerprint and its journal entries follow from this.
Json design_json(const Design& design);
/// `start` is any design of the same search.
Design design_from(const Json& json, Design start);

/// The designs that a search may visit, and the moves between them.
class Space {
 public:
  virtual ~Space() = default;

  /// One random move, of a kind that `vary` has. Where none is found, the design itself.
  [[nodiscard]] Design neighbour(const Design& design, Vary vary, Rng& rng) const;
  /// Where a run of annealing begins.
  [[nodiscard]] virtual Design restart(const Design& start, Vary /*vary*/, Rng& /*rng*/) const {
    return start;
  }
  [[nodiscard]] virtual Rival systems(const Design& design) const = 0;

 private:
  /// Changes the patterns by a move of one kind. Returns false if the one that it drew is
  /// impossible.
  virtual bool move(Design& design, bool Vary::* kind, Rng& rng) const = 0;
};

}  // namespace spat
