#include "host/config/pattern_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/config/choices.hpp"
#include "host/config/design_pattern.hpp"
#include "host/config/link_options.hpp"
#include "host/config/transport_options.hpp"
#include "host/text/words.hpp"
#include "spat/catalogue.hpp"
#include "spat/limits.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

std::string_view rate_option(const Options& options) { return options.has("mcs") ? "mcs" : "rate"; }

/// That of --n, or of the rate if k is known.
std::optional<int> length_from(const Options& options, int k) {
  require_one_length(options);
  const std::optional<double> rate = rate_from(options);
  if (!rate) {
    return options.integer("n", 1, limits::kSentBits);
  }
  const int n = length_at(k, *rate, link_from(options).bits_per_symbol);
  if (n > limits::kSentBits) {
    options.refuse(rate_option(options),
                   fmt::format("that sends {} bits, and the limit is {}; raise the rate", n,
                               limits::kSentBits));
  }
  return k != 0 ? std::optional(n) : std::nullopt;
}

std::shared_ptr<const MotherCode> matrix_from(const Options& options, MatrixNotes& notes) {
  if (const Options::Value& value = options.at("matrix"); value.matrix) {
    return blaming(options, {"matrix"}, [&] { return mother_code_of(*value.matrix); });
  }
  const std::filesystem::path path = options.path("matrix");
  const MatrixFile file = read_matrix_file(
      path, {.format = choice_from(options, "matrix-format", MatrixFormat::kAuto),
             .lifting = options.integer("lifting", 1, limits::kLifting).value_or(0),
             .length = options.integer("n", 1, limits::kSentBits).value_or(0)});
  notes = {.reading = file.reading, .warning = file.warning};
  auto mother = mother_code_of(file.matrix, path.string());
  if (notes.warning.empty() && !options.has("pattern")) {
    notes.warning = design_pattern_warning(path, mother);
  }
  return mother;
}

/// Its k is 0 unless --shorten sets it.
CodeSize matrix_size_from(const Options& options, const CodeSize& usual, MatrixNotes& notes) {
  if (options.has("base-graph")) {
    options.refuse("base-graph",
                   "this is for 5G codes, and a matrix takes their place; leave it out");
  }
  CodeSize size{.k = usual.k,
                .matrix = options.has("matrix") ? matrix_from(options, notes) : usual.matrix};
  const int whole = size.matrix->systematic_length();
  if (const auto fillers = options.integer("shorten", 0, whole - 1)) {
    size.k = whole - *fillers;
  }
  size.n = length_from(options, size.k != 0 ? size.k : whole).value_or(usual.n);
  return size;
}

CodeSize size_from(const Options& options, const CodeSize& usual, MatrixNotes& notes) {
  if (options.has("matrix-format") && !options.has("matrix")) {
    options.refuse("matrix-format", "this is for --matrix; give that, or leave this out");
  }
  if (options.has("matrix") || usual.matrix) {
    return matrix_size_from(options, usual, notes);
  }
  if (options.has("shorten")) {
    options.refuse("shorten", "this is for --matrix; a 5G code has the fillers that --k leaves");
  }
  if (options.has("k") && parse_whole(options.at("k").text) > limits::kInformationBits) {
    options.refuse("k", fmt::format("a code block holds 1 to {} bits; for more, give --tbs",
                                    limits::kInformationBits));
  }
  const int k = options.integer("k", 1, limits::kInformationBits).value_or(usual.k);
  return {.k = k,
          .n = length_from(options, k).value_or(usual.n),
          .base_graph = options.integer("base-graph", 1, 2).value_or(usual.base_graph),
          .lifting = options.integer("lifting", 2, lifting_sizes().back()).value_or(0)};
}

void require_agreement(const Options& options, const Code& code, std::string_view source) {
  const auto agree = [&](std::string_view name, int fixed, std::string_view cure = "") {
    if (const auto asked = options.integer(name, 0, limits::kSentBits); asked && asked != fixed) {
      options.refuse(name, fmt::format("{} disagrees with {}, which has {}; leave it out{}", *asked,
                                       source, fixed, cure));
    }
  };
  agree("k", code.k(), code.mother().is_5g() ? "" : ", or use --shorten");
  agree("n", code.n());
  if (const auto n = length_from(options, code.k()); n && n != code.n()) {
    options.refuse(rate_option(options),
                   fmt::format("that gives n = {}, and {} has {}; leave it out", n.value_or(0),
                               source, code.n()));
  }
  agree("base-graph", code.mother().base_graph);
  agree("lifting", code.mother().lifting);
  agree("shorten", code.fillers());
}

