#include "host/config/table_options.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <set>

#include "host/config/run_options.hpp"
#include "host/config/subject.hpp"
#include "host/config/system_options.hpp"

namespace spat {
namespace {

/// Each once and ascending; `usual` if the option is not set.
std::set<int> values_of(const Options& options, std::string_view name, int least, int most,
                        std::vector<int> usual) {
  const std::vector<int> values =
      options.has(name) ? options.integers(name, least, most) : std::move(usual);
  if (values.empty()) {
    options.refuse(name, "the list is empty; write 4, or 3,4,5, or start:step:stop");
  }
  return {values.begin(), values.end()};
}

Options with_value(Options options, std::string_view name, int value) {
  const std::string origin =
      options.has(name) ? options.at(name).origin : fmt::format("--{}", name);
  options.remove(name);
  options.set(name, {.text = std::to_string(value), .origin = origin});
  return options;
}

/// The options of one curve. pi/2-BPSK is for a table's first rows, and the others keep their own.
Options with_mcs(Options options, int index) {
  const std::span<const Mcs> schemes = schemes_from(options);
  if (schemes.front().bits_per_symbol == 1 && schemes[index].bits_per_symbol != 1) {
    options.remove("modulation");
  }
  return with_value(std::move(options), "mcs", index);
}

/// A code block has the base graph of the transport block that it would hold alone.
CodeSize usual_size(const Options& options) {
  if (!options.has("k")) {
    return {};
  }
  const int k = options.integer("k", 1, limits::kInformationBits).value_or(0);
  return {.k = k,
          .base_graph = k > 3840 ? 1 : transport_base_graph(k - 16, rates_from(options).front())};
}

WaterfallGrid grid_from(const Options& options) {
  WaterfallGrid grid{.lowest_bler = target_blers_from(options).front(), .seed = seed_from(options)};
  if (target_blers_from(options).size() > 1 || grid.lowest_bler > 0.1) {
    options.refuse("target-bler", "this is where each curve ends; give one value, of 0.1 or less");
  }
  // The last point has about 30 errors or fewer, whatever its BLER.
  grid.rule.max_frames =
      static_cast<std::uint64_t>(std::round(30 / std::min(grid.lowest_bler, 1e-2)));
  grid.rule = stop_rule_from(options, grid.rule);
  return grid;
}

}  // namespace

TableRequest table_request_from(const Options& options, const StepPatterns& step,
                                Monitor& monitor) {
  for (const char* name : {"n", "rate"}) {
    if (options.has(name)) {
      options.refuse(name, "each MCS sets the rate; leave this out, and choose some with --mcs");
    }
  }
  TableRequest request{.table = mcs_table_from(options), .grid = grid_from(options)};
  std::vector<int> all(schemes_of(request.table).size());
  std::iota(all.begin(), all.end(), 0);
  const std::set<int> indices = values_of(options, "mcs", 0, all.back(), all);
  auto [name, most] = std::pair("k", limits::kInformationBits);
  if (names_a_transport_block(options)) {
    std::tie(name, most) = options.has("tbs") ? std::pair("tbs", limits::kTransportBits)
                                              : std::pair("prbs", Allocation::kMostPrbs);
  }
  const std::set<int> sizes = values_of(options, name, 1, most, {104, 320, 1056, 3840, 8448});
  if (sizes.size() * indices.size() > limits::kTableCurves) {
    options.refuse(name, fmt::format("that makes {} curves, and the limit is {}; list fewer",
                                     sizes.size() * indices.size(), limits::kTableCurves));
  }
  for (const int size : sizes) {
    for (const int index : indices) {
      StopScope::throw_if_stopped();
      const Options own = with_mcs(with_value(options, name, size), index);
      const ChosenPattern chosen = referred_pattern(own, step.pattern, [&] {
        return pattern_from(own, /*first_bits=*/false, usual_size(own));
      });
      request.cases.push_back({.mcs = index, .size = size, .system = system_from(own, chosen)});
      if (request.cases.size() == 1) {
        request.label = chosen.label;
        chosen.warn_of_source(monitor);
        chosen.warn_of_unused_weights(request.cases.front().system.decoder, monitor);
        warn_of_decoder_options(own, request.cases.front().system.decoder, monitor);
      }
    }
  }
  request.size_name = name;
  if (options.has("tolerance")) {
    monitor.warn(options.at("tolerance").origin + " has no effect on a table; use --max-errors");
  }
  return request;
}

}  // namespace spat
