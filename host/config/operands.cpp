#include "host/config/operands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "host/config/subject.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"

namespace spat {
namespace {

constexpr std::array<std::string_view, 3> kMatrixOptions{"matrix-format", "lifting", "shorten"};

bool describes_a_system(const OptionSpec& spec) {
  return belongs(spec, {OptionGroup::kCode, OptionGroup::kTransport, OptionGroup::kDecoder,
                        OptionGroup::kLink});
}

/// Whether both have this option from the same flag or line.
bool share(const Options& one, const Options& other, std::string_view name) {
  return one.has(name) && other.has(name) && one.at(name).origin == other.at(name).origin;
}

/// One side before its code is known. Its `pattern` is a name or a pattern file, if it has one.
struct Side {
  [[nodiscard]] std::string pattern_name() const {
    return options.has("pattern") ? canonical_name(options.at("pattern").text) : "";
  }

  Options options;
  /// Of a config or matrix file; otherwise empty.
  std::string label;
  bool is_config = false;
};

/// The file's own keys come first, and the flags fill in the rest.
Options with_config(const std::filesystem::path& path, Options flags) {
  const Options config = read_config(path);
  Options options;
  for (const OptionSpec& spec : option_table()) {
    if (describes_a_system(spec) && config.has(spec.name)) {
      options.set(spec.name, config.at(spec.name));
    }
  }
  if (options.has("matrix")) {
    flags.remove("base-graph");
  }
  options.fill_from(flags);
  return options;
}

/// No matrix format has both of a pattern file's marks.
bool holds_a_pattern(const std::filesystem::path& path) {
  if (canonical_name(path.extension().string()) == ".json") {
    return true;
  }
  const std::string text = canonical_name(plain_text(read_file(path)));
  return text.find('{') != std::string::npos && text.find("format") != std::string::npos;
}

Side side_from(Options options) {
  if (!names_a_file(options) || trim(options.at("pattern").text).starts_with('{')) {
    return {.options = std::move(options)};
  }
  const Options::Value operand = options.at("pattern");
  const std::filesystem::path path = options.path("pattern");
  if (std::error_code error; !std::filesystem::exists(path, error)) {
    options.refuse(
        "pattern",
        fmt::format("there is no file '{}'; give 5g, first-bits, catalogue or the path of "
                    "a pattern, matrix or config file",
                    path.string()));
  }
  const bool is_config = canonical_name(path.extension().string()) == ".toml";
  if (!is_config && holds_a_pattern(path)) {
    return {.options = std::move(options)};
  }
  options.remove("pattern");
  if (is_config) {
    options = with_config(path, options);
  } else {
    options.remove("base-graph");
    options.remove("matrix");
    options.set("matrix", operand);
  }
  return {.options = std::move(options), .label = plain_line(operand.text), .is_config = is_config};
}

Options baseline_options(Options options) {
  options.remove("pattern");
  options.remove("rv");
  if (options.has("baseline")) {
    options.set("pattern", options.at("baseline"));
  }
  return options;
}

/// A side that is no config takes the other's link. Flags about a matrix are for the side with one.
void align(Side& side, const Side& other) {
  const auto take = [&](const Options& from, std::string_view name) {
    if (!side.options.has_alike(name) && from.has(name)) {
      side.options.set(name, from.at(name));
    }
  };
  // A transport block is more than the size of a code, so a side without one takes its options.
  if (!side.options.has_alike("k") && names_a_transport_block(other.options)) {
    Options sizes;
    for (const OptionSpec& spec : option_table()) {
      if (other.options.has(spec.name) &&
          (spec.group == OptionGroup::kTransport || spec.sets == "n" || spec.name == "mcs-table")) {
        sizes.set(spec.name, other.options.at(spec.name));
      }
    }
    side.options.fill_from(sizes);
  }
  for (const std::string_view name :
       {"modulation", "channel", "demapper", "retransmit", "retransmit-n", "ncb"}) {
    if (!side.is_config && !(name == "modulation" && side.options.has("mcs"))) {
      take(without_length(other.options), name);
    }
  }
  for (const std::string_view name : kMatrixOptions) {
    if (other.options.has("matrix") && !side.options.has("matrix") &&
        share(side.options, other.options, name)) {
      side.options.remove(name);
    }
  }
}

/// What a side may take from the code of the other, which has this size.
CodeSize size_to_follow(const Side& side, const Side& other, const CodeSize& size,
                        bool is_baseline) {
  if (side.options.has("matrix") && !share(side.options, other.options, "matrix")) {
    // Neither of two matrices is cut to the length that the other happens to have.
    const bool is_chosen =
        !other.options.has("matrix") || other.options.has_alike("n") || names_a_file(other.options);
    return {.n = is_chosen ? size.n : 0};
  }
  const std::string name = side.pattern_name();
  const bool says_nothing = is_baseline && !side.options.has_alike("pattern");
  const bool has_own_matrix = other.options.has("matrix") && !side.options.has("matrix");
  const bool keeps_to_5g = side.is_config || (has_own_matrix && name.empty() && !says_nothing);
  return keeps_to_5g && name != "original" ? CodeSize{.k = size.k, .n = size.n} : size;
}

ChosenPattern standard_pattern(Options options, CodeSize other) {
  if (other.k == 0 && options.has("matrix")) {
    Options plain = options;
    plain.remove("pattern");
    other = size_of(pattern_from(plain).file.code);
  }
  if (other.k > limits::kInformationBits && options.has("pattern")) {
    options.refuse(
        "pattern",
        fmt::format("5G has no code with k = {}; for the matrix's own pattern, write original",
                    other.k));
  }
  if (options.has("matrix") || other.matrix) {
    for (const std::string_view name : kMatrixOptions) {
      options.remove(name);
    }
    options.remove("matrix");
  }
  return pattern_from(options, /*first_bits=*/false, {.k = other.k, .n = other.n});
}

/// `other` is empty, or what size_to_follow() gives.
ChosenPattern pattern_beside(const Side& side, const CodeSize& other) {
  const Options& options = side.options;
  const std::string name = side.pattern_name();
  if (names_a_transport_block(options) && name != "5g" && name != "catalogue") {
    return pattern_from(options, /*first_bits=*/false,
                        {.matrix = name == "original" ? other.matrix : nullptr});
  }
  if (name == "5g" || name == "catalogue" ||
      !(options.has_alike("pattern") || options.has("matrix") || other.matrix)) {
    return standard_pattern(options, other);
  }
  if (names_a_file(options) && other.matrix && !options.has("matrix")) {
    try {
      return pattern_from(options, /*first_bits=*/false, {.k = other.k, .n = other.n});
    } catch (const InputError&) {
      // The file does not hold its matrix, so that must be the other's.
      return pattern_from(options, /*first_bits=*/false, other);
    }
  }
  return pattern_from(options, /*first_bits=*/false, other);
}

/// The baseline's, where it has one by itself.
CodeSize size_of_baseline(const Side& baseline, const Side& rival,
                          const PatternReference& reference) {
  if (reference.found) {
    return size_of(reference.found->code);
  }
  const bool has_own_matrix =
      baseline.options.has("matrix") && !share(baseline.options, rival.options, "matrix");
  if (!names_a_file(baseline.options) && !baseline.is_config && !has_own_matrix) {
    return {};
  }
  try {
    return size_of(pattern_beside(baseline, {}).file.code);
  } catch (const InputError&) {
    // An order of blocks, or a config with only a decoder, takes its size from the other file.
    if (!names_a_file(rival.options) && rival.label.empty()) {
      throw;
    }
    return {};
  }
}

Operand operand_of(const Side& side, const PatternReference& reference, const CodeSize& other) {
  return {.options = side.options, .pattern = referred_pattern(side.options, reference, [&] {
                                     ChosenPattern chosen = pattern_beside(side, other);
                                     chosen.label = side.label.empty() ? chosen.label : side.label;
                                     return chosen;
                                   })};
}

}  // namespace

Operands operands_from(const Options& options, const StepPatterns& step, Monitor& monitor) {
  Side baseline = side_from(step.baseline_options.value_or(baseline_options(options)));
  Side rival = side_from(options);
  align(baseline, rival);
  align(rival, baseline);
  for (const OptionSpec& spec : option_table()) {
    if (baseline.is_config && rival.is_config && describes_a_system(spec) &&
        spec.name != "pattern" && options.has(spec.name) &&
        !share(options, baseline.options, spec.name) && !share(options, rival.options, spec.name)) {
      monitor.warn(fmt::format("{} has no effect, since both config files set it",
                               options.at(spec.name).origin));
    }
  }
  const CodeSize known = size_of_baseline(baseline, rival, step.baseline);
  Operand second = operand_of(rival, step.pattern,
                              size_to_follow(rival, baseline, known, /*is_baseline=*/false));
  Operand first = operand_of(
      baseline, step.baseline,
      size_to_follow(baseline, rival, size_of(second.pattern.file.code), /*is_baseline=*/true));
  return {.baseline = std::move(first), .rival = std::move(second)};
}

}  // namespace spat
