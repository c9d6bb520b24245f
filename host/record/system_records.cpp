#include "host/record/system_records.hpp"

#include "host/code/link_fields.hpp"
#include "host/code/pattern_json.hpp"
#include "host/decoder/json.hpp"
#include "spat/version.hpp"

namespace spat {

Json record_with(std::string_view command, const Json& fields) {
  Json record{
      {"format", kResultFormat}, {"version", kVersion}, {"model", kModel}, {"command", command}};
  record.update(fields);
  return record;
}

Json code_json(const System& system) {
  const Code& code = system.code();
  const MotherCode& mother = code.mother();
  Json json{{"k", code.k()},
            {"n", code.n()},
            {"rate", code.rate()},
            {"base_graph", mother.is_5g() ? Json(mother.base_graph) : Json()},
            {"lifting", mother.lifting},
            {"fillers", code.fillers()},
            {"checks", system.graph->checks.size()},
            {"edges", system.graph->edges()}};
  if (!mother.is_5g()) {
    json.update({{"columns", mother.length()},
                 {"rows", mother.rows.size() * mother.lifting},
                 {"ones", mother.ones()},
                 {"rank", mother.length() - mother.systematic_length()}});
  }
  json["pattern"] = pattern_json({.code = code, .layer_order = system.decoder.layer_order});
  json.update(link_json(system));
  return json;
}

Json link_json(const System& system) {
  Json json = link_record(system.link);
  json["max_transmissions"] = system.code().transmissions();
  return json;
}

Json system_json(const System& system) {
  Json json = code_json(system);
  json["decoder"] = decoder_json(system.decoder);
  json["complexity"] = system.complexity();
  return json;
}

Json origin_json(const CodeOrigin& origin) {
  const auto& [matrix, versions, buffer_bits] = origin;
  Json json = Json::object();
  if (!matrix.empty()) {
    json["matrix"] = matrix;
  }
  for (const std::optional<int> version : versions) {
    json["retransmit"].push_back(version ? Json(*version) : Json("own"));
  }
  if (buffer_bits != 0) {
    json["ncb"] = buffer_bits;
  }
  return json;
}

CodeOrigin origin_of(const Json& record) {
  CodeOrigin origin{.matrix = record.value("matrix", ""), .buffer_bits = record.value("ncb", 0)};
  for (const Json& version : record.value("retransmit", Json::array())) {
    origin.versions.push_back(version.is_string() ? std::nullopt
                                                  : std::optional(version.get<int>()));
  }
  return origin;
}

}  // namespace spat
