#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "host/search/annealing.hpp"
#include "host/search/graph/graph_space.hpp"
#include "host/search/graph/shapes.hpp"
#include "host/search/successive_halving.hpp"

namespace spat {

/// The search behind design_graph(). Short runs of annealing pick the best shapes for each Z, and a
/// race picks among those. Long runs improve the winners, and SuccessiveHalving takes it from
/// there. The longer the code, the better the surrogate, and the more of the budget it gets.
class GraphSearch {
 public:
  GraphSearch(const DesignBrief& brief, const SearchSettings& settings, StepJournal& journal);

  /// Spends what is left of the budget. Throws Interrupted, and UnreachableTarget if no graph that
  /// it meets can decode.
  void run();

  /// The winner, then the reserve. After an interruption, the best
  /// so far, if there is any.
  [[nodiscard]] std::vector<Design> finalists() const;
  [[nodiscard]] const GraphSpace& space() const { return space_; }

 private:
  /// Changes a design in so many runs, side by side, within a share of the budget. Returns their
  /// results, the best by the surrogate first.
  using Run = std::function<Design(std::size_t, Rng&, const Progress&)>;
  std::vector<Design> anneal(std::size_t runs, double share, double work, const Run& run);

  std::vector<Design> best_shapes(const GraphSpace& space, const std::vector<GraphShape>& shapes,
                                  double share);
  /// Short runs from these designs and, without a start, from the best shapes.
  std::vector<Design> first_graphs(const GraphSpace& space, std::vector<Design> designs,
                                   double share);
  [[nodiscard]] Design improved(const GraphSpace& space, Design design, Rng& rng,
                                const Progress& progress) const;
  void improve_pool(double share);
  /// Names the lengths at which this design has too many edges, and limits that would do.
  [[nodiscard]] std::string describe_excess(const Design& nearest) const;
  /// Anneals on while every graph has too many edges, and returns the share of the budget that this
  /// took. Throws UnreachableTarget if that does not help.
  double meet_edge_limits();
  void rank_pool(double share);
  [[nodiscard]] std::vector<Design> given_designs() const;

  const DesignBrief& brief_;
  const SearchSettings& settings_;
  StepJournal& journal_;
  Vary vary_;
  /// The mean in a frame, at which the surrogate compares graphs.
  double wrong_bits_;
  GraphSpace space_;
  SearchSteps steps_;
  SuccessiveHalving halving_;
  /// Any design of this search, for the journal.
  Design model_;
  /// Ready to simulate, and from best to worst as far as is known.
  std::vector<Design> pool_;
  /// One of the first graphs, without columns of degree 2, in case the winner has a floor.
  std::optional<Design> reserve_;
};

}  // namespace spat
