#include "spat/graph_design.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "host/code/system_json.hpp"
#include "host/experiment/baseline.hpp"
#include "host/experiment/experiment.hpp"
#include "host/experiment/guard.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/search/best_order.hpp"
#include "host/search/family_space.hpp"
#include "host/search/graph/graph_search.hpp"
#include "host/search/graph/starts.hpp"
#include "host/search/settings_json.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

constexpr double kShareOfBestOrder = 0.05;

SearchSettings for_design(SearchSettings settings) {
  settings.method = Method::kBest;
  settings.vary = settings.vary.value_or(kDesignVary);
  return settings;
}

Json brief_json(const DesignBrief& brief) {
  const auto& [standards, starts, iterations, structure, information_columns, lifting, max_edges] =
      brief;
  Json json{{"iterations", iterations},
            {"structure", name_of(structure)},
            {"information_columns", information_columns},
            {"lifting", lifting},
            {"max_edges", max_edges}};
  for (const auto& [key, systems] : {std::pair("codes", &standards), {"starts", &starts}}) {
    for (const System& system : *systems) {
      json[key].push_back(identity_of(system));
    }
  }
  return json;
}

/// Each length under every count of iterations in turn.
std::vector<System> under_each_count(const DesignBrief& brief, std::span<const System> lengths) {
  std::vector<System> members;
  for (const System& system : lengths) {
    for (std::size_t count = 0; count < brief.iteration_counts(); ++count) {
      members.push_back(system);
      members.back().decoder.iterations =
          brief.iterations.empty() ? system.decoder.iterations : brief.iterations[count];
    }
  }
  return members;
}

/// 5G with one layer order for each base graph. It is found for the fewest iterations, where the
/// order matters most.
std::vector<System> in_best_order(const DesignBrief& brief, const SearchSettings& settings,
                                  StepJournal& journal) {
  std::map<int, std::vector<System>> families;
  for (System standard : brief.standards) {
    if (!brief.iterations.empty()) {
      standard.decoder.iterations = std::ranges::min(brief.iterations);
    }
    families[standard.code().mother().base_graph].push_back(standard);
  }
  std::vector<System> ordered = brief.standards;
  double until = 0;
  for (const auto& [base_graph, family] : families) {
    until += kShareOfBestOrder / static_cast<double>(families.size());
    const FamilySpace space(family);
    const Design best = find_best_order(space, space.start(), settings, journal, until);
    for (System& system : ordered) {
      if (system.code().mother().base_graph == base_graph) {
        system.decoder.layer_order = best.layers();
      }
    }
  }
  return ordered;
}

/// The order from which all the patterns are cut, or else none.
std::vector<int> common_order(std::span<const System> systems) {
  const Code& longest = std::ranges::max_element(systems, {}, [](const System& one) {
                          return one.code().n() - one.code().k();
                        })->code();
  std::vector<int> order = block_order_of(longest);
  const std::vector<int>& punctured = longest.mother().matrix.punctured_blocks;
  std::erase_if(order, [&](int block) { return std::ranges::count(punctured, block) != 0; });
  const auto is_cut_from_it = [&](const System& system) {
    const Code cut = block_order_code(size_of(system.code()), order);
    return cut.sent() == system.code().sent() && cut.information() == system.code().information();
  };
  return std::ranges::all_of(systems, is_cut_from_it) ? order : std::vector<int>();
}

/// Measures a design on noise that the search never saw, and says whether it may be returned.
class Trial {
 public:
  /// `ordered` is 5G in its best order, or empty.
  Trial(Simulator& simulator, const DesignBrief& brief, const SearchSettings& settings,
        std::span<const System> ordered)
      : simulator_(simulator),
        settings_(settings),
        counts_(brief.iteration_counts()),
        fresh_(settings.seed, Purpose::kConfirmation),
        guard_noise_(settings.seed, Purpose::kGuard) {
    const std::vector<System> starts = under_each_count(brief, brief.starts);
    for (const System& standard : under_each_count(brief, brief.standards)) {
      const std::size_t member = baselines_.size();
      FurtherBaselines further{.other_orders = standard.decoder.schedule == Schedule::kLayered};
      if (!ordered.empty()) {
        further.best_order = ordered[member / counts_].decoder.layer_order;
      }
      if (!starts.empty()) {
        further.start = starts[member];
      }
      baselines_.push_back(resolve_baselines("5g", standard, further));
    }
  }

