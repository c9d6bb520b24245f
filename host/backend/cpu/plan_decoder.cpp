// The part of a Plan that the decoder reads.

#include <algorithm>
#include <numeric>
#include <optional>
#include <tuple>
#include <utility>

#include "host/backend/cpu/plan.hpp"

namespace spat::cpu {
namespace {

using Edge = FoldedGraph::Edge;

std::tuple<int, bool, FirstUpdate> likeness(Run run) {
  return {run.degree, run.ragged, run.first_update};
}

/// Moves the edge of a lone erasure to the end.
FirstUpdate first_update_of(std::vector<Edge>& edges, std::vector<bool>& erased, bool layered) {
  const auto is_erased = [&](Edge edge) { return erased[edge.variable]; };
  if (const auto count = std::ranges::count_if(edges, is_erased); count != 1) {
    return count == 0 ? FirstUpdate::kAllEdges : FirstUpdate::kNoEdge;
  }
  std::iter_swap(std::ranges::find_if(edges, is_erased), edges.end() - 1);
  erased[edges.back().variable] = !layered;
  return FirstUpdate::kLastEdge;
}

struct ArrangedCheck {
  const FoldedGraph::Check* check;
  std::optional<int> leaf;
  Run kind;
};

/// Takes the leaves out of the checks, and puts their other edges where the kernels expect them.
/// Like checks come together as far as the schedule allows, since each run costs a call.
std::vector<ArrangedCheck> arrange(const FoldedGraph& folded, std::span<FoldedGraph::Check> checks,
                                   std::vector<bool> erased, bool layered, Plan::Runs runs) {
  const auto has_fillers = [&](Edge edge) { return folded.fillers(edge.variable) != 0; };
  std::vector<ArrangedCheck> arranged;
  for (FoldedGraph::Check& check : checks) {
    std::vector<Edge>& edges = check.edges;
    std::optional<int> leaf;
    if (folded.mother().leaves[check.row] >= 0) {
      leaf = edges.back().variable;
      edges.pop_back();
    }
    const auto with_fillers = std::ranges::count_if(edges, has_fillers);
    if (with_fillers != 0) {
      std::iter_swap(edges.begin(), std::ranges::find_if(edges, has_fillers));
    }
    arranged.push_back({.check = &check,
                        .leaf = leaf,
                        .kind = {.degree = static_cast<int>(edges.size()),
                                 .ragged = with_fillers > 1,
                                 .first_update = first_update_of(edges, erased, layered),
                                 .row = check.row}});
  }
  for (auto first = arranged.begin(); first != arranged.end();) {
    const auto end = std::find_if(first, arranged.end(), [&](const ArrangedCheck& other) {
      return (layered || runs == Plan::Runs::kWithinLayers) &&
             other.check->row != first->check->row;
    });
    if (!layered || !folded.mother().repeats_a_block(first->check->row)) {
      std::ranges::stable_sort(first, end, {},
                               [](const ArrangedCheck& one) { return likeness(one.kind); });
    }
    first = end;
  }
  return arranged;
}

/// Shows each edge's variable and number, and whether its check has sent a message on it.
template <class Visit>
void visit_edges(std::span<const Run> runs, std::span<const Offset> edges, bool first_iteration,
                 const Visit& visit) {
  std::size_t message = 0;
  auto edge = edges.begin();
  for (const Run run : runs) {
    const FirstUpdate first_update = first_iteration ? run.first_update : FirstUpdate::kAllEdges;
    const int zero_edges = first_update == FirstUpdate::kAllEdges
                               ? 0
                               : run.degree - (first_update == FirstUpdate::kLastEdge ? 1 : 0);
    for (int check = 0; check < run.count; ++check) {
      ++edge;  // The leaf.
      for (int place = 0; place < run.degree; ++place) {
        visit(*edge++, message++, place >= zero_edges);
      }
    }
  }
}

}  // namespace

void Plan::lay_out_decoder(const FoldedGraph& folded, const std::vector<int>& rows, Runs runs) {
  std::vector<Check> checks;
  for (const int row : rows) {
    for (int index = 0; index < folded.stride(); ++index) {
      if (auto check = folded.check(row, index)) {
        checks.push_back(std::move(*check));
      }
    }
  }
  for (std::size_t first = 0; first < checks.size(); first += kStripeChecks) {
    lay_out_stripe(std::span(checks).subspan(
        first, std::min<std::size_t>(kStripeChecks, checks.size() - first)));
  }
  lay_out_checks(folded, checks, runs);
  if (!parameters_.layered) {
    gathering_ = lay_out_variables(/*first_iteration=*/false);
    first_gathering_ = lay_out_variables(/*first_iteration=*/true);
  }
}

void Plan::lay_out_stripe(std::span<const Check> checks) {
  const auto width = static_cast<int>(sublanes());
  const std::size_t first = diagonals_.size();
  Stripe stripe{};
  const auto goes_on = [&](std::size_t check, std::size_t place) {
    if (check == 0 || check == checks.size() ||
        place >= std::min(checks[check - 1].edges.size(), checks[check].edges.size())) {
      return false;
    }
    const Edge before = checks[check - 1].edges[place];
    const Edge edge = checks[check].edges[place];
    return edge.variable == before.variable + 1 && edge.rotation == before.rotation;
  };
  for (int check = 0; check < std::ssize(checks); ++check) {
    for (int member = 0; member < fold_; ++member) {
      if ((checks[check].dropped >> member & 1U) == 0) {
        stripe.kept.at(check) |= ~std::uint64_t{0} >> (64 - width) << (member * width);
      }
    }
    for (std::size_t place = 0; place < checks[check].edges.size(); ++place) {
      if (goes_on(check, place)) {
        continue;
      }
      int end = check + 1;
      while (goes_on(end, place)) {
        ++end;
      }
      const Edge edge = checks[check].edges[place];
      diagonals_.push_back({.variable = edge.variable - check,
                            .checks = constants_.stripe_checks(check, end),
                            .rotation = edge.rotation * width});
    }
  }
  stripe.diagonals = static_cast<int>(diagonals_.size() - first);
  stripes_.push_back(stripe);
}

void Plan::lay_out_checks(const FoldedGraph& folded, std::span<Check> checks, Runs runs) {
  std::vector<bool> erased(variables_);
  for (const Offset unsent : unsent_) {
    erased[unsent / lanes_] = folded.fillers(static_cast<int>(unsent / lanes_)) == 0;
  }
  const std::vector<ArrangedCheck> arranged =
      arrange(folded, checks, erased, parameters_.layered, runs);
  const Offset no_rotation = constants_.rotation(0, 0);
  const auto rotation_of = [&](Edge edge) {
    return fold_ == 1 ? no_rotation
                      : constants_.rotation(edge.rotation, folded.fillers(edge.variable));
  };
  const std::size_t most_probes = std::max(24 / fold_, 6);
  std::size_t probes = 0;
  for (const auto& [check, leaf, kind] : arranged) {
    if (leaf) {
      leaves_.push_back(offset(*leaf));
    }
    check_edges_.push_back(offset(leaf.value_or(no_leaf_)));
    check_rotations_.push_back(no_rotation);
    for (const Edge edge : check->edges) {
      check_edges_.push_back(offset(edge.variable));
      check_rotations_.push_back(rotation_of(edge));
      inner_variables_ = std::max(inner_variables_, edge.variable + 1);
    }
    if (!leaf && check->dropped == 0 && probes++ < most_probes) {
      probes_.push_back(kind.degree);
      for (const Edge edge : check->edges) {
        probes_.insert(probes_.end(), {offset(edge.variable), rotation_of(edge)});
      }
    }
    if (check_runs_.empty() || likeness(check_runs_.back()) != likeness(kind) ||
        (runs == Runs::kWithinLayers && check_runs_.back().row != check->row)) {
      check_runs_.push_back(kind);
    }
    ++check_runs_.back().count;
    messages_ += kind.degree;
    largest_degree_ = std::max(largest_degree_, kind.degree);
  }

  // Leaves that lie in order are read in order.
  std::ranges::sort(leaves_);
}

Plan::OwnGathering Plan::lay_out_variables(bool first_iteration) const {
  const auto for_each_edge = [&](const auto& visit) {
    visit_edges(check_runs_, check_edges_, first_iteration,
                [&](Offset variable, std::size_t message, bool has_message) {
                  visit(variable / lanes_, offset(message), has_message);
                });
  };
  std::vector<VariableRun> kinds(variables_);
  for_each_edge([&](std::size_t variable, Offset /*message*/, bool has_message) {
    ++(has_message ? kinds[variable].degree : kinds[variable].zero_edges);
  });
  const auto information = std::ssize(information_rotations_);
  const auto likeness_of = [&](int variable) {
    return std::tuple(variable >= information, kinds[variable].degree, kinds[variable].zero_edges);
  };
  std::vector<int> order(variables_);
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order,
                [&](int variable) { return likeness_of(variable) == std::tuple(true, 0, 0); });
  std::ranges::stable_sort(order, {}, likeness_of);

  OwnGathering gathering;
  std::vector<std::array<std::size_t, 2>> next(variables_);
  for (int rank = 0; rank < std::ssize(order); ++rank) {
    const int variable = order[rank];
    const VariableRun kind = kinds[variable];
    if (rank == 0 || likeness_of(variable) != likeness_of(order[rank - 1])) {
      gathering.runs.push_back(kind);
      gathering.information_runs += variable < information ? 1 : 0;
    }
    ++gathering.runs.back().count;
    gathering.edges.push_back(offset(variable));
    next[variable] = {gathering.edges.size(), gathering.edges.size() + kind.degree};
    gathering.edges.resize(gathering.edges.size() + kind.degree + kind.zero_edges);
  }
  for_each_edge([&](std::size_t variable, Offset message, bool has_message) {
    gathering.edges[next[variable][has_message ? 0 : 1]++] = message;
  });
  return gathering;
}

}  // namespace spat::cpu
