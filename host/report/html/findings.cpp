#include "host/report/html/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/code/pattern_json.hpp"
#include "host/decoder/json.hpp"
#include "host/report/terminal/search_tables.hpp"
#include "host/report/terminal/tables.hpp"
#include "spat/stop.hpp"

namespace spat {
namespace {

/// What a pattern's file set in the decoder, as text. That is part of the pattern, and the result
/// is compared with others under the baseline's decoder.
std::string tuning_of(const StoredResult& result) {
  const Decoder& own = result.decoder;
  const Decoder& given = result.standard.decoder;
  std::string tuning;
  if (own.layer_order != given.layer_order) {
    tuning += fmt::format("[{}]", fmt::join(own.layer_order, ","));
  }
  if (own.offset != given.offset || own.scale != given.scale ||
      own.effective_weights() != given.effective_weights()) {
    tuning += fmt::format("{} {} {}", own.offset, own.scale, Json(own.effective_weights()).dump());
  }
  return tuning;
}

/// With BPSK the order of sending changes no result, so it makes no other pattern.
std::size_t add_pattern(CodeFindings& findings, const Code& code, const std::string& label,
                        const std::string& tuning = "") {
  std::vector<int> sent = code.sent();
  if (findings.link.bits_per_symbol == 1) {
    std::ranges::sort(sent);
  }
  const std::string key =
      pattern_json(
          {.code = code.with_sent(std::move(sent)).with_retransmissions(code.retransmissions())})
          .dump() +
      tuning;
  return findings.patterns.index_of(key, [&] {
    const int uses = ++findings.label_uses[label];
    return NamedPattern{.label = uses == 1 ? label : fmt::format("{} #{}", label, uses),
                        .code = code};
  });
}

/// Sorts the rows of one result into its code's traces. It has a call for each kind of Measurement.
class RowSorter {
 public:
  RowSorter(CodeFindings& findings, const StoredResult& result, std::size_t pattern)
      : findings_(findings),
        result_(result),
        decoder_(result.standard.decoder),
        pattern_(pattern) {}

  void operator()(const NoMeasurement& /*nothing*/) {}

  void operator()(const StoredCurve& curve) {
    add_curve(pattern_, curve.points, /*from_search=*/false);
  }

  void operator()(const StoredFloor& floor) {
    add_curve(pattern_, floor.points, /*from_search=*/false);
    findings_.floors.push_back({.pattern = pattern_, .result = &result_, .measurement = &floor});
  }

  void operator()(const StoredOperatingPoints& points) {
    for (const OperatingRow& row : points.rows) {
      add_operating_point(pattern_, row);
    }
  }

  void operator()(const StoredConvergence& convergence) {
    for (const IterationRow& row : convergence.rows) {
      add_counts(trace_of(findings_.convergences, convergence.snr_db, pattern_), row.iteration,
                 row);
    }
  }

  void operator()(const StoredGains& gains) {
    findings_.gains.push_back({.pattern = pattern_, .result = &result_, .measurement = &gains});
  }

  void operator()(const StoredComparison& comparison) { (*this)(comparison.gains); }

  void operator()(const StoredSearch& search) {
    for (const auto& [pattern, side] :
         {std::pair(kStandardPattern, &search.baseline), {pattern_, &search.found}}) {
      add_curve(pattern, side->points, /*from_search=*/true);
      add_operating_point(pattern, {.iterations = result_.decoder.iterations,
                                    .target_bler = search.gains.target_bler,
                                    .crossing = side->crossing});
    }
    findings_.searches.push_back({.pattern = pattern_, .result = &result_, .measurement = &search});
  }

 private:
  void add_curve(std::size_t pattern, std::span<const PointRow> points, bool from_search) {
    if (points.empty()) {
      return;
    }
    Comparison<PointRow>& comparison = findings_.curves.at(
        decoder_json(decoder_).dump(), [&] { return Comparison<PointRow>{.decoder = decoder_}; });
    Trace<PointRow>& trace = trace_of(comparison, pattern);
    if (trace.rows.empty() || (trace.from_search && !from_search)) {
      trace = {.pattern = pattern, .seed = result_.seed, .from_search = from_search};
    }
    for (const PointRow& point : points) {
      if (trace.from_search == from_search) {
        PointRow& kept = trace.rows.try_emplace(point.snrs.snr_db, point).first->second;
        kept = point.is_better_than(kept) ? point : kept;
      }
    }
  }