  void measure_gains(std::span<const System> members, FamilyOptimization& result) {
    result.block_order = common_order(members);
    result.decoder = members.front().decoder;
    result.members.clear();
    for (const System& found : members) {
      FamilyMember& member = result.members.emplace_back(
          FamilyMember{.found = found, .baselines = baselines_[result.members.size()]});
      if (!result.interrupted) {
        simulator_.monitor().note("measuring " + name_of_length(found));
        measure_baselines(simulator_, member.baselines, found, gain_settings(settings_), fresh_);
        result.interrupted = member.baselines.front().gain.interrupted;
      }
    }
  }

  /// Only a system that decodes as its baseline does gains exactly 0 on the same noise.
  static bool is_the_start(const FamilyOptimization& result) {
    const std::optional<Estimate> gain_db =
        result.mean_gain_db(result.members.front().baselines.size() - 1);
    return gain_db && gain_db->value == 0;
  }

  /// Why the design is no better than the last baseline, which is the start or else 5G at its
  /// strongest; or empty.
  static std::string shortfall(const FamilyOptimization& result) {
    const std::vector<Baseline>& baselines = result.members.front().baselines;
    for (const FamilyMember& member : result.members) {
      if (const Gain& gain = member.baselines.back().gain; gain.baseline && !gain.rival) {
        return fmt::format("{} does not reach the target", name_of_length(member.found));
      }
    }
    const std::optional<Estimate> gain_db = result.mean_gain_db(baselines.size() - 1);
    return gain_db && gain_db->value < 0
               ? fmt::format("it loses {:.2f} dB to {}", -gain_db->value, baselines.back().name)
               : "";
  }

  /// Returns the first length's clear loss, or nothing. With `ends_early`, it stops there.
  std::string measure_guards(FamilyOptimization& result, bool ends_early) {
    std::string loss;
    for (std::size_t first = 0; first < result.members.size(); first += counts_) {
      const std::span<FamilyMember> length = std::span(result.members).subspan(first, counts_);
      for (FamilyMember& member : length) {
        if (result.interrupted || (ends_early && !loss.empty())) {
          return loss;
        }
        member.guard =
            measure_guard(simulator_, guarded(member), member.found, settings_, guard_noise_);
        result.interrupted = !member.guard.empty() && member.guard.front().gain.interrupted;
      }
      const std::vector<Baseline> mean = mean_guard(length);
      if (const Baseline* const better = lost_to(mean); better != nullptr && loss.empty()) {
        loss = fmt::format("on {} {}", name_of_length(length.front().found),
                           describe_loss(*better, settings_));
      }
    }
    return loss;
  }

 private:
  static std::string name_of_length(const System& system) {
    return fmt::format("({},{})", system.code().k(), system.code().n());
  }

  /// One layer order serves all lengths, so no length's own best order is held against it.
  static std::vector<Baseline> guarded(const FamilyMember& member) {
    std::vector<Baseline> rivals = member.baselines;
    std::erase_if(rivals, [](const Baseline& one) {
      return one.name != "5g" && one.name != "5g-best-order";
    });
    return rivals;
  }

  /// The objective trades one count of iterations against another, so the guard judges their mean.
  /// A gain without an interval stands alone.
  static std::vector<Baseline> mean_guard(std::span<const FamilyMember> length) {
    std::vector<Baseline> judged;
    for (const bool strongest : {false, true}) {
      std::vector<Baseline> each;
      for (const FamilyMember& member : length) {
        if (!member.guard.empty()) {
          each.push_back(strongest ? member.guard.back() : member.guard.front());
        }
      }
      if (const std::optional<Estimate> mean = mean_gain_db(each); mean && !mean->is_rough()) {
        each.resize(1, each.front());
        each.front().gain.gain_db = mean;
      }
      judged.insert(judged.end(), each.begin(), each.end());
    }
    return judged;
  }

  Simulator& simulator_;
  const SearchSettings& settings_;
  std::size_t counts_;
  std::vector<std::vector<Baseline>> baselines_;
  NoiseSource fresh_;
  NoiseSource guard_noise_;
};

std::string fault_warning(const DesignBrief& brief, std::string_view fault, std::size_t graphs_left,
                          bool has_fallback) {
  if (graphs_left == 0) {
    return fmt::format("the graph falls short: {}; raise --budget or --max-edges", fault);
  }
  const std::string_view fallback = brief.starts.empty() ? "5G's" : "the start";
  return fmt::format("a graph that was found is dropped for {}, since {}",
                     has_fallback && graphs_left == 1 ? fallback : "the next best", fault);
}