ChosenPattern pattern_file_from(const Options& options, const CodeSize& size) {
  if (const Options::Value& value = options.at("pattern"); trim(value.text).starts_with('{')) {
    ChosenPattern chosen{.file = parse_pattern(value.text, value.origin, size), .label = "given"};
    require_agreement(options, chosen.file.code, "the pattern");
    return chosen;
  }
  const std::filesystem::path path = options.path("pattern");
  if (std::error_code error; !std::filesystem::exists(path, error)) {
    options.refuse("pattern",
                   fmt::format("there is no file '{}'; give 5g, first-bits, catalogue or the path "
                               "of a pattern file",
                               path.string()));
  }
  ChosenPattern chosen{.file = read_pattern(path, size),
                       .label = plain_line(options.at("pattern").text)};
  require_agreement(options, chosen.file.code, path.string());
  return chosen;
}

ChosenPattern catalogue_pattern_from(const Options& options, const CodeSize& size) {
  if (size.matrix) {
    options.refuse("pattern", "the catalogue is for 5G codes; leave out --matrix");
  }
  const Schedule schedule = choice_from(options, "schedule", Decoder().schedule);
  const Link link = link_from(options);
  CatalogueEntry entry = blaming(options, {"pattern"},
                                 [&] { return catalogue_entry(size.k, size.n, schedule, link); });
  require_agreement(options, entry.pattern.code, "the catalogue's pattern");
  ChosenPattern chosen{.file = std::move(entry.pattern), .label = "catalogue"};
  if (chosen.file.found_for) {
    chosen.file.found_for->link.bits_per_symbol = link.bits_per_symbol;
  } else {
    chosen.warning = fmt::format(
        "the catalogue has nothing that beats 5G for ({},{}) with {} and this schedule, so this is "
        "the 5G pattern; search with `spat optimize --method best`",
        size.k, size.n, describe(link));
  }
  return chosen;
}

ChosenPattern named_pattern_from(const Options& options, CodeSize size, bool first_bits,
                                 int version) {
  if (size.lifting != 0) {
    blaming(options, {"lifting"}, [&] { return nr_mother_code(1, size.lifting); });
  }
  const int buffer_bits = buffer_bits_from(options);
  Code code = blaming(options, {"lifting", "base-graph", "shorten", "ncb"},
                      [&] { return standard_code(size, version, buffer_bits); });
  std::string label(code.mother().standard_name());
  label += version == 0 ? "" : fmt::format(", rv {}", version);
  if (options.has("puncture-blocks")) {
    const auto blocks = options.integers("puncture-blocks", 0, code.mother().columns - 1);
    code = blaming(options, {"puncture-blocks"}, [&] { return first_bits_code(size, blocks); });
    label = blocks.empty() ? "first-bits" : "without blocks " + format_list(blocks);
  } else if (first_bits) {
    size.n = code.n();
    code = first_bits_code(size);
    label = "first-bits";
  }
  require_agreement(options, code, "the matrix");
  return {.file = {.code = std::move(code), .layer_order = {}}, .label = label};
}

void apply_layer_order(const Options& options, PatternFile& file) {
  const int rows = static_cast<int>(file.code.mother().rows.size());
  const std::string name = canonical_name(options.at("layer-order").text);
  if (name.find_first_of("0123456789") != std::string::npos) {
    file.layer_order = options.integers("layer-order", 0, rows - 1);
    blaming(options, {"layer-order"}, [&] { return complete_layer_order(file.layer_order, rows); });
  } else {
    constexpr auto kIsReversed = std::to_array<Name<bool>>(
        {{.value = false, .name = "natural"}, {.value = true, .name = "reversed"}});
    const bool reversed = named_value(options, "layer-order", kIsReversed).value_or(false);
    file.layer_order = reversed ? reversed_layer_order(rows) : std::vector<int>();
  }
}

/// A pattern's own retransmissions stand in for the first versions.
Code with_versions(const Options& options, const Code& code) {
  const std::vector<int> versions = versions_from(options);
  Code::Retransmissions later = code.retransmissions();
  std::vector<int> lengths = later.size() < versions.size()
                                 ? retransmit_lengths_from(options, limits::kSentBits)
                                 : std::vector<int>();
  for (const int length : lengths) {
    blaming(options, {"retransmit-n"}, [&] { validate(link_from(options), length); });
  }
  lengths.resize(versions.size(), code.n());
  lengths.insert(lengths.begin(), code.n());
  return blaming(options, {"retransmit"}, [&] {
    check_harq_size(lengths);
    while (later.size() < versions.size()) {
      later.push_back(redundancy_version(code, versions[later.size()], buffer_bits_from(options),
                                         lengths[later.size() + 1]));
    }
    later.resize(versions.size());
    return code.with_retransmissions(std::move(later));
  });
}