  void add_operating_point(std::size_t pattern, const OperatingRow& row) {
    if (!row.crossing.snr_db.is_known()) {
      return;
    }
    auto& rows = trace_of(findings_.operating_points, row.target_bler, pattern).rows;
    OperatingRow& kept = rows.try_emplace(row.iterations, row).first->second;
    kept = row.crossing.snr_db.is_better_than(kept.crossing.snr_db) ? row : kept;
  }

  template <class Row>
  static void add_counts(Trace<Row>& trace, double x, const Row& row) {
    if (Row& kept = trace.rows.try_emplace(x, row).first->second;
        kept.rates.frames < row.rates.frames) {
      kept = row;
    }
  }

  template <class Row>
  Trace<Row>& trace_of(Comparison<Row>& comparison, std::size_t pattern) const {
    comparison.name = result_.names.decoder.empty() ? comparison.name : result_.names.decoder;
    return comparison.traces.at({pattern, result_.seed}, [&] {
      return Trace<Row>{.pattern = pattern, .seed = result_.seed};
    });
  }

  template <class Row>
  Trace<Row>& trace_of(Comparisons<Row>& comparisons, double setting, std::size_t pattern) const {
    Comparison<Row>& comparison = comparisons[algorithm_key(decoder_)][setting];
    comparison.decoder = decoder_;
    comparison.setting = setting;
    return trace_of(comparison, pattern);
  }

  CodeFindings& findings_;
  const StoredResult& result_;
  const Decoder& decoder_;
  std::size_t pattern_;
};

void take_names(CodeFindings& findings, const StoredResult& result, std::size_t pattern) {
  const Names& names = result.names;
  if (!names.code.empty()) {
    findings.names.insert(names.code);
  }
  findings.decoder_names[names.decoder].insert(algorithm_key(result.standard.decoder));
  if (pattern == kStandardPattern && !names.pattern.empty() &&
      findings.label_uses[names.pattern]++ == 0) {
    findings.patterns[pattern].label = names.pattern;
  }
  findings.axis = result.axis != SnrAxis::kSnr ? result.axis : findings.axis;
}

std::string setting_of(const StoredResult& result) {
  std::vector<std::string> parts{result.origin.matrix,
                                 result.link != Link() ? describe(result.link) : "",
                                 describe_sending(result)};
  std::erase(parts, "");
  return fmt::to_string(fmt::join(parts, ", "));
}

}  // namespace

std::string CodeFindings::order_of(const Decoder& decoder) const {
  return describe_order(decoder,
                        static_cast<int>(pattern(kStandardPattern).code.mother().rows.size()));
}

std::string CodeFindings::standard_under(const Decoder& decoder) const {
  return standard_name() + in_order(order_of(decoder));
}

std::string CodeFindings::title_of(const std::string& name, const Decoder& decoder,
                                   bool with_iterations) const {
  const std::string description = with_iterations ? describe(decoder) : describe_algorithm(decoder);
  if (name.empty() || decoder_names.at(name).size() > 1) {
    return name.empty() ? description : fmt::format("{}, {}", name, description);
  }
  return name + description.substr(describe_algorithm(decoder).size());
}

std::string describe_sending(const StoredResult& result) {
  const std::string harq = describe_harq(result.origin, result.size.lengths);
  return result.size.code_blocks == 0 ? harq
                                      : "transport block" + (harq.empty() ? "" : ", " + harq);
}

std::string algorithm_key(Decoder decoder) {
  decoder.iterations = 0;
  return decoder_json(decoder).dump();
}

Ordered<std::string, CodeFindings> sort_results(const StoredWork& work) {
  Ordered<std::string, CodeFindings> codes;
  for (const StoredResult& result : work.results) {
    StopScope::throw_if_stopped();
    const Code& standard = result.standard.code;
    const std::string key =
        fmt::format("{} {} {} {} {}", result.model, pattern_json({.code = standard}).dump(),
                    describe(result.link), result.size.k, fmt::join(result.size.lengths, ","));
    CodeFindings& findings = codes.at(key, [&] {
      CodeFindings fresh{.model = result.model,
                         .size = result.size,
                         .link = result.link,
                         .setting = setting_of(result)};
      add_pattern(fresh, standard, std::string(standard.mother().standard_name()));
      return fresh;
    });
    const std::size_t pattern = add_pattern(findings, result.code, result.label, tuning_of(result));
    take_names(findings, result, pattern);
    std::visit(RowSorter(findings, result, pattern), result.measurement);
  }
  return codes;
}

}  // namespace spat