/// What stays if the search finds nothing better: the start, or 5G where the brief allows it.
std::optional<std::vector<System>> fallback_of(const DesignBrief& brief, const GraphSpace& space,
                                               std::span<const System> standards) {
  const bool has_start = !brief.starts.empty();
  const auto own = on_own_matrix(has_start ? brief.starts : standards);
  if (!own || (!has_start && (brief.structure != Structure::kNr ||
                              !brief.allows_shape(own->front().code().mother())))) {
    return std::nullopt;
  }
  for (std::size_t length = 0; length < own->size(); ++length) {
    if (space.max_edges(length) != 0 && (*own)[length].graph->edges() > space.max_edges(length)) {
      return std::nullopt;
    }
  }
  return under_each_count(brief, *own);
}

std::vector<FamilyOptimization> parts_of(const FamilyOptimization& all, std::size_t count,
                                         const std::function<std::size_t(std::size_t)>& part_of) {
  FamilyOptimization empty = all;
  empty.members.clear();
  std::vector parts(count, empty);
  for (std::size_t member = 0; member < all.members.size(); ++member) {
    parts[part_of(member)].members.push_back(all.members[member]);
  }
  return parts;
}

void validate_starts(const DesignBrief& brief) {
  const auto same_size = [](const System& one, const System& other) {
    return one.code().k() == other.code().k() && one.code().n() == other.code().n() &&
           one.code().transmissions() == 1;
  };
  if (!std::ranges::equal(brief.starts, brief.standards, same_size)) {
    throw InputError("a design needs one start for each length, with one transmission");
  }
  const MotherCode& mother = brief.starts.front().code().mother();
  if (mother.repeats_blocks()) {
    throw InputError(
        "a design has single edges, and the start has several circulants in one block; leave out "
        "the start, or give it as an alist file");
  }
  for (int block = 0; block < mother.columns; ++block) {
    if (mother.systematic[block] % mother.lifting != 0) {
      throw InputError(fmt::format(
          "the start's block {} holds both information and parity bits, so its checks are not "
          "independent block by block; leave out the start, or give it as an alist file",
          block));
    }
  }
  const std::optional<Design> design = design_of(brief.starts);
  if (!design) {
    throw InputError(
        "a design has one Z and one base graph, and the start's lengths differ in them; give one "
        "k, or leave out the start");
  }
  if (const MotherCode& own = *design->patterns.front().mother; !brief.allows_shape(own)) {
    throw InputError(fmt::format(
        "the start has {} information columns and Z = {}, and a design keeps them; leave out "
        "--information-columns and --lifting, or the start",
        own.systematic_columns, own.lifting));
  }
}

void validate_shape(const DesignBrief& brief, Vary vary) {
  if (!vary.entries) {
    throw InputError(
        "without entries, --vary needs a graph to change; add entries, or name a start with "
        "--matrix or --pattern");
  }
  for (const System& standard : brief.standards) {
    if (const int room = brief.information_columns * brief.lifting;
        room != 0 && room < standard.code().k()) {
      throw InputError(
          fmt::format("{} information columns with Z = {} hold {} bits, and k is {}; raise "
                      "--information-columns or --lifting",
                      brief.information_columns, brief.lifting, room, standard.code().k()));
    }
  }
  if (shapes_for(brief).empty()) {
    throw InputError(fmt::format(
        "no graph has this shape: every length needs three blocks of parity bits, Z is at most {}, "
        "and there are at most {} blocks; change --lifting or --information-columns, or n",
        limits::kLifting, limits::kSearchedBlocks));
  }
}

}  // namespace

void validate(const DesignBrief& brief, const SearchSettings& settings) {
  if (brief.standards.empty() ||
      brief.standards.size() * brief.iteration_counts() > limits::kFamilyCodes) {
    throw InputError(fmt::format(
        "a design has 1 to {} pairs of a length and a count of iterations, and this one has {}",
        limits::kFamilyCodes, brief.standards.size() * brief.iteration_counts()));
  }
  for (const System& standard : under_each_count(brief, brief.standards)) {
    if (standard.code().transmissions() > 1 || standard.decoder.iterations < 1) {
      throw InputError("a design is for one transmission, and for --iterations from 1 up");
    }
  }
  const Vary vary = settings.vary.value_or(kDesignVary);
  if (vary.blocks || vary.bits || vary.fillers || vary.lifting) {
    throw InputError("in a design, --vary takes entries, shifts, layers, order, rule and weights");
  }
  if (settings.objective != Objective::kOperatingPoint || settings.keep_information ||
      settings.max_edges != 0 || settings.buffer_bits != 0) {
    throw InputError("a design lowers the mean operating point, and its brief has its only limits");
  }
  if (!brief.max_edges.empty() && brief.max_edges.size() != brief.standards.size()) {
    throw InputError(
        fmt::format("--max-edges has {} values for {} lengths; give one for each, 5g or off",
                    brief.max_edges.size(), brief.standards.size()));
  }
  validate_budget(for_design(settings), brief.standards.front());
  for (const System& start : brief.starts) {
    validate(settings, start.code());
  }
  brief.starts.empty() ? validate_shape(brief, vary) : validate_starts(brief);
}

