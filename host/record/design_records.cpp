#include "host/record/design_records.hpp"

#include <fmt/format.h>

#include "host/code/pattern_json.hpp"
#include "host/decoder/json.hpp"
#include "host/record/csv.hpp"
#include "host/record/search_records.hpp"
#include "host/search/settings_json.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

const MotherCode& graph_of(const DesignResult& result) {
  return result.optimization.members.front().found.code().mother();
}

/// It holds the graph, however large, and so is enough alone.
Json with_graph(Json file, const MotherCode& mother) {
  file["matrix"] = {{"digest", mother.digest}, {"qc", format_qc(mother.matrix)}};
  return file;
}

PatternFile own_pattern(const FamilyMember& member) {
  return pattern_file_of(member.found, member.baselines.front().system);
}

Json pattern_of_length(const FamilyOptimization& length) {
  const FamilyMember& first = length.members.front();
  return with_graph(pattern_json(own_pattern(first)), first.found.code().mother());
}

Json brief_fields(const DesignResult& result) {
  const DesignBrief& brief = result.request.brief;
  const MotherCode& mother = graph_of(result);
  return {{"structure", name_of(brief.structure)},
          {"information_columns", mother.systematic_columns},
          {"lifting", mother.lifting},
          {"base_rows", mother.rows.size()},
          {"base_columns", mother.columns},
          {"punctured_blocks", mother.matrix.punctured_blocks}};
}

Json found_by(const DesignResult& result, const FamilyOptimization& part) {
  Json record = family_record(part, result.request.search);
  record["baseline"] = part.members.front().baselines.front().name;
  record["structure"] = name_of(result.request.brief.structure);
  if (const std::vector<int>& iterations = result.request.brief.iterations; iterations.size() > 1) {
    record["iterations"] = iterations;
  }
  return record;
}

}  // namespace

Json design_fields(const DesignResult& result) {
  const FamilyOptimization& all = result.optimization;
  const DesignBrief& brief = result.request.brief;
  Json json{{"qc", format_qc(graph_of(result).matrix)}};
  json.update(brief_fields(result));
  json["block_order"] = all.block_order.empty() ? Json() : Json(all.block_order);
  if (!brief.starts.empty()) {
    json["kept_start"] = all.kept_start;
  }
  json.update(family_fields(all, result.request.search));
  for (const FamilyOptimization& count : by_iterations(brief, all)) {
    Json& mean = json["iterations"].emplace_back(
        Json{{"iterations", count.members.front().found.decoder.iterations}});
    mean.update(mean_fields(count));
  }
  for (const FamilyOptimization& length : by_length(brief, all)) {
    const FamilyMember& first = length.members.front();
    const System& standard = first.baselines.front().system;
    Json code{{"k", first.found.code().k()},
              {"n", first.found.code().n()},
              {"edges", first.found.graph->edges()},
              {"baseline_edges", standard.graph->edges()},
              {"pattern", pattern_of_length(length)},
              {"baseline_pattern", pattern_json({.code = standard.code()})}};
    code.update(mean_fields(length));
    for (const FamilyMember& member : length.members) {
      code["iterations"]
          .emplace_back(Json{{"iterations", member.found.decoder.iterations}})
          .update(member_fields(member));
    }
    json["codes"].push_back(std::move(code));
  }
  return json;
}

std::vector<OutputFile> design_files(const DesignResult& result) {
  const FamilyOptimization& all = result.optimization;
  std::vector<OutputFile> files{{.name = "graph.qc", .text = format_qc(graph_of(result).matrix)}};
  for (const FamilyOptimization& length : by_length(result.request.brief, all)) {
    const Code& code = length.members.front().found.code();
    Json file = pattern_of_length(length);
    file["found_by"] = found_by(result, length);
    files.push_back({.name = fmt::format("pattern-{}-{}.json", code.k(), code.n()),
                     .text = format_by_key(file)});
  }
  if (!all.block_order.empty() && result.request.brief.standards.size() > 1) {
    Json file = with_graph(block_order_json(all.block_order, own_pattern(all.members.front())),
                           graph_of(result));
    file["found_by"] = found_by(result, all);
    files.push_back({.name = "block-order.json", .text = format_by_key(file)});
  }
  Json rows = family_rows(all);
  const std::size_t rows_each = rows.size() / all.members.size();
  for (std::size_t row = 0; row < rows.size(); ++row) {
    rows[row]["iterations"] = all.members[row / rows_each].found.decoder.iterations;
  }
  files.push_back({.name = "gains.csv", .text = csv_of(rows)});
  return files;
}

}  // namespace spat
