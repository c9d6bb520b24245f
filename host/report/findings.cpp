#include "host/report/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/report/records.hpp"
#include "host/report/search_tables.hpp"

namespace spat {
namespace {

/// The decoder under which a result is compared with others: what a pattern's file set in it is
/// part of the pattern.
const Json& given_decoder(const Json& result) {
  return (result.contains("standard") ? result.at("standard") : result).at("decoder");
}

/// That part, as text.
std::string tuning_of(const Json& result) {
  std::string tuning;
  for (const char* name : {"layer_order", "offset", "scale"}) {
    const Json own = result.contains("decoder") ? result.at("decoder").value(name, Json()) : Json();
    tuning += own.is_null() || own == given_decoder(result).at(name) ? "" : own.dump();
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

/// Files the parts of one result.
class Filer {
 public:
  Filer(CodeFindings& findings, const Json& result)
      : findings_(findings),
        decoder_(decoder_from(given_decoder(result))),
        seed_(result.at("seed")) {}

  void add_curve(std::size_t pattern, const Json& points, bool from_search) {
    if (points.empty()) {
      return;
    }
    Comparison& comparison = findings_.curves.at(decoder_json(decoder_).dump(),
                                                 [&] { return Comparison{.decoder = decoder_}; });
    Trace& trace = trace_of(comparison, pattern);
    if (trace.rows.empty() || (trace.from_search && !from_search)) {
      trace = {.pattern = pattern, .seed = seed_, .from_search = from_search};
    }
    for (const Json& point : points) {
      if (trace.from_search == from_search) {
        add_counts(trace, point.at("snr_db"), point);
      }
    }
  }

  void add_operating_point(std::size_t pattern, int iterations, double target_bler,
                           const Json& from) {
    if (from.at("snr_db").is_null()) {
      return;
    }
    Json row{{"iterations", iterations}, {"target_bler", target_bler}};
    for (const char* name : {"snr_db", "snr_low", "snr_high", "esn0_db", "ebn0_db"}) {
      row[name] = from.at(name);
    }
    const auto width = [](const Json& one) {
      return one.at("snr_high").get<double>() - one.at("snr_low").get<double>();
    };
    Json& kept = trace_of(findings_.operating_points, target_bler, pattern).rows[iterations];
    if (kept.is_null() || width(row) < width(kept)) {
      kept = std::move(row);
    }
  }

  void add_convergence(std::size_t pattern, const Json& result) {
    for (const Json& row : result.at("iterations")) {
      add_counts(trace_of(findings_.convergences, result.at("snr_db"), pattern),
                 row.at("iteration"), row);
    }
  }

 private:
  static void add_counts(Trace& trace, double x, const Json& row) {
    Json& kept = trace.rows[x];
    if (kept.is_null() || kept.at("frames") < row.at("frames")) {
      kept = row;
    }
  }

  Trace& trace_of(Comparison& comparison, std::size_t pattern) const {
    return comparison.traces.at({pattern, seed_},
                                [&] { return Trace{.pattern = pattern, .seed = seed_}; });
  }

  Trace& trace_of(std::map<std::string, std::map<double, Comparison>>& comparisons, double setting,
                  std::size_t pattern) const {
    Comparison& comparison = comparisons[algorithm_key(decoder_)][setting];
    comparison.decoder = decoder_;
    comparison.setting = setting;
    return trace_of(comparison, pattern);
  }

  CodeFindings& findings_;
  Decoder decoder_;
  std::uint64_t seed_;
};

void add_result(CodeFindings& findings, std::size_t pattern, Json result) {
  const std::string command = result.at("command");
  if (command == "code" || command == "predict") {
    return;
  }
  Filer filer(findings, result);
  if (command == "simulate") {
    filer.add_curve(pattern, result.at("points"), false);
  } else if (command == "operating-point") {
    for (const Json& row : result.at("operating_points")) {
      filer.add_operating_point(pattern, row.at("iterations"), row.at("target_bler"), row);
    }
  } else if (command == "convergence") {
    filer.add_convergence(pattern, result);
  } else if (command == "compare") {
    findings.gains.push_back({.pattern = pattern, .result = std::move(result)});
  } else if (command == "optimize") {
    for (const auto& [index, name] :
         {std::pair(kStandardPattern, "baseline"), {pattern, "found"}}) {
      filer.add_curve(index, result.at(name).at("points"), true);
      filer.add_operating_point(index, result.at("decoder").at("iterations"),
                                result.at("target_bler"), result.at(name));
    }
    findings.searches.push_back({.pattern = pattern, .result = std::move(result)});
  }
}

Code code_of(const Json& pattern, const StoredWork& work) {
  const auto matrix = work.matrices.find(pattern.value(Json::json_pointer("/matrix/digest"), ""));
  return pattern_from_json(pattern,
                           {.matrix = matrix != work.matrices.end() ? matrix->second : nullptr})
      .code;
}

Code standard_of(const Json& result, const Code& code, const StoredWork& work) {
  const Json standard = result.value("standard", Json::object());
  if (standard.contains("pattern")) {
    return code_of(standard.at("pattern"), work);
  }
  CodeSize size = size_of(code);
  size.lifting = standard.value("lifting", size.lifting);
  return standard_code(size);
}

std::string setting_of(const Json& result, const Code& code) {
  std::vector<std::string> parts;
  if (result.contains("matrix")) {
    parts.push_back(result.at("matrix"));
  }
  if (link_of(result) != Link()) {
    parts.push_back(describe(link_of(result)));
  }
  parts.push_back(describe_harq(result, code));
  std::erase(parts, "");
  return fmt::to_string(fmt::join(parts, ", "));
}

}  // namespace

const Trace* Comparison::baseline(std::uint64_t seed) const {
  if (const Trace* same = traces.find({kStandardPattern, seed})) {
    return same;
  }
  const auto any = std::ranges::find(traces.items(), kStandardPattern, &Trace::pattern);
  return any != traces.items().end() ? &*any : nullptr;
}

std::string CodeFindings::order_of(const Decoder& decoder) const {
  return describe_order(decoder,
                        static_cast<int>(pattern(kStandardPattern).code.mother().rows.size()));
}

std::string CodeFindings::standard_under(const Decoder& decoder) const {
  return standard_name() + in_order(order_of(decoder));
}

std::string algorithm_key(Decoder decoder) {
  decoder.iterations = 0;
  return decoder_json(decoder).dump();
}

Ordered<std::string, CodeFindings> sort_results(const StoredWork& work) {
  Ordered<std::string, CodeFindings> codes;
  for (const StoredResult& stored : work.results) {
    StopScope::throw_if_stopped();
    Json result = Json::parse(stored.json);
    const Code code = code_of(result.at("pattern"), work);
    const Code standard = standard_of(result, code, work);
    const Link link = link_of(result);
    const int model = result.value("model", 1);
    const std::string key =
        fmt::format("{} {} {}", model, pattern_json({.code = standard}).dump(), describe(link));
    CodeFindings& findings = codes.at(key, [&] {
      CodeFindings fresh{.model = model, .link = link, .setting = setting_of(result, code)};
      add_pattern(fresh, standard, std::string(code.mother().standard_name()));
      return fresh;
    });
    const std::size_t pattern = add_pattern(findings, code, stored.label, tuning_of(result));
    add_result(findings, pattern, std::move(result));
  }
  return codes;
}

}  // namespace spat