FamilyOptimization design_graph(Simulator& simulator, const DesignBrief& brief,
                                SearchSettings settings) {
  validate(brief, settings);
  settings = for_design(settings);
  const std::uint64_t frames_before = simulator.frames();
  StepJournal journal(simulator, brief.standards, settings, "design " + brief_json(brief).dump());
  GraphSearch search(brief, settings, journal);
  std::vector<System> ordered;
  FamilyOptimization result;
  try {
    if (brief.standards.front().decoder.schedule == Schedule::kLayered) {
      ordered = in_best_order(brief, settings, journal);
    }
    search.run();
  } catch (const Interrupted&) {
    result.interrupted = true;
  }
  result.candidates = journal.candidates();
  result.search_frames = journal.frames();
  result.search_cpu_seconds = journal.cpu_seconds();

  // Making a graph's encoder would obey the flag, and lose the best graph so far.
  const StopScope unstoppable(nullptr);
  std::vector<std::vector<System>> choices;
  for (const Design& design : search.finalists()) {
    choices.push_back(search.space().systems(design));
  }
  const auto fallback =
      fallback_of(brief, search.space(), ordered.empty() ? brief.standards : ordered);
  if (fallback) {
    choices.push_back(*fallback);
  }
  if (choices.empty()) {
    simulator.monitor().warn("the search was stopped before it had a graph within the limits");
    throw Interrupted();
  }
  Trial trial(simulator, brief, settings, ordered);
  for (std::size_t choice = 0; choice < choices.size(); ++choice) {
    const bool is_last = choice + 1 == choices.size();
    trial.measure_gains(choices[choice], result);
    result.kept_start =
        !brief.starts.empty() && ((is_last && fallback) || Trial::is_the_start(result));
    std::string fault = result.interrupted || (is_last && fallback) ? "" : Trial::shortfall(result);
    if (fault.empty() || is_last) {
      const std::string loss = trial.measure_guards(result, /*ends_early=*/!is_last);
      fault = loss.empty() ? fault : loss;
    }
    if (fault.empty()) {
      break;
    }
    simulator.monitor().warn(
        fault_warning(brief, fault, choices.size() - choice - 1, fallback.has_value()));
  }
  result.frames = simulator.frames() - frames_before;
  return result;
}

std::vector<FamilyOptimization> by_length(const DesignBrief& brief, const FamilyOptimization& all) {
  return parts_of(all, brief.standards.size(),
                  [&](std::size_t member) { return member / brief.iteration_counts(); });
}

std::vector<FamilyOptimization> by_iterations(const DesignBrief& brief,
                                              const FamilyOptimization& all) {
  return parts_of(all, brief.iteration_counts(),
                  [&](std::size_t member) { return member % brief.iteration_counts(); });
}

std::string DesignRequest::settings() const {
  Json json = with_confirmation(search_json(for_design(search), brief.standards.at(0)), search);
  json["brief"] = brief_json(brief);
  return json.dump();
}

Forecast DesignRequest::forecast() const {
  return FamilyRequest{.standards = under_each_count(brief, brief.standards), .search = search}
      .forecast();
}

void validate(const DesignRequest& request) { validate(request.brief, request.search); }

DesignResult run(Simulator& simulator, const DesignRequest& request) {
  DesignResult result{.request = request,
                      .optimization = design_graph(simulator, request.brief, request.search)};
  const FamilyOptimization& found = result.optimization;
  result.request.search = for_design(request.search);
  result.info = run_info(simulator, request.search.seed, found.interrupted);
  const auto fillers_of = [](const FamilyMember& member) { return member.found.code().fillers(); };
  if (const int fillers = fillers_of(std::ranges::min(found.members, {}, fillers_of));
      fillers != 0) {
    simulator.monitor().warn(
        fmt::format("the graph has {0} fillers, which its qc file cannot mark; use the pattern "
                    "files, or read it with --shorten {0}",
                    fillers));
  }
  const FamilyMember& worst = found.members[found.worst_member()];
  if (const auto& crossing = worst.baselines.front().gain.rival) {
    warn_of_saturation(simulator.monitor(), worst.found, {&crossing->snr_db.value, 1});
  }
  return result;
}

}  // namespace spat
