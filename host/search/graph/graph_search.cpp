#include "host/search/graph/graph_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "host/search/graph/starts.hpp"
#include "spat/catalogue.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

// Of what annealing gets, and the part of that which picks the shapes.
constexpr double kShareOfFirstGraphs = 0.27;
constexpr double kShareOfShapes = 0.6;
// Of the whole budget.
constexpr double kShareOfARanking = 0.03;

// Temperatures in dB, times the entries: each changes a large graph by less.
constexpr double kHotDb = 0.5;
constexpr double kWarmDb = 0.3;
constexpr double kCoolingRatio = 18;

constexpr std::size_t kShapesKept = 2;
constexpr std::size_t kParents = 3;
constexpr std::size_t kMostInPool = 12;

double mean_length(const DesignBrief& brief) {
  double sum = 0;
  for (const System& standard : brief.standards) {
    sum += standard.code().n();
  }
  return sum / static_cast<double>(brief.standards.size());
}

/// Its frames fail by a few bits that are late, as the surrogate has it.
bool is_long(const DesignBrief& brief) { return mean_length(brief) > 4096; }

double annealing_share(const DesignBrief& brief) {
  return std::clamp(0.07 + 0.125 * std::log2(mean_length(brief) / 128), 0.07, 0.85);
}

double entries_of(const Design& design) {
  const MotherCode& outline = *design.patterns.front().mother;
  return static_cast<double>(outline.ones()) / outline.lifting;
}

Design as_sum_product(Design design) {
  design.decoder.rule = Rule::kSpa;
  return design;
}

std::vector<Design> designs_in(std::vector<Candidate> candidates) {
  std::vector<Design> designs(candidates.size());
  std::ranges::transform(candidates, designs.begin(),
                         [](Candidate& candidate) { return std::move(candidate.design); });
  return designs;
}

std::vector<Candidate> candidates_of(std::span<const Design> designs) {
  std::vector<Candidate> candidates;
  for (const Design& design : designs) {
    candidates.push_back({.design = design});
  }
  return candidates;
}

}  // namespace

GraphSearch::GraphSearch(const DesignBrief& brief, const SearchSettings& settings,
                         StepJournal& journal)
    : brief_(brief),
      settings_(settings),
      journal_(journal),
      vary_(vary_of(settings, brief.standards.front())),
      wrong_bits_(is_long(brief) ? 0.4 * std::sqrt(settings.target_bler) : 0.1),
      space_(brief, /*allows_degree_two=*/true),
      steps_(space_, settings, vary_, journal),
      halving_(space_, settings, vary_, journal, "searching"),
      model_{.patterns = std::vector<BlockPattern>(brief.standards.size()),
             .decoder = without_rows(brief.standards.front().decoder),
             .order_matters = space_.link().bits_per_dimension() > 1} {}

std::vector<Design> GraphSearch::anneal(std::size_t runs, double share, double work,
                                        const Run& run) {
  using Clock = std::chrono::steady_clock;
  const Budget budget = journal_.budget();
  // Finding the first SNR may have taken all of a small budget.
  share = std::max(share, 1e-9);
  const auto threads = static_cast<std::size_t>(journal_.threads());
  const std::size_t waves = (runs + threads - 1) / threads;
  const std::chrono::duration<double> time_each(share * budget.seconds /
                                                static_cast<double>(waves));
  const double moves_each =
      share * journal_.budget_predictions() / work / static_cast<double>(runs);
  Monitor& monitor = journal_.simulator().monitor();
  monitor.progress("searching", journal_.spent(),
                   fmt::format("annealing, {} graphs so far", journal_.candidates()));
  const auto work_of_step = [&](Step& step) {
    const std::uint64_t seed = step.rng.bits();
    std::vector<Design> designs(runs);
    sort_by(designs, journal_.threads(), [&](std::size_t index) {
      const StopScope scope(step.simulator.stop());
      const Clock::time_point start = Clock::now();
      Rng rng(seed + index);
      designs[index] = run(index, rng, [&](int moves) {
        return budget.frames != 0 ? moves / moves_each : (Clock::now() - start) / time_each;
      });
      // One with too many edges comes last.
      return LossPredictor(space_, designs[index], wrong_bits_).snr_db() +
             (space_.excess_edges(designs[index], settings_) > 0 ? limits::kSnrDb : 0);
    });
    return StepOutcome{.ranking = candidates_of(designs), .candidates = runs};
  };
  return designs_in(journal_.step(model_, work_of_step).ranking);
}

