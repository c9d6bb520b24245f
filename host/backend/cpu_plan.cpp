#include "host/backend/cpu_plan.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>
#include <utility>

namespace spat::cpu {
namespace {

void extend_runs(std::vector<Run>& runs, int degree, bool force_new = false) {
  if (force_new || runs.empty() || runs.back().degree != degree) {
    runs.push_back({.degree = degree, .count = 0});
  }
  ++runs.back().count;
}

}  // namespace

Plan::Plan(const System& system, int lanes)
    : lanes_(lanes),
      information_bits_(system.code().k()),
      variables_(system.graph->variables()),
      no_leaf_(variables_),
      discard_(variables_ + 1),
      parameters_(parameters_of(system.decoder)) {
  lay_out_encoder(*system.graph);
  lay_out_channel(*system.graph);
  lay_out_checks(system);
  if (!parameters_.layered) {
    lay_out_variables();
  }
}

void Plan::lay_out_encoder(const DecodingGraph& graph) {
  const MotherCode& mother = graph.code.mother();
  for (const EncodingStep& step : mother.encoding) {
    for (int index = 0; index < mother.lifting; ++index) {
      const int target = graph.variable_at[step.column * mother.lifting + index];
      if (target < 0) {
        continue;
      }
      encoding_.insert(encoding_.end(), {static_cast<std::uint32_t>(target), 0});
      const std::size_t count_at = encoding_.size() - 1;
      for (const Circulant term : step.terms) {
        if (const int source = graph.variable_at[mother.position(term, index)]; source >= 0) {
          encoding_.push_back(source);
          ++encoding_[count_at];
        }
      }
    }
  }
}

void Plan::lay_out_channel(const DecodingGraph& graph) {
  for (std::uint32_t position = 0; position < graph.variable_at.size(); ++position) {
    const int variable = graph.variable_at[position];
    if (variable < 0) {
      continue;
    }
    const auto copies = static_cast<float>(graph.copies[variable]);
    if (copies == 0) {
      unsent_.push_back(offset(variable));
      continue;
    }
    if (noise_.empty() || noise_.back().number != position / 4) {
      noise_.push_back({.number = position / 4,
                        .variables = {discard_, discard_, discard_, discard_},
                        .copies = {},
                        .root_copies = {}});
    }
    noise_.back().variables[position % 4] = variable;
    noise_.back().copies[position % 4] = copies;
    noise_.back().root_copies[position % 4] = std::sqrt(copies);
  }
  for (const int position : graph.code.sent()) {
    sent_.push_back(offset(graph.variable_at[position]));
  }
}

void Plan::lay_out_checks(const System& system) {
  const DecodingGraph& graph = *system.graph;
  std::vector<int> degrees(variables_);
  for (const int variable : graph.checks.items()) {
    ++degrees[variable];
  }
  for (const int row : decoding_order(system)) {
    for (int check = graph.row_starts[row]; check < graph.row_starts[row + 1]; ++check) {
      std::span<const int> members = graph.checks[check];
      const int last = members.back();
      if (!parameters_.early_stop && last >= information_bits_ && degrees[last] == 1) {
        members = members.first(members.size() - 1);
        leaves_.push_back(offset(last));
        check_edges_.push_back(offset(last));
      } else {
        check_edges_.push_back(offset(no_leaf_));
      }
      for (const int variable : members) {
        check_edges_.push_back(offset(variable));
      }
      const int degree = static_cast<int>(members.size());
      extend_runs(check_runs_, degree);
      messages_ += members.size();
      largest_degree_ = std::max(largest_degree_, degree);
    }
  }
}

void Plan::lay_out_variables() {
  std::vector<std::vector<Offset>> messages(variables_);
  std::size_t message = 0;
  auto edge = check_edges_.begin();
  for (const Run run : check_runs_) {
    for (int check = 0; check < run.count; ++check) {
      ++edge;  // The leaf.
      for (int member = 0; member < run.degree; ++member) {
        messages[*edge++ / lanes_].push_back(offset(message++));
      }
    }
  }
  std::vector<int> order(variables_);
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](int variable) {
    return variable >= information_bits_ && messages[variable].empty();
  });
  std::ranges::stable_sort(order, {}, [&](int variable) {
    return std::pair(variable >= information_bits_, messages[variable].size());
  });
  for (int rank = 0; rank < std::ssize(order); ++rank) {
    const std::vector<Offset>& own = messages[order[rank]];
    extend_runs(variable_runs_, static_cast<int>(own.size()), rank == information_bits_);
    variable_edges_.push_back(offset(order[rank]));
    variable_edges_.insert(variable_edges_.end(), own.begin(), own.end());
    if (rank < information_bits_) {
      information_runs_ = static_cast<int>(variable_runs_.size());
    }
  }
}

Tables Plan::tables() const {
  return {.information_bits = information_bits_,
          .variables = variables_,
          .no_leaf = no_leaf_,
          .discard = discard_,
          .encoding = encoding_,
          .noise = noise_,
          .unsent = unsent_,
          .sent = sent_,
          .leaves = leaves_,
          .check_runs = check_runs_,
          .check_edges = check_edges_,
          .variable_runs = variable_runs_,
          .information_runs = information_runs_,
          .variable_edges = variable_edges_};
}

Workspace Memory::workspace_for(const Plan& plan) {
  const std::size_t variables = plan.offset(plan.discard_ + 1);
  const std::size_t messages = plan.offset(plan.messages_);
  const std::size_t stopped = plan.offset(plan.information_bits_);
  const std::size_t scratch = std::size_t{kScratchPerEdge} * plan.offset(plan.largest_degree_);
  if (const std::size_t needed = 2 * variables + messages + stopped + scratch; needed > capacity_) {
    capacity_ = 0;
    floats_ = hwy::AllocateAligned<float>(needed);
    if (!floats_) {
      throw std::bad_alloc();
    }
    std::fill_n(floats_.get(), needed, 0.0F);
    capacity_ = needed;
  }
  // draw_information() writes whole quads.
  codeword_.resize(std::max<std::size_t>(codeword_.size(), plan.discard_ + 4));

  float* next = floats_.get();
  const auto take = [&](std::size_t floats) { return std::exchange(next, next + floats); };
  return {.channel = take(variables),
          .posteriors = take(variables),
          .messages = take(messages),
          .stopped = take(stopped),
          .scratch = take(scratch),
          .codeword = codeword_.data()};
}

}  // namespace spat::cpu
