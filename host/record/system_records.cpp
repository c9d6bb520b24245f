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
  Json json{{"k", system.k()},
            {"n", system.n()},
            {"rate", system.rate()},
            {"base_graph", mother.is_5g() ? Json(mother.base_graph) : Json()},
            {"lifting", mother.lifting},
            {"fillers", code.fillers()},
            {"checks", system.checks()},
            {"edges", system.edges()}};
  json.update(transport_json(system));
  if (!mother.is_5g()) {
    json.update({{"columns", mother.length()},
                 {"rows", mother.rows.size() * mother.lifting},
                 {"ones", mother.ones()},
                 {"rank", mother.length() - mother.systematic_length()}});
  }
  json["pattern"] = pattern_json({.code = code, .layer_order = system.decoder.layer_order});
  json.update(link_json(system));
  if (const std::vector<int> lengths = system.lengths();
      std::ranges::count(lengths, system.n()) != std::ssize(lengths)) {
    json["retransmit_n"] = std::span(lengths).subspan(1);
  }
  return json;
}

Json transport_json(const System& system) {
  if (!system.transport) {
    return Json::object();
  }
  const Segmentation& cut = system.transport->segmentation();
  std::vector<int> lengths;
  for (const auto& [code, count] : system.transport->groups()) {
    lengths.insert(lengths.end(), count, code.n());
  }
  Json json{{"tbs", cut.bits},
            {"crc_bits", cut.crc_bits()},
            {"code_blocks", cut.code_blocks},
            {"code_block_k", cut.code_block_k()},
            {"code_block_crc_bits", cut.code_block_crc_bits()},
            {"code_block_n", lengths}};
  if (cut.padding_bits() != 0) {
    json["padding_bits"] = cut.padding_bits();
  }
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