std::vector<Design> GraphSearch::best_shapes(const GraphSpace& space,
                                             const std::vector<GraphShape>& shapes, double share) {
  Rng any(0);
  const double work =
      prediction_work(space_, as_sum_product(random_graph(brief_, shapes.front(), any)));
  const auto rounds =
      std::max(std::ceil(std::log2(static_cast<double>(shapes.size()) / kShapesKept)), 1.0);
  std::vector<Design> designs;
  for (int round = 1; round <= rounds; ++round) {
    const std::size_t runs = round == 1 ? shapes.size() : (designs.size() + 1) / 2;
    designs = anneal(
        runs, share / rounds, work, [&](std::size_t run, Rng& rng, const Progress& progress) {
          const Design first = round == 1 ? random_graph(brief_, shapes[run], rng) : designs[run];
          const double hot_db = kHotDb / entries_of(first);
          return cool(space, first, settings_, vary_,
                      {.hot_db = hot_db,
                       .cold_db = hot_db / kCoolingRatio,
                       .wrong_bits = wrong_bits_,
                       .as_sum_product = true},
                      rng, progress);
        });
  }
  designs.resize(std::min(designs.size(), kShapesKept));
  return designs;
}

Design GraphSearch::improved(const GraphSpace& space, Design design, Rng& rng,
                             const Progress& progress) const {
  if (vary_.entries && vary_.shifts) {
    open_shifts(design);
  }
  // The surrogate's bias differs with this, so that simulation has a real choice.
  const double wrong_bits =
      wrong_bits_ * std::pow(rng.log_uniform(0.2, 5), is_long(brief_) ? 0.3 : 1);
  const double hot_db = kWarmDb / entries_of(design);
  design = cool(space, std::move(design), settings_, vary_,
                {.hot_db = hot_db,
                 .cold_db = hot_db / kCoolingRatio,
                 .wrong_bits = wrong_bits,
                 .screen_db = hot_db},
                rng, progress);
  space_.complete(design, rng);
  return design;
}

void GraphSearch::improve_pool(double share) {
  // A run gains little from more moves for each entry, and another run may.
  constexpr double kEnoughMoves = 2000;
  const std::vector<Design> parents(pool_.begin(),
                                    pool_.begin() + std::min(kParents, pool_.size()));
  const double work = prediction_work(space_, parents.front());
  const double full_runs =
      share * journal_.budget_predictions() / work / (kEnoughMoves * entries_of(parents.front()));
  // With a budget in frames, the result must not depend on the threads.
  const std::size_t side_by_side = journal_.budget().frames != 0 ? 4 : journal_.threads();
  const auto waves =
      static_cast<std::size_t>(std::clamp(full_runs / static_cast<double>(side_by_side), 1.0, 6.0));
  for (std::size_t wave = 0; wave < waves; ++wave) {
    const std::vector<Design> runs =
        anneal(side_by_side, share / static_cast<double>(waves), work,
               [&](std::size_t run, Rng& rng, const Progress& progress) {
                 // The first parent has every other run.
                 const std::size_t turn = wave * side_by_side + run;
                 const std::size_t parent = turn % 2 == 0 ? 0 : (turn / 2 + 1) % parents.size();
                 return improved(space_, parents[parent], rng, progress);
               });
    pool_.insert(pool_.begin(), runs.begin(), runs.end());
  }
}

std::string GraphSearch::describe_excess(const Design& nearest) const {
  // Another run may end a little higher than this one did.
  constexpr double kRoom = 1.05;
  std::vector<std::string> binding;
  std::vector<int> enough;
  for (std::size_t length = 0; length < nearest.patterns.size(); ++length) {
    const int limit = space_.max_edges(length);
    const int edges = nearest.patterns[length].edges();
    const Code& code = brief_.standards[length].code();
    if (limit != 0 && edges > limit) {
      binding.push_back(
          fmt::format("({},{}) has {} and may have {}", code.k(), code.n(), edges, limit));
    }
    enough.push_back(std::max(limit, static_cast<int>(std::ceil(kRoom * edges))));
  }
  return fmt::format(
      "no graph was found within the limit on edges. In the sparsest one, {}. Give --max-edges "
      "{}{}",
      fmt::join(binding, "; "), fmt::join(enough, ","),
      enough.size() > 1 ? ", or design the lengths apart" : "");
}

double GraphSearch::meet_edge_limits() {
  constexpr double kShareOfATry = 0.04;
  constexpr int kMostTries = 8;
  const auto excess = [&](const Design& design) { return space_.excess_edges(design, settings_); };
  int tries = 0;
  for (; !pool_.empty() && excess(std::ranges::min(pool_, {}, excess)) > 0; ++tries) {
    std::ranges::stable_sort(pool_, {}, excess);
    if (tries == kMostTries) {
      throw UnreachableTarget(describe_excess(pool_.front()));
    }
    improve_pool(kShareOfATry);
  }
  return tries * kShareOfATry;
}

