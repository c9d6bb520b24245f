#include "host/config/search_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "host/config/choices.hpp"
#include "host/config/run_options.hpp"
#include "host/config/system_options.hpp"
#include "host/text/words.hpp"

namespace spat {
namespace {

constexpr std::string_view kSeparators = ",; \t[]";

std::optional<Vary> vary_from(const Options& options) {
  if (!options.has("vary")) {
    return std::nullopt;
  }
  std::vector<std::string_view> names(kVaryNames.size());
  std::ranges::transform(kVaryNames, names.begin(), [](const auto& entry) { return entry.first; });
  names.emplace_back("all");
  Vary vary;
  for (const std::string_view word : split(options.at("vary").text, kSeparators)) {
    const std::string name = canonical_name(word);
    if (std::ranges::count(names, name) == 0) {
      options.refuse("vary", fmt::format("{} cannot be varied{} The choices are {}", quote(word),
                                         suggestion(word, names), fmt::join(names, ", ")));
    }
    for (const auto& [known, member] : kVaryNames) {
      vary.*member = vary.*member || name == known || name == "all";
    }
  }
  if (vary == Vary()) {
    options.refuse("vary",
                   fmt::format("the list is empty; name some of {}", fmt::join(names, ", ")));
  }
  return vary;
}

bool varies_all(const Options& options) {
  return options.has("vary") &&
         std::ranges::any_of(split(options.at("vary").text, kSeparators),
                             [](std::string_view word) { return canonical_name(word) == "all"; });
}

std::optional<double> guard_bler_from(const Options& options) {
  if (!options.has("guard-bler")) {
    return std::nullopt;
  }
  const std::string& text = options.at("guard-bler").text;
  const std::string word = canonical_name(text);
  const double bler = parse_real(trim(text)).value_or(-1);
  if (word == "off" || word == "false" || word == "none" || bler == 0) {
    return 0;
  }
  if (std::isnan(bler) || bler < 1e-14 || bler >= 1) {
    options.refuse(
        "guard-bler",
        fmt::format("{} will not do; use a BLER from 1e-14 up, such as 1e-6, or off", quote(text)));
  }
  return bler;
}

SearchSettings budgeted_settings_from(const Options& options) {
  const OperatingPointSettings target = single_target_from(options);
  return {.target_bler = target.target_bler,
          .tolerance_db = target.tolerance_db,
          .seed = seed_from(options),
          .method = Method::kBest,
          .vary = vary_from(options),
          .budget =
              {.seconds =
                   options.real("budget", 0.01, limits::kBudgetSeconds).value_or(Budget().seconds),
               .frames = options.count("budget-frames", limits::kLeastBudgetFrames, limits::kFrames)
                             .value_or(0)},
          .guard_bler = guard_bler_from(options),
          .plain_races = options.is_on("plain-races")};
}

}  // namespace

OperatingPointSettings single_target_from(const Options& options) {
  if (target_blers_from(options).size() > 1) {
    options.refuse("target-bler", "this command has one target; give one number");
  }
  return operating_point_settings_from(options);
}

SearchSettings search_settings_from(const Options& options, const System& system) {
  SearchSettings settings = budgeted_settings_from(options);
  settings.method = choice_from(options, "method", Method::kSpat);
  settings.evaluator = choice_from(options, "evaluator", settings.evaluator);
  settings.objective = choice_from(options, "objective", settings.objective);
  settings.keep_information = options.is_on("keep-information");
  settings.passes = options.integer("passes", 1, limits::kPasses).value_or(1);
  settings.snrs_db = snrs_from(options, system);
  settings.max_frames = options.count("max-frames", 1, limits::kFrames);
  settings.max_errors = options.count("max-errors", 0, limits::kFrames);
  if (options.has("max-edges")) {
    const int standard_edges = DecodingGraph(standard_from(options, system).code).edges();
    settings.max_edges = max_edges_from(options, {&standard_edges, 1}).front();
  }
  settings.buffer_bits = buffer_bits_from(options);
  if (settings.vary && varies_all(options)) {
    settings.vary->entries = settings.vary->shifts = false;
    settings.vary->fillers = system.code().transmissions() == 1;
    settings.vary->lifting = settings.vary->fillers && system.code().mother().is_5g();
  }
  return settings;
}

void warn_of_search_options(const Options& options, const SearchSettings& settings,
                            const System& system, Monitor& monitor) {
  const auto needs = [&](std::initializer_list<std::string_view> names, Method method) {
    for (const std::string_view name : names) {
      if (options.has(name) && settings.method != method) {
        monitor.warn(fmt::format("{} has no effect without --method {}", options.at(name).origin,
                                 name_of(method)));
      }
    }
  };
  needs({"vary", "budget", "budget-frames"}, Method::kBest);
  needs({"evaluator", "passes", "max-frames", "max-errors"}, Method::kSpat);
  if (settings.method == Method::kSpat || !settings.vary || varies_all(options)) {
    return;
  }
  const Vary effective = vary_of(settings, system);
  const auto warn_if_idle = [&](bool Vary::* kind, std::string_view name, std::string_view cure) {
    if (*settings.vary.*kind && !(effective.*kind)) {
      monitor.warn(
          fmt::format("{} {} has no effect without {}", options.at("vary").origin, name, cure));
    }
  };
  warn_if_idle(&Vary::layers, "layers", "--schedule layered");
  warn_if_idle(&Vary::order, "order", "--modulation 16qam or higher");
  warn_if_idle(&Vary::rule, "rule",
               "--rule offset-min-sum or normalized-min-sum, with one offset or scale");
  warn_if_idle(&Vary::weights, "weights", "--rule offset-min-sum or normalized-min-sum");
}

SearchSettings family_settings_from(const Options& options, Vary usual) {
  SearchSettings settings = budgeted_settings_from(options);
  if (varies_all(options)) {
    usual.rule = usual.weights = true;
    settings.vary = usual;
  }
  return settings;
}

std::vector<int> max_edges_from(const Options& options, std::span<const int> standard_edges) {
  const std::string word = canonical_name(options.at("max-edges").text);
  if (word == "5g" || word == "original") {
    return {standard_edges.begin(), standard_edges.end()};
  }
  std::vector<int> limits(standard_edges.size());
  if (word != "off" && word != "none" && word != "false") {
    limits = options.integers("max-edges", 1, std::numeric_limits<int>::max());
  }
  if (limits.size() != standard_edges.size()) {
    options.refuse("max-edges",
                   fmt::format("give {} of edges, or 5g, or off",
                               standard_edges.size() == 1 ? "one count" : "each length its count"));
  }
  return limits;
}

}  // namespace spat
