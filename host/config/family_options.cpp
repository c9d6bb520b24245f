#include "host/config/family_options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/config/choices.hpp"
#include "host/config/search_options.hpp"
#include "host/config/subject.hpp"
#include "host/config/system_options.hpp"

namespace spat {
namespace {

Options without(Options options, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    options.remove(name);
  }
  return options;
}

void refuse_any(const Options& options, std::initializer_list<std::string_view> names,
                std::string_view reason) {
  for (const std::string_view name : names) {
    if (options.has(name)) {
      options.refuse(name, fmt::format("{}; leave it out", reason));
    }
  }
}

/// `own` is the size of a matrix or a pattern file, or empty. It gives what the options do not.
std::vector<CodeSize> sizes_from(const Options& options, const CodeSize& own) {
  if (own.k == 0 && !(options.has("k") && options.has_alike("n"))) {
    throw InputError(
        "a family needs --k with either --rate or --n, as in --k 1056,2112 --rate 1/2,3/4 or --k "
        "1056,2112 --n 2112,2816");
  }
  const int most = own.matrix ? own.matrix->systematic_length() : limits::kInformationBits;
  const std::vector<int> lengths =
      options.has("k") ? options.integers("k", 1, most) : std::vector{own.k};
  require_one_length(options);
  const std::vector<double> rates = rates_from(options);
  const std::vector<int> sent =
      options.has("n") ? options.integers("n", 1, limits::kSentBits) : std::vector{own.n};
  if (options.has("n") && (sent.empty() || (sent.size() != lengths.size() && lengths.size() > 1))) {
    options.refuse("n",
                   fmt::format("k has {} values, and n has {}; give an n for each k, or use --rate",
                               lengths.size(), sent.size()));
  }
  const std::size_t count = options.has("rate") || options.has("mcs") || lengths.empty()
                                ? lengths.size() * rates.size()
                                : std::max(lengths.size(), sent.size());
  if (count == 0 || count > limits::kFamilyCodes) {
    const char* const length_option = options.has("n") ? "n" : "rate";
    options.refuse(
        options.has("k") ? "k" : length_option,
        fmt::format("that makes {} codes; a family has 1 to {}", count, limits::kFamilyCodes));
  }
  const Link link = link_from(options);
  std::vector<CodeSize> sizes;
  for (std::size_t code = 0; code < count; ++code) {
    const int k = lengths[code * lengths.size() / count];
    const int n = rates.empty() ? sent[code % sent.size()]
                                : length_at(k, rates[code % rates.size()], link.bits_per_symbol);
    sizes.push_back({.k = k, .n = n, .matrix = own.matrix});
  }
  return sizes;
}

/// The size of what --matrix or a file of positions holds, or empty.
CodeSize own_size(const Options& options, Monitor& monitor) {
  if (options.has("matrix")) {
    const ChosenPattern whole = pattern_from(without(without_length(options), {"k", "pattern"}));
    whole.warn_of_source(monitor);
    if (!names_a_file(options) || options.has_alike("n")) {
      return size_of(whole.file.code);
    }
  }
  if (!names_a_file(options) || (options.has("k") && options.has_alike("n"))) {
    return {};
  }
  CodeSize size = size_of(pattern_from(without(without_length(options), {"k"})).file.code);
  size.matrix = options.has("matrix") ? size.matrix : nullptr;
  return size;
}

std::vector<System> systems_at(std::span<const CodeSize> sizes, const Options& options,
                               const PatternReference& reference, int iterations,
                               Monitor& monitor) {
  Options one = without(without_length(options), {"k"});
  if (sizes.front().matrix) {
    one = without(one, {"matrix", "matrix-format", "shorten", "base-graph"});
  }
  std::vector<System> systems;
  for (const CodeSize& size : sizes) {
    const ChosenPattern chosen = referred_pattern(
        one, reference, [&] { return pattern_from(one, /*first_bits=*/false, size); });
    chosen.warn_of_source(monitor);
    if (const Code& code = chosen.file.code; code.k() != size.k || code.n() != size.n) {
      throw InputError(
          fmt::format("the pattern {} is for ({},{}), and ({},{}) is asked for; leave out --k and "
                      "--n, or start "
                      "from an order of blocks",
                      chosen.label, code.k(), code.n(), size.k, size.n));
    }
    systems.push_back(system_from(one, chosen, iterations));
  }
  // One decoder serves them all. The step of the highest rate gives no code an error floor.
  const Decoder decoder = std::ranges::max(systems, {}, [](const System& system) {
                            return system.code().rate();
                          }).decoder;
  for (System& system : systems) {
    system.decoder.fixed_point = decoder.fixed_point;
  }
  return systems;
}

}  // namespace

std::vector<System> family_from(const Options& options, Monitor& monitor) {
  constexpr std::string_view kReason =
      "a family starts from the standard's first transmissions, as they are";
  refuse_any(options, {"pattern", "puncture-blocks", "rv", "retransmit", "ncb"}, kReason);
  if (!options.has("matrix")) {
    refuse_any(options, {"lifting", "matrix-format"}, kReason);
  }
  const int iterations =
      options.integer("iterations", 0, limits::kIterations).value_or(Decoder().iterations);
  return systems_at(sizes_from(options, own_size(options, monitor)), options, {}, iterations,
                    monitor);
}

DesignBrief brief_from(const Options& options, const StepPatterns& step, Monitor& monitor) {
  refuse_any(options, {"rv", "retransmit", "ncb"}, "a design is for first transmissions");
  DesignBrief brief{
      .iterations = iteration_counts_from(options),
      .structure = choice_from(options, "structure", Structure::kNr),
      .information_columns =
          options.integer("information-columns", 1, limits::kSearchedBlocks).value_or(0),
      .lifting = options.integer("lifting", 1, limits::kLifting).value_or(0)};
  const int iterations = std::ranges::max(brief.iterations);
  std::vector<CodeSize> sizes = sizes_from(
      options,
      own_size(options.has("matrix") ? without(options, {"base-graph"}) : options, monitor));
  if (options.has("matrix") || options.has_alike("pattern") || step.pattern.found) {
    brief.starts = systems_at(sizes, options, step.pattern, iterations, monitor);
  } else {
    refuse_any(options, {"shorten", "matrix-format"}, "this is for --matrix");
  }
  for (CodeSize& size : sizes) {
    size.matrix = nullptr;
    if (size.k > limits::kInformationBits) {
      throw InputError(fmt::format(
          "a design is measured against 5G, which has no code with k = {}; give --k {} or less",
          size.k, limits::kInformationBits));
    }
    if (std::ranges::count(sizes, std::pair(size.k, size.n),
                           [](const CodeSize& one) { return std::pair(one.k, one.n); }) > 1) {
      throw InputError(
          fmt::format("({},{}) is listed twice; give each length once", size.k, size.n));
    }
  }
  brief.standards = systems_at(
      sizes, without(options, {"matrix", "matrix-format", "shorten", "pattern", "lifting"}), {},
      iterations, monitor);
  if (options.has("max-edges")) {
    std::vector<int> edges(sizes.size());
    std::ranges::transform(brief.standards, edges.begin(),
                           [](const System& system) { return system.graph->edges(); });
    brief.max_edges = max_edges_from(options, edges);
    brief.max_edges = brief.max_edges == edges ? std::vector<int>() : brief.max_edges;
  }
  return brief;
}

}  // namespace spat
