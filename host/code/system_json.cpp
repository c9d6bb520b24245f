#include "host/code/system_json.hpp"

#include "host/code/link_fields.hpp"
#include "host/code/pattern_json.hpp"
#include "host/decoder/json.hpp"
#include "host/text/digest.hpp"
#include "spat/version.hpp"

namespace spat {

Json identity_of(const System& system) {
  Json json{{"model", kModel},
            {"pattern", pattern_json({.code = system.code()})},
            {"decoder", decoder_json(system.decoder)}};
  if (json["pattern"].contains("matrix")) {
    json["pattern"]["matrix"] = system.code().mother().digest;
  }
  json.update(json_of(system.link));
  if (system.transport) {
    json["tbs"] = system.k();
    for (const auto& [code, count] : system.transport->groups()) {
      json["code_blocks"].push_back({count, digest(pattern_json({.code = code}).dump())});
    }
  }
  return json;
}

System system_of(const Json& identity, std::shared_ptr<const MotherCode> matrix) {
  return {pattern_from_json(identity.at("pattern"), {.matrix = std::move(matrix)}).code,
          decoder_from(identity.at("decoder")), value_from<Link>(identity)};
}

}  // namespace spat
