#include "host/montecarlo/importance/set_finder.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace spat::importance {
namespace {

/// A failure with more wrong bits in every iteration belongs to the waterfall.
constexpr std::size_t kMostMembers = 48;

std::vector<int> odd_checks(const Geometry& geometry, std::span<const int> variables) {
  std::vector<int> checks;
  for (const int variable : variables) {
    for (const int check : geometry.checks_of(variable)) {
      if (std::erase(checks, check) == 0) {
        checks.push_back(check);
      }
    }
  }
  return checks;
}

/// `wrong` has the wrong variables at the start and after each iteration, ascending.
FailureTrace summary_of(const Geometry& geometry, std::vector<std::vector<int>> wrong) {
  wrong.erase(wrong.begin(), wrong.begin() + (wrong.size() > 1 ? 1 : 0));
  std::erase_if(wrong, [](const std::vector<int>& variables) { return variables.empty(); });
  const auto size = [](const std::vector<int>& variables) { return variables.size(); };
  if (wrong.empty() || std::ranges::min(wrong, {}, size).size() > kMostMembers) {
    return {};
  }
  // Around a trapping set, errors come and go, and may flood the graph for some iterations.
  const std::size_t most = 3 * std::ranges::min(wrong, {}, size).size() + 3;
  std::map<int, float> persistence;
  FailureTrace trace{.unsatisfied = geometry.graph().checks.size() + 1};
  for (const std::vector<int>& variables : wrong) {
    if (variables.size() > most) {
      continue;
    }
    for (const int variable : variables) {
      persistence[variable] += 1 / static_cast<float>(variables.size() + 3);
    }
    if (variables.size() > kMostMembers || variables.front() >= geometry.graph().code.k()) {
      continue;
    }
    if (const auto odd = static_cast<int>(odd_checks(geometry, variables).size());
        odd <= trace.unsatisfied) {
      trace.unsatisfied = odd;
      trace.trapped = variables;
    }
  }
  const std::vector<int>& positions = geometry.graph().positions;
  for (int& variable : trace.trapped) {
    variable = positions[variable];
  }
  std::ranges::sort(trace.trapped);
  for (const auto& [variable, share] : persistence) {
    trace.members.push_back({.position = positions[variable], .strength = share});
  }
  std::ranges::stable_sort(trace.members, std::greater(), &Member::strength);
  trace.members.resize(std::min(trace.members.size(), kMostMembers));
  const float largest = trace.members.front().strength;
  std::erase_if(trace.members, [&](Member member) { return member.strength < 0.25F * largest; });
  for (Member& member : trace.members) {
    member.strength = std::sqrt(member.strength / largest);
  }
  return trace;
}

class Uniforms {
 public:
  explicit Uniforms(std::uint64_t seed) : step_(philox::mix(seed)) {}
  double next() { return (philox::high(philox::mix(++step_)) + 0.5) * 0x1p-32; }
  int below(std::size_t count) { return static_cast<int>(next() * static_cast<double>(count)); }

 private:
  std::uint64_t step_;
};

/// The neighbour that leaves the fewest checks unsatisfied, give or take; or -1.
int next_member(const Geometry& geometry, const Tilts& tilts, std::span<const int> variables,
                Uniforms& random) {
  const std::vector<int> odd = odd_checks(geometry, variables);
  const std::uint32_t weakest = geometry.system().link.bits_per_dimension() - 1;
  std::vector<int> neighbours;
  for (const int check : odd) {
    std::ranges::copy(geometry.graph().checks[check], std::back_inserter(neighbours));
  }
  std::ranges::sort(neighbours);
  int best = -1;
  double best_score = -HUGE_VAL;
  for (auto next = neighbours.begin(); next != neighbours.end();) {
    const int variable = *next;
    const auto mended = std::upper_bound(next, neighbours.end(), variable) - next;
    next += mended;
    const int position = geometry.graph().positions[variable];
    const double cost = geometry.copies(position) *
                        tilts.log_error(geometry.places()[position].bit) / tilts.log_error(weakest);
    const double score =
        static_cast<double>(2 * mended - std::ssize(geometry.checks_of(variable))) - cost +
        2.5 * random.next();
    if (score > best_score && std::ranges::count(variables, variable) == 0) {
      best = variable;
      best_score = score;
    }
  }
  return best;
}

}  // namespace

std::vector<FailureTrace> trace_failures(const Geometry& geometry, cpu::Inspector& inspector,
                                         std::span<const SimulatedFrames> frames,
                                         const StopFlag* stop) {
  std::vector<FailureTrace> traces;
  traces.reserve(frames.size());
  while (!frames.empty()) {
    const std::size_t count = std::min(inspector.capacity(), frames.size());
    std::vector<std::vector<std::vector<int>>> wrong(count);
    std::vector<bool> ends_wrong(count);
    inspector.inspect(
        frames.first(count), stop, [&](std::size_t frame, std::span<const float> llrs) {
          std::vector<int>& variables = wrong[frame].emplace_back();
          // So long a list is never used, and its length alone shows that.
          for (int variable = 0; variable < std::ssize(llrs) && variables.size() < 4 * kMostMembers;
               ++variable) {
            if (llrs[variable] <= 0) {
              variables.push_back(variable);
            }
          }
          ends_wrong[frame] = std::ranges::min(llrs.first(geometry.graph().code.k())) < 0;
        });
    throw_if_set(stop);
    for (std::size_t frame = 0; frame < count; ++frame) {
      traces.emplace_back(summary_of(geometry, std::move(wrong[frame]))).ends_wrong =
          ends_wrong[frame];
    }
    frames = frames.subspan(count);
  }
  return traces;
}

void fit_strengths(Weigher& weigher, const SimulatedFrames& frame, std::vector<Member>& members) {
  if (members.empty()) {
    return;
  }
  weigher.draw(frame);
  weigher.prepare_sets();
  float along = 0;
  float length = 0;
  for (const auto [position, strength] : members) {
    if (const float seen = weigher.strength_at(position); !std::isnan(seen)) {
      along += seen * strength;
      length += strength * strength;
    }
  }
  if (along <= 0) {
    members.clear();
  }
  // The members were picked for being wrong, so their noise overstates what a failure needs.
  for (Member& member : members) {
    member.strength *= 0.85F * along / length;
  }
}

Impulse random_impulse(const Geometry& geometry, const Tilts& tilts, std::uint64_t seed) {
  Uniforms random(seed);
  const DecodingGraph& graph = geometry.graph();
  // Only a wrong information bit makes a block error, and those with few checks fail first.
  const auto degree = [&](int variable) { return geometry.checks_of(variable).size(); };
  const std::array roots{random.below(graph.code.k()), random.below(graph.code.k())};
  std::vector<int> variables{std::ranges::min(roots, {}, degree)};
  for (int left = random.below(16); left > 0; --left) {
    if (const int next = next_member(geometry, tilts, variables, random); next >= 0) {
      variables.push_back(next);
    }
  }
  Impulse impulse{.size = 4.5 * std::pow(3, random.next())};
  double squares = 0;
  for (const int variable : variables) {
    impulse.set.members.push_back({.position = graph.positions[variable]});
    squares += std::pow(reach_of(geometry, tilts, graph.positions[variable]), 2);
  }
  for (Member& member : impulse.set.members) {
    member.strength = squares == 0 ? 0 : static_cast<float>(impulse.size / std::sqrt(squares));
  }
  return impulse;
}

}  // namespace spat::importance
