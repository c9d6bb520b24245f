#include "host/study/pattern_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/text/words.hpp"
#include "spat/catalogue.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

bool names_a_file(const Options& options, std::string_view option) {
  const std::string name = options.has(option) ? canonical_name(options.at(option).text) : "5g";
  return name != "5g" && name != "first-bits" && name != "catalogue";
}

CodeSize size_from(const Options& options, const CodeSize& usual) {
  return {.k = options.integer("k", 1, limits::kInformationBits).value_or(usual.k),
          .n = options.integer("n", 1, limits::kSentBits).value_or(usual.n),
          .base_graph = options.integer("base-graph", 1, 2).value_or(usual.base_graph),
          .lifting = options.integer("lifting", 2, lifting_sizes().back()).value_or(0)};
}

void require_agreement(const Options& options, const Code& code, std::string_view source) {
  const CodeSize asked = size_from(options, {});
  const CodeSize fixed = size_of(code);
  const auto agree = [&](std::string_view name, int CodeSize::* field) {
    if (options.has(name) && asked.*field != fixed.*field) {
      options.refuse(name, fmt::format("{} disagrees with {}, which has {}; leave it out",
                                       asked.*field, source, fixed.*field));
    }
  };
  agree("k", &CodeSize::k);
  agree("n", &CodeSize::n);
  agree("base-graph", &CodeSize::base_graph);
  agree("lifting", &CodeSize::lifting);
}

ChosenPattern pattern_file_from(const Options& options, const CodeSize& size) {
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
  const Schedule schedule = schedule_from(options);
  CatalogueEntry entry =
      blaming(options, {"pattern"}, [&] { return catalogue_entry(size.k, size.n, schedule); });
  require_agreement(options, entry.pattern.code, "the catalogue's pattern");
  return {.file = std::move(entry.pattern), .label = "catalogue", .found_for = entry.decoder};
}

ChosenPattern named_pattern_from(const Options& options, const CodeSize& size, bool first_bits,
                                 int version) {
  if (size.lifting != 0) {
    blaming(options, {"lifting"}, [&] { return nr_mother_code(1, size.lifting); });
  }
  Code code =
      blaming(options, {"lifting", "base-graph"}, [&] { return standard_code(size, version); });
  std::string label = version == 0 ? "5g" : fmt::format("5g, rv {}", version);
  if (options.has("puncture-blocks")) {
    const auto blocks = options.integers("puncture-blocks", 0, code.mother().columns - 1);
    code = blaming(options, {"puncture-blocks"}, [&] { return first_bits_code(size, blocks); });
    label =
        blocks.empty() ? "first-bits" : fmt::format("without blocks {}", fmt::join(blocks, ","));
  } else if (first_bits) {
    code = first_bits_code(size);
    label = "first-bits";
  }
  return {.file = {.code = std::move(code), .layer_order = {}}, .label = label};
}

}  // namespace

std::string ChosenPattern::doubt_about(const Decoder& decoder) const {
  if (!found_for ||
      (found_for->rule == decoder.rule && found_for->iterations == decoder.iterations)) {
    return {};
  }
  return fmt::format(
      "the catalogue's pattern was found for {}; check its gain for this decoder with `spat "
      "compare 5g catalogue`",
      describe(*found_for));
}

Schedule schedule_from(const Options& options) {
  return static_cast<Schedule>(
      options.choice("schedule", {name_of(Schedule::kFlooding), name_of(Schedule::kLayered)}));
}

void apply_layer_order(const Options& options, PatternFile& file) {
  if (!options.has("layer-order")) {
    return;
  }
  const int rows = static_cast<int>(file.code.mother().rows.size());
  const std::string name = canonical_name(options.at("layer-order").text);
  if (name.find_first_of("0123456789") != std::string::npos) {
    file.layer_order = options.integers("layer-order", 0, rows - 1);
    blaming(options, {"layer-order"}, [&] { return complete_layer_order(file.layer_order, rows); });
  } else if (options.choice("layer-order", {"natural", "reversed"}) == 0) {
    file.layer_order.clear();
  } else {
    file.layer_order = complete_layer_order({}, rows);
    std::ranges::reverse(file.layer_order);
  }
}

ChosenPattern pattern_from(const Options& options, bool first_bits, const CodeSize& usual) {
  const std::string otherwise = first_bits ? "first-bits" : "5g";
  const std::string name =
      options.has("pattern") ? canonical_name(options.at("pattern").text) : otherwise;
  const int version = options.integer("rv", 0, 3).value_or(0);
  if (version != 0 && (name != "5g" || options.has("puncture-blocks"))) {
    options.refuse("rv", "only the 5g pattern has redundancy versions; leave one of them out");
  }
  const CodeSize size = size_from(options, usual);
  const auto choose = [&] {
    if (names_a_file(options, "pattern")) {
      return pattern_file_from(options, size);
    }
    if (size.k == 0 || size.n == 0) {
      throw InputError(fmt::format(
          "--{} is missing; name the code, as in --k 64 --n 128, or give --pattern FILE",
          size.k == 0 ? "k" : "n"));
    }
    return name == "catalogue" ? catalogue_pattern_from(options, size)
                               : named_pattern_from(options, size, name == "first-bits", version);
  };
  ChosenPattern chosen = choose();
  apply_layer_order(options, chosen.file);
  return chosen;
}

ChosenPattern baseline_from(const Options& options, const CodeSize& rival) {
  Options own = options;
  own.remove("pattern");
  own.remove("rv");
  if (options.has("baseline")) {
    own.set("pattern", options.at("baseline"));
  }
  return pattern_from(own, /*first_bits=*/false, rival);
}

ChosenPattern rival_from(const Options& options) {
  if (!names_a_file(options, "baseline")) {
    return pattern_from(options);
  }
  // Either file may be an order of blocks, which has no size of its own.
  CodeSize size;
  try {
    size = size_of(baseline_from(options).file.code);
  } catch (const InputError&) {
    if (!names_a_file(options, "pattern")) {
      throw;
    }
  }
  return pattern_from(options, /*first_bits=*/false, size);
}

}  // namespace spat
