#include "host/config/transport_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>

#include "host/config/choices.hpp"
#include "host/config/link_options.hpp"
#include "host/config/option_table.hpp"
#include "host/text/words.hpp"

namespace spat {
namespace {

int layers_from(const Options& options) {
  return options.integer("layers", 1, limits::kLayers).value_or(1);
}

Allocation allocation_from(const Options& options) {
  constexpr int kElements = 12 * Allocation::kMostSymbols;
  const Allocation usual;
  const double scaling = options.real("tb-scaling", -HUGE_VAL, HUGE_VAL).value_or(usual.scaling);
  if (scaling != 1 && scaling != 0.5 && scaling != 0.25) {
    options.refuse("tb-scaling", "use 1, 0.5 or 0.25, for which the DCI's field is 0, 1 and 2");
  }
  return {
      .prbs = options.integer("prbs", 1, Allocation::kMostPrbs).value_or(usual.prbs),
      .symbols = options.integer("symbols", 1, Allocation::kMostSymbols).value_or(usual.symbols),
      .dmrs_re = options.integer("dmrs-re", 0, kElements).value_or(usual.dmrs_re),
      .overhead = options.integer("overhead", 0, kElements).value_or(usual.overhead),
      .layers = layers_from(options),
      .scaling = scaling};
}

/// A and G, and the rate that picks the base graph.
struct Outline {
  int bits = 0;
  int coded_bits = 0;
  double rate = 0;
};

Outline allocated_outline(const Options& options, int bits_per_symbol) {
  const std::optional<double> rate = rate_from(options);
  if (!rate) {
    options.refuse("prbs", "the size also needs a rate; add --mcs, or --rate and --modulation");
  }
  const Allocation allocation = allocation_from(options);
  const Outline outline = blaming(options, {"dmrs-re", "overhead", "symbols"}, [&] {
    return Outline{.bits = transport_block_size(
                       allocation, {.bits_per_symbol = bits_per_symbol, .rate = *rate}),
                   .coded_bits = coded_bits(allocation, bits_per_symbol),
                   .rate = *rate};
  });
  if (const auto n = options.integer("n", 1, limits::kTransportSentBits);
      n && n != outline.coded_bits) {
    options.refuse("n", fmt::format("the PRBs hold {} bits; leave this out, or give --tbs {} in "
                                    "their place",
                                    outline.coded_bits, outline.bits));
  }
  return outline;
}

Outline given_outline(const Options& options, int bits_per_symbol) {
  const int bits = options.integer("tbs", 1, limits::kTransportBits).value_or(0);
  const std::optional<double> rate = rate_from(options);
  if (const auto n = options.integer("n", 1, limits::kTransportSentBits)) {
    return {.bits = bits, .coded_bits = *n, .rate = rate.value_or(static_cast<double>(bits) / *n)};
  }
  if (!rate) {
    options.refuse("tbs", "say how many bits are sent, with --n, --rate or --mcs");
  }
  const int n = length_at(bits, *rate, bits_per_symbol * layers_from(options));
  if (n > limits::kTransportSentBits) {
    options.refuse("tbs", fmt::format("at this rate that sends {} bits, and the limit is {}; raise "
                                      "the rate",
                                      n, limits::kTransportSentBits));
  }
  return {.bits = bits, .coded_bits = n, .rate = *rate};
}

}  // namespace

bool names_a_transport_block(const Options& options) {
  for (const char* name : {"symbols", "dmrs-re", "overhead", "tb-scaling"}) {
    if (options.has(name) && !options.has("prbs")) {
      options.refuse(name, "this is for --prbs, which then gives the size; leave it out");
    }
  }
  const bool names_one = options.has("tbs") || options.has("prbs");
  for (const char* name : {"layers", "tbs-lbrm"}) {
    if (options.has(name) && !names_one) {
      options.refuse(name, "this is for a transport block; give --tbs in place of --k");
    }
  }
  return names_one;
}

TransportSizes transport_sizes_from(const Options& options) {
  const int bits_per_symbol = link_from(options).bits_per_symbol;
  const auto [bits, coded_bits, rate] = options.has("prbs")
                                            ? allocated_outline(options, bits_per_symbol)
                                            : given_outline(options, bits_per_symbol);
  const int base_graph =
      options.integer("base-graph", 1, 2).value_or(transport_base_graph(bits, rate));
  TransportSizes sizes{
      .segmentation = blaming(options, {"tbs", "base-graph", "prbs"}, [bits = bits, base_graph] {
        return Segmentation::of(bits, base_graph);
      })};
  std::vector<std::vector<int>> by_block(sizes.segmentation.code_blocks);
  const int layers = layers_from(options);
  const auto share_out = [&](int total) {
    const std::vector<int> lengths = sizes.segmentation.lengths(total, bits_per_symbol, layers);
    if (lengths.back() > limits::kSentBits) {
      throw InputError(fmt::format("that sends {} bits of a code block; use up to {}",
                                   lengths.back(), limits::kSentBits));
    }
    for (std::size_t block = 0; block < lengths.size(); ++block) {
      by_block[block].push_back(lengths[block]);
    }
  };
  blaming(options, {"n", "prbs", "tbs"}, [&, total = coded_bits] { share_out(total); });
  for (const int total : retransmit_lengths_from(options, limits::kTransportSentBits)) {
    blaming(options, {"retransmit-n"}, [&] { share_out(total); });
  }
  for (const std::vector<int>& lengths : by_block) {
    if (sizes.groups.empty() || sizes.groups.back().lengths != lengths) {
      sizes.groups.push_back({.lengths = lengths});
    }
    ++sizes.groups.back().count;
  }
  return sizes;
}

int buffer_bits_from(const Options& options) {
  if (!options.has("tbs-lbrm") || !names_a_transport_block(options)) {
    return options.integer("ncb", 1, std::numeric_limits<int>::max()).value_or(0);
  }
  const Segmentation cut = transport_sizes_from(options).segmentation;
  const int limiting = options.integer("tbs-lbrm", 1, limits::kTransportBits).value_or(0);
  if (limiting < cut.bits) {
    options.refuse(
        "tbs-lbrm",
        fmt::format(
            "TBS_LBRM is the largest transport block of the link, so {0} cannot be less than this "
            "block's {1} bits; use {1} or more, or give the buffer's own size with --ncb",
            limiting, cut.bits));
  }
  return cut.buffer_bits(limiting);
}

Options code_block_options(const Options& options, std::span<const int> lengths) {
  Options own = without_length(options);
  for (const OptionSpec& spec : option_table()) {
    if (spec.group == OptionGroup::kTransport && own.has(spec.name)) {
      own.remove(spec.name);
    }
  }
  if (options.has("tbs-lbrm")) {
    own.set("ncb", {.text = fmt::to_string(buffer_bits_from(options)),
                    .origin = options.at("tbs-lbrm").origin});
  }
  if (options.has("retransmit-n")) {
    own.remove("retransmit-n");
    own.set("retransmit-n", {.text = fmt::to_string(fmt::join(lengths.subspan(1), ",")),
                             .origin = options.at("retransmit-n").origin});
  }
  return own;
}

std::optional<Scrambling> scrambling_from(const Options& options) {
  const std::optional<int> rnti = options.integer("n-rnti", 0, 65535);
  const std::optional<int> identity = options.integer("n-id", 0, 1023);
  if (rnti && identity) {
    return Scrambling{.n_rnti = *rnti,
                      .n_id = *identity,
                      .codeword = options.integer("codeword", 0, 1).value_or(0)};
  }
  for (const char* name : {"n-rnti", "n-id", "codeword"}) {
    if (options.has(name)) {
      options.refuse(name, "scrambling needs both --n-rnti and --n-id; add what is missing");
    }
  }
  return std::nullopt;
}

}  // namespace spat
