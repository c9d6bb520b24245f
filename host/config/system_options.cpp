#include "host/config/system_options.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "host/code/pattern_json.hpp"
#include "host/config/choices.hpp"
#include "host/config/option_table.hpp"
#include "host/decoder/fields.hpp"
#include "host/text/loose_lists.hpp"
#include "host/text/words.hpp"
#include "spat/baseline.hpp"

namespace spat {
namespace {

Weights weights_of(const Options& options, const std::string& flag) {
  const std::string& text = options.at(flag).text;
  // Lists within the list are by layer, as in a pattern file.
  const Json list =
      std::ranges::count(text, '[') > 1
          ? Json::parse(strict_text(text, options.at(flag).origin, Syntax::kJson, limits::kWeights),
                        nullptr, /*allow_exceptions=*/false)
          : Json(options.reals(flag));
  return blaming(options, {flag}, [&] {
    return weights_from(list.is_discarded() ? Json(plain_line(text)) : list, flag);
  });
}

template <class Value>
void read_option(const Options& options, const Field& field, Value& value) {
  const std::string flag = flag_of(field);
  if constexpr (NamedEnum<Value>) {
    value = choice_from(options, flag, value);
  } else if constexpr (std::is_same_v<Value, bool>) {
    value = options.has(flag) ? options.is_on(flag) : value;
  } else if constexpr (std::is_same_v<Value, int>) {
    value = options.integer(flag, static_cast<int>(field.least), static_cast<int>(field.most))
                .value_or(value);
  } else if constexpr (std::is_same_v<Value, double>) {
    value = options.real(flag, field.least, field.most).value_or(value);
  } else if constexpr (std::is_same_v<Value, Weights>) {
    value = options.has(flag) ? weights_of(options, flag) : value;
  } else {
    // The layer order depends on the code, and comes with the pattern.
    static_assert(std::is_same_v<Value, decltype(Decoder::layer_order)>);
  }
}

void require_fitting_widths(const Options& options, const Decoder& decoder) {
  const FixedPoint& given = decoder.fixed_point;
  const auto require = [&](std::string_view name, int bits, int limit, std::string_view holder) {
    if (bits > limit) {
      options.refuse(name,
                     fmt::format("{} bits do not fit in {}; use 2 to {}", bits, holder, limit));
    }
  };
  // Floating point ignores the widths, but they must make sense.
  const Precision storage = decoder.precision == Precision::kI8 ? Precision::kI8 : Precision::kI16;
  require("posterior-bits", given.posterior_bits, integer_bits(storage), name_of(storage));
  const int most = given.posterior_bits != 0 ? given.posterior_bits : integer_bits(storage);
  const std::string_view holder = given.posterior_bits != 0 ? "the posteriors" : name_of(storage);
  require("channel-bits", given.channel_bits, most, holder);
  require("message-bits", given.message_bits, most, holder);
}

Decoder decoder_for(const Options& options, const PatternFile& pattern,
                    std::optional<int> iterations) {
  Decoder decoder{.layer_order = pattern.layer_order,
                  .offsets = options.has("offset") ? Weights() : pattern.offsets,
                  .scales = options.has("scale") ? Weights() : pattern.scales};
  decoder.offset = pattern.offset.value_or(decoder.offset);
  decoder.scale = pattern.scale.value_or(decoder.scale);
  for_each_field(decoder, [&](const Field& field, auto& value) {
    if (!iterations || field.key != "iterations") {
      read_option(options, field, value);
    }
  });
  decoder.iterations = iterations.value_or(decoder.iterations);
  require_fitting_widths(options, decoder);
  blaming(options, {"offsets", "scales"}, [&] {
    validate(Decoder{.offsets = decoder.offsets, .scales = decoder.scales},
             static_cast<int>(pattern.code.mother().rows.size()));
  });
  const double rate = pattern.code.overall_rate();
  if (integer_bits(decoder.precision) == 0) {
    decoder.fixed_point = {};
  } else if (options.has("scale") || pattern.scale) {
    // A scale that is given stands, even where it is floating point's default.
    decoder.fixed_point = fixed_point_of(decoder, rate);
  }
  return with_defaults(decoder, rate);
}

void warn_of_fixed_point(const Decoder& decoder, Monitor& monitor) {
  const FixedPoint fixed = fixed_point_of(decoder);
  if (decoder.schedule == Schedule::kLayered && fixed.posterior_bits < fixed.message_bits + 2) {
    monitor.warn(fmt::format(
        "with {}-bit messages and {}-bit posteriors, a layered decoder may fail at any SNR; give "
        "the posteriors two bits more than the messages",
        fixed.message_bits, fixed.posterior_bits));
  }
  for (const double offset : distinct_offsets(decoder)) {
    if (!is_whole_in_steps(offset, fixed.llr_step)) {
      monitor.warn(fmt::format("the offset {} is no whole number of steps, and acts as {:g}",
                               offset, std::round(offset / fixed.llr_step) * fixed.llr_step));
      return;
    }
  }
}

}  // namespace

std::vector<int> iteration_counts_from(const Options& options) {
  if (!options.has("iterations")) {
    return {Decoder().iterations};
  }
  std::vector<int> counts = options.integers("iterations", 0, limits::kIterations);
  if (counts.empty()) {
    options.refuse("iterations", "the list is empty; write 10, or 5,10, or start:step:stop");
  }
  return counts;
}

System system_from(const Options& options, const ChosenPattern& chosen,
                   std::optional<int> iterations) {
  const PatternFile& pattern = chosen.file;
  const Link link = link_from(options);
  blaming(options, {"modulation", "mcs"}, [&] { validate(link, pattern.code.n()); });
  const Decoder decoder = decoder_for(options, pattern, iterations);
  return blaming(options, {"precision"}, [&] {
    return chosen.transport ? System(chosen.transport, decoder, link)
                            : System(pattern.code, decoder, link);
  });
}

Standard standard_from(const Options& options, const System& system) {
  const MotherCode& mother = system.code().mother();
  const int usual_graph = system.transport ? system.transport->segmentation().base_graph : 0;
  PatternFile file{
      .code = baseline_code(
          system.code(), {.base_graph = options.has("base-graph") ? mother.base_graph : usual_graph,
                          .lifting = options.has("lifting") ? mother.lifting : 0,
                          .buffer_bits = buffer_bits_from(options),
                          .versions = versions_from(options)})};
  apply_pattern_options(options, file);
  return {.code = file.code, .decoder = decoder_for(options, file, system.decoder.iterations)};
}

void warn_of_decoder_options(const Options& options, Decoder decoder, Monitor& monitor) {
  std::set<std::string_view> in_effect;
  for_each_field(decoder, [&](const Field& field, const auto& /*value*/) {
    if (field.applies) {
      in_effect.insert(field.sets.empty() ? field.key : field.sets);
    }
  });
  for_each_field(decoder, [&](const Field& field, const auto& /*value*/) {
    if (!in_effect.contains(field.sets.empty() ? field.key : field.sets) && !field.needs.empty() &&
        options.has(flag_of(field))) {
      monitor.warn(fmt::format("{} has no effect without {}", options.at(flag_of(field)).origin,
                               field.needs));
    }
  });
  if (integer_bits(decoder.precision) != 0) {
    warn_of_fixed_point(decoder, monitor);
  }
}

}  // namespace spat