ChosenPattern code_block_pattern_from(const Options& options, bool first_bits,
                                      const CodeSize& usual) {
  const std::string otherwise = first_bits ? "first-bits" : "5g";
  const std::string name =
      options.has("pattern") ? canonical_name(options.at("pattern").text) : otherwise;
  const int version = options.integer("rv", 0, 3).value_or(0);
  if (version != 0 && ((name != "5g" && name != "original") || options.has("puncture-blocks"))) {
    options.refuse("rv", "only the 5g pattern has redundancy versions; leave one of them out");
  }
  MatrixNotes notes;
  const CodeSize size = size_from(options, usual, notes);
  const auto choose = [&] {
    if (names_a_file(options)) {
      return pattern_file_from(options, size);
    }
    if (!size.matrix && (size.k == 0 || size.n == 0)) {
      throw InputError(
          fmt::format("--{} is missing; name the code, as in --k 64 --n 128 or --k 64 --rate 1/2, "
                      "or give --pattern FILE or --matrix FILE",
                      size.k == 0 ? "k" : "n"));
    }
    return name == "catalogue" ? catalogue_pattern_from(options, size)
                               : named_pattern_from(options, size, name == "first-bits", version);
  };
  ChosenPattern chosen = choose();
  chosen.matrix = notes;
  apply_pattern_options(options, chosen.file);
  return chosen;
}

/// The pattern is chosen for each length of code block.
ChosenPattern transport_pattern_from(const Options& options,
                                     const std::shared_ptr<const MotherCode>& matrix) {
  if (options.has("shorten")) {
    options.refuse("shorten", "the transport block sets the k of its code blocks; leave it out");
  }
  const TransportSizes sizes = transport_sizes_from(options);
  const int k = sizes.segmentation.code_block_k();
  std::vector<ChosenPattern> each;
  std::vector<TransportBlock::Group> groups;
  for (const auto& [lengths, count] : sizes.groups) {
    const int n = lengths.front();
    each.push_back(code_block_pattern_from(
        code_block_options(options, lengths), /*first_bits=*/false,
        {.k = k, .n = n, .base_graph = sizes.segmentation.base_graph, .matrix = matrix}));
    const Code& code = each.back().file.code;
    if (code.k() != k || code.n() != n) {
      options.refuse("pattern",
                     fmt::format("it is for ({},{}), and a code block is ({},{}); give a pattern "
                                 "for that size, or an order of blocks, which serves any",
                                 code.k(), code.n(), k, n));
    }
    groups.push_back({.code = code, .count = count});
  }
  each.front().transport = blaming(options, {"retransmit"}, [&] {
    return std::make_shared<TransportBlock>(sizes.segmentation, std::move(groups));
  });
  return std::move(each.front());
}

}  // namespace

void ChosenPattern::warn_of_source(Monitor& monitor) const {
  for (const std::string& message : {matrix.warning, warning}) {
    if (!message.empty()) {
      monitor.warn(message);
    }
  }
}

void ChosenPattern::warn_of_unused_weights(const Decoder& decoder, Monitor& monitor) const {
  const auto warn = [&](std::string_view key, Rule rule) {
    monitor.warn(
        fmt::format("the key '{}' of the pattern {} has no effect under --rule {}; add --rule {}",
                    key, label, name_of(decoder.rule), name_of(rule)));
  };
  const Correction correction = traits_of(decoder.rule).correction;
  if ((file.offset || !file.offsets.empty()) && correction != Correction::kOffset) {
    warn(file.offsets.empty() ? "offset" : "offsets", Rule::kOffsetMinSum);
  }
  if ((file.scale || !file.scales.empty()) && correction != Correction::kScale) {
    warn(file.scales.empty() ? "scale" : "scales", Rule::kNormalizedMinSum);
  }
}

void ChosenPattern::warn_of_other_use(const System& system, Monitor& monitor) const {
  warn_of_unused_weights(system.decoder, monitor);
  if (!file.found_for) {
    return;
  }
  const auto& [decoder, link, order] = *file.found_for;
  if (decoder.rule != system.decoder.rule || decoder.schedule != system.decoder.schedule ||
      decoder.iterations != system.decoder.iterations || link != system.link) {
    monitor.warn(fmt::format(
        "{} was found for {} ({}), and this is {} ({}); give those flags, or check its gain here "
        "with `spat compare`",
        label == "catalogue" ? "the catalogue's pattern" : "the pattern " + label,
        describe(decoder), describe(link), describe(system.decoder), describe(system.link)));
  }
}

bool names_a_file(const Options& options) {
  const std::string name =
      options.has("pattern") ? canonical_name(options.at("pattern").text) : "5g";
  return name != "5g" && name != "original" && name != "first-bits" && name != "catalogue";
}

void apply_pattern_options(const Options& options, PatternFile& file) {
  if (options.has("layer-order") &&
      (file.layer_order.empty() || !options.at("layer-order").is_fallback)) {
    apply_layer_order(options, file);
  }
  if (options.has("retransmit")) {
    file.code = with_versions(options, file.code);
  }
  // Refuses lengths that have no versions.
  retransmit_lengths_from(options, limits::kTransportSentBits);
}

ChosenPattern pattern_from(const Options& options, bool first_bits, const CodeSize& usual) {
  return names_a_transport_block(options) ? transport_pattern_from(options, usual.matrix)
                                          : code_block_pattern_from(options, first_bits, usual);
}

}  // namespace spat