void GraphSearch::rank_pool(double share) {
  constexpr double kResolutionDb = 0.003;
  const double bler = std::max(settings_.target_bler, 0.01);
  std::erase_if(pool_, [&](const Design& design) { return !steps_.is_eligible(design); });
  std::vector<Candidate> pool =
      journal_
          .step(model_,
                [&](Step& step) { return steps_.locate_first(step, candidates_of(pool_), bler); })
          .ranking;
  if (pool.empty()) {
    throw UnreachableTarget(fmt::format(
        "the target BLER of {:g} cannot be reached: no graph was found that decodes within the "
        "limit on edges; raise --max-edges or --budget, send more bits, or use more iterations",
        settings_.target_bler));
  }
  const RacePlan plan{.bler = bler,
                      .resolution_db = kResolutionDb,
                      .most_frames = share * journal_.budget_frames(),
                      .deadline = journal_.spent() + 2 * share,
                      .stand_in = Precision::kI16,
                      .places = std::min(pool.size() - 1, kParents),
                      .win_sigmas = 0};
  if (plan.places > 0) {
    pool = journal_.step(model_, [&](Step& step) { return steps_.rank(step, pool, plan); }).ranking;
  }
  pool.resize(std::min(pool.size(), kMostInPool));
  pool_ = designs_in(std::move(pool));
}

std::vector<Design> GraphSearch::given_designs() const {
  std::vector<std::vector<System>> starts{brief_.starts};
  if (brief_.starts.empty() && brief_.structure == Structure::kNr) {
    starts = {brief_.standards};
    const System& standard = brief_.standards.front();
    const std::optional<CatalogueEntry> entry = find_in_catalogue(
        standard.code().k(), standard.code().n(), standard.decoder.schedule, standard.link);
    if (entry && brief_.standards.size() == 1) {
      Decoder decoder = model_.decoder;
      decoder.layer_order = entry->pattern.layer_order;
      starts.push_back({System(entry->pattern.code, decoder, standard.link)});
    }
  }
  // No start brings fillers where the new graphs have none.
  const auto suits = [&](const MotherCode& outline) {
    const GraphShape shape = shapes_for(brief_).front().front();
    const int k =
        std::ranges::max(brief_.standards, {}, [](const System& one) { return one.code().k(); })
            .code()
            .k();
    return brief_.allows_shape(outline) &&
           (outline.systematic_length() == k || shape.information_columns * shape.lifting != k);
  };
  std::vector<Design> designs;
  for (const std::vector<System>& systems : starts) {
    if (const std::optional<Design> design = design_of(systems)) {
      if (!brief_.starts.empty() || suits(*design->patterns.front().mother)) {
        designs.push_back(*design);
      }
    }
  }
  return designs;
}

std::vector<Design> GraphSearch::first_graphs(const GraphSpace& space, std::vector<Design> designs,
                                              double share) {
  const auto lists =
      brief_.starts.empty() ? shapes_for(brief_) : std::vector<std::vector<GraphShape>>();
  for (const std::vector<GraphShape>& shapes : lists) {
    std::ranges::move(
        best_shapes(space, shapes, kShareOfShapes * share / static_cast<double>(lists.size())),
        std::back_inserter(designs));
  }
  return anneal(designs.size(), (1 - kShareOfShapes) * share,
                prediction_work(space_, designs.front()),
                [&](std::size_t run, Rng& rng, const Progress& progress) {
                  return improved(space, designs[run], rng, progress);
                });
}

void GraphSearch::run() {
  double left = annealing_share(brief_) * (1 - journal_.spent());
  const double first_share = kShareOfFirstGraphs * left;
  const auto is_eligible = [&](const Design& design) { return steps_.is_eligible(design); };
  // Annealing may bring a start within the limit on edges.
  std::vector<Design> unfinished;
  std::ranges::partition_copy(given_designs(), std::back_inserter(pool_),
                              std::back_inserter(unfinished), is_eligible);
  if (brief_.starts.empty() && space_.allows_degree_two()) {
    const Design safe =
        first_graphs(GraphSpace(brief_, /*allows_degree_two=*/false), {}, first_share / 4).front();
    left -= first_share / 4;
    if (is_eligible(safe)) {
      pool_.push_back(reserve_.emplace(safe));
    }
  }
  if (brief_.starts.empty() || !unfinished.empty()) {
    const std::vector<Design> first = first_graphs(space_, unfinished, first_share);
    left -= first_share;
    pool_.insert(pool_.begin(), first.begin(), first.end());
  }
  left -= meet_edge_limits();
  rank_pool(kShareOfARanking);
  reserve_ = reserve_.value_or(pool_.front());
  improve_pool(left);
  rank_pool(kShareOfARanking);
  halving_.run(pool_.front(), pool_, 1, /*anneals=*/false);
}

std::vector<Design> GraphSearch::finalists() const {
  std::vector<Design> designs;
  if (const std::optional<Candidate>& leader = halving_.leader()) {
    designs.push_back(leader->design);
  }
  const auto is_within_limits = [&](const Design& design) {
    return space_.excess_edges(design, settings_) == 0;
  };
  if (const auto best = std::ranges::find_if(pool_, is_within_limits);
      designs.empty() && best != pool_.end()) {
    designs.push_back(*best);
  }
  if (reserve_ && (designs.empty() || reserve_->fingerprint() != designs.front().fingerprint())) {
    designs.push_back(*reserve_);
  }
  return designs;
}

}  // namespace spat
