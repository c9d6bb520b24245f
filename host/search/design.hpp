#pragma once

#include <functional>
#include <span>
#include <vector>

#include "host/search/race.hpp"
#include "host/search/rng.hpp"
#include "host/surrogate/protograph.hpp"
#include "host/text/json.hpp"
#include "spat/block_pattern.hpp"
#include "spat/search.hpp"

/// What the wider search works on.
namespace spat {

/// One candidate.
struct Design {
  /// One, or one for each code of a family.
  std::vector<BlockPattern> patterns;
  Decoder decoder;
  /// The order in which the blocks are sent; a family's patterns are cut from it. Empty for the
  /// start's own order of sending.
  std::vector<int> block_order;
  /// Whether the link gives the blocks bit levels by that order.
  bool order_matters = false;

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
  /// With `iterations`, each pattern is judged under each of those counts.
  explicit Space(const Link& link, std::vector<int> iterations = {})
      : link_(link), iterations_(std::move(iterations)) {}
  virtual ~Space() = default;

  [[nodiscard]] const Link& link() const { return link_; }
  /// The design's decoder with each count of iterations.
  [[nodiscard]] std::vector<Decoder> decoders(const Design& design) const;

  /// One random move, of a kind that `vary` has. Where none is found, the design itself.
  [[nodiscard]] Design neighbour(const Design& design, Vary vary, Rng& rng) const;
  /// Where a run of annealing begins.
  [[nodiscard]] virtual Design restart(const Design& start, Vary /*vary*/, Rng& /*rng*/) const {
    return start;
  }
  /// Fills in what the surrogate does not need, and simulation does.
  virtual void complete(Design& /*design*/, Rng& /*rng*/) const {}
  /// For each pattern, one for each of decoders().
  [[nodiscard]] virtual Rival systems(const Design& design) const = 0;
  [[nodiscard]] virtual Protograph protograph(const Design& design, std::size_t pattern) const;
  /// The shares by which the patterns pass their limits on edges, added up.
  [[nodiscard]] virtual double excess_edges(const Design& design,
                                            const SearchSettings& settings) const;

 private:
  /// Changes the patterns by a move of one kind. Returns false if the one that it drew is
  /// impossible.
  virtual bool move(Design& design, bool Vary::* kind, Rng& rng) const = 0;

  Link link_;
  std::vector<int> iterations_;
};

/// Swaps two of the items, or moves one to another place.
void move_item(std::span<int> items, Rng& rng);

/// The same among the blocks of `order` that pass the test. The others keep their places.
void move_block(std::vector<int>& order, const std::function<bool(int)>& is_free, Rng& rng);

}  // namespace spat
