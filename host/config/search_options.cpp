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

std::vector<std::pair<int, int>> family_sizes_from(const Options& options) {
  if (!options.has("k") || options.has("n") == options.has("rate")) {
    throw InputError(
        "a family needs --k with either --rate or --n, as in --k 1056,2112 --rate 1/2,3/4 or --k "
        "1056,2112 --n 2112,2816");
  }
  const std::vector<int> lengths = options.integers("k", 1, limits::kInformationBits);
  const std::vector<double> rates =
      options.has("rate") ? rates_from(options) : std::vector<double>();
  const std::size_t count = lengths.size() * (options.has("rate") ? rates.size() : 1);
  if (count == 0 || count > limits::kFamilyCodes) {
    options.refuse(
        "k", fmt::format("that makes {} codes; a family has 1 to {}", count, limits::kFamilyCodes));
  }
  const Link link = link_from(options);
  std::vector<std::pair<int, int>> sizes;
  for (const int k : lengths) {
    for (const double rate : rates) {
      sizes.emplace_back(k, length_at(k, rate, link));
    }
  }
  if (options.has("n")) {
    const std::vector<int> sent = options.integers("n", 1, limits::kSentBits);
    if (sent.size() != lengths.size()) {
      options.refuse(
          "n", fmt::format("k has {} values, and n has {}; give an n for each k, or use --rate",
                           lengths.size(), sent.size()));
    }
    std::ranges::transform(lengths, sent, std::back_inserter(sizes),
                           [](int k, int n) { return std::pair(k, n); });
  }
  return sizes;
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
          .guard_bler = guard_bler_from(options)};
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
  settings.max_edges = options.integer("max-edges", 1, std::numeric_limits<int>::max()).value_or(0);
  settings.buffer_bits = buffer_bits_from(options);
  if (settings.vary && canonical_name(options.at("vary").text) == "all") {
    settings.vary->fillers = system.code().transmissions() == 1;
    settings.vary->lifting = settings.vary->fillers && system.code().mother().is_5g();
  }
  return settings;
}

void warn_of_search_options(const Options& options, const SearchSettings& settings,
                            const Decoder& decoder, Monitor& monitor) {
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
  if (settings.method == Method::kSpat || !settings.vary ||
      canonical_name(options.at("vary").text) == "all") {
    return;
  }
  const Vary effective = vary_of(settings, decoder);
  if (settings.vary->layers && !effective.layers) {
    monitor.warn(options.at("vary").origin + " layers has no effect without --schedule layered");
  }
  if (settings.vary->rule && !effective.rule) {
    monitor.warn(options.at("vary").origin +
                 " rule has no effect without --rule offset-min-sum or normalized-min-sum, with "
                 "one offset or scale");
  }
}

SearchSettings family_settings_from(const Options& options) {
  SearchSettings settings = budgeted_settings_from(options);
  if (settings.vary && canonical_name(options.at("vary").text) == "all") {
    settings.vary = {.blocks = true, .layers = true, .rule = true};
  }
  return settings;
}

std::vector<System> family_from(const Options& options) {
  for (const std::string_view name : {"pattern", "puncture-blocks", "rv", "lifting", "matrix",
                                      "matrix-format", "retransmit", "ncb"}) {
    if (options.has(name)) {
      options.refuse(
          name,
          "a family starts from the standard's first transmissions, as they are; leave it out");
    }
  }
  std::vector<System> family;
  for (const auto& [k, n] : family_sizes_from(options)) {
    Options one = options;
    one.remove("k");
    one.remove("n");
    family.push_back(
        system_from(one, pattern_from(one, /*first_bits=*/false, {.k = k, .n = n}).file));
  }
  // One decoder serves them all. The step of the highest rate gives no code an error floor.
  const Decoder decoder = std::ranges::max(family, {}, [](const System& system) {
                            return system.code().rate();
                          }).decoder;
  for (System& system : family) {
    system.decoder.fixed_point = decoder.fixed_point;
  }
  return family;
}

}  // namespace spat
