#include "spat/pattern_file.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "host/code/link_fields.hpp"
#include "host/code/pattern_json.hpp"
#include "host/decoder/fields.hpp"
#include "host/decoder/json.hpp"
#include "host/text/loose_lists.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/decoder.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

Json parse_json(std::string_view text) {
  std::set<std::string> keys;
  const auto check = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth == 1 && event == Json::parse_event_t::key &&
        !keys.insert(canonical_name(parsed.get<std::string>())).second) {
      throw InputError(fmt::format("the key {} appears twice; keep one", parsed.dump()));
    }
    return true;
  };
  try {
    return Json::parse(text, check, /*allow_exceptions=*/true, /*ignore_comments=*/true);
  } catch (const Json::exception& error) {
    const std::string_view reason = error.what();
    throw InputError(fmt::format("not valid JSON ({}); `spat code --export pattern` prints a model",
                                 reason.substr(reason.find("] ") + 2, 200)));
  }
}

const Json* find(const Json& object, std::string_view key) {
  for (auto entry = object.begin(); entry != object.end(); ++entry) {
    if (canonical_name(entry.key()) == canonical_name(key) && !entry->is_null()) {
      return &*entry;
    }
  }
  return nullptr;
}

const Json& require(const Json& object, std::string_view key) {
  const Json* value = find(object, key);
  if (value == nullptr) {
    throw InputError(
        fmt::format("the key \"{}\" is missing; `spat code --export pattern` prints a model", key));
  }
  return *value;
}

/// Other keys are ignored, so a slip in an optional one would give another code or decoder.
void refuse_misspelt_keys(const Json& file) {
  constexpr auto kOptional =
      std::to_array<std::string_view>({"information", "retransmissions", "retransmit_n",
                                       "layer_order", "offset", "offsets", "scale", "scales"});
  for (auto entry = file.begin(); file.is_object() && entry != file.end(); ++entry) {
    const std::string& key = entry.key();
    if (std::ranges::count(kOptional, canonical_name(key), canonical_name) != 0) {
      continue;
    }
    for (const std::string_view known : kOptional) {
      if (std::abs(std::ssize(key) - std::ssize(known)) <= 1 &&
          suggestion(key, {&known, 1}) != ".") {
        throw InputError(
            fmt::format("the key {} is unknown; write \"{}\", or give it a name unlike that",
                        quote(key), known));
      }
    }
  }
}

int whole_number(const Json& value, std::string_view key, int least) {
  const double number = value.is_number() ? value.get<double>() : -1;
  if (number < least || number > std::numeric_limits<int>::max() || number != std::floor(number)) {
    throw InputError(fmt::format("\"{}\" holds {}; use a whole number from {} that fits the code",
                                 key, quote(value.dump()), least));
  }
  return static_cast<int>(number);
}

std::vector<int> expand_runs(const Json& runs, std::string_view key, int expected, int length) {
  std::vector<int> positions;
  std::int64_t total = 0;
  for (const Json& run : runs) {
    if (!runs.is_array() || !run.is_array() || run.size() != 2) {
      throw InputError(fmt::format("\"{}\" holds {}; write a list of [first position, count] runs",
                                   key, quote(run.dump())));
    }
    const int first = whole_number(run[0], key, 0);
    const int count = whole_number(run[1], key, 0);
    if (count > length - first) {
      throw InputError(fmt::format("\"{}\" holds the run {}; end it by the last position, {}", key,
                                   run.dump(), length - 1));
    }
    total += count;
    for (int offset = 0; offset < count && total <= expected; ++offset) {
      positions.push_back(first + offset);
    }
  }
  if (total != expected) {
    throw InputError(fmt::format("\"{}\" lists {} positions, but {} is {}; make them agree", key,
                                 total, key == "information" ? "k" : "n", expected));
  }
  return positions;
}

std::vector<int> read_list(const Json& list, std::string_view key) {
  if (!list.is_array()) {
    throw InputError(fmt::format("\"{}\" is not a list; write it as [3, 2, 1, 0]", key));
  }
  std::vector<int> numbers;
  for (const Json& number : list) {
    numbers.push_back(whole_number(number, key, 0));
  }
  return numbers;
}

int number_at(const Json& file, std::string_view key) {
  return whole_number(require(file, key), key, 1);
}

double setting_in(const Json& value, std::string_view key) {
  const Field field = decoder_field(key);
  if (!value.is_number() || value < field.least || value > field.most) {
    throw InputError(fmt::format("\"{}\" holds {}; use a number from {} to {}", key,
                                 quote(value.dump()), field.least, field.most));
  }
  return value.get<double>();
}

std::optional<double> read_setting(const Json& file, std::string_view key) {
  const Json* value = find(file, key);
  return value != nullptr ? std::optional(setting_in(*value, key)) : std::nullopt;
}

/// `key` is "offsets" or "scales".
Weights read_weights(const Json& file, std::string_view key) {
  const Json* list = find(file, key);
  if (list == nullptr) {
    return {};
  }
  if (const std::string_view single = key.substr(0, key.size() - 1);
      find(file, single) != nullptr) {
    throw InputError(fmt::format(R"("{}" and "{}" set the same thing; keep one)", single, key));
  }
  return weights_from(*list, key);
}

/// The matrix that the file is for, if any. `given` is the user's.
std::shared_ptr<const MotherCode> matrix_for(const Json& file,
                                             std::shared_ptr<const MotherCode> given) {
  const Json* named = find(file, "matrix");
  if (named == nullptr) {
    if (given && find(file, "base_graph") != nullptr && require(file, "base_graph") != 0) {
      throw InputError(R"(it is for a 5G code; leave out --matrix, or the key "base_graph")");
    }
    return given;
  }
  const Json* text = named->is_object() ? find(*named, "qc") : nullptr;
  const Json* digest = named->is_object() ? find(*named, "digest") : nullptr;
  if (text != nullptr && text->is_string()) {
    auto own = mother_code_of(
        parse_matrix(text->get<std::string>(), "its matrix", {.format = MatrixFormat::kQc}));
    if (!given || given->digest == own->digest) {
      return given ? given : own;
    }
  } else if (!given) {
    throw InputError("it is for a matrix that it does not hold; name that with --matrix");
  } else if (digest == nullptr || *digest == given->digest) {
    return given;
  }
  throw InputError("it is for another matrix; give --matrix the one that it was made for");
}

Code read_positions(const Json& file, const std::shared_ptr<const MotherCode>& matrix) {
  const CodeSize size{.k = number_at(file, "k"),
                      .n = number_at(file, "n"),
                      .base_graph = matrix ? 0 : number_at(file, "base_graph"),
                      .lifting = matrix && find(file, "lifting") == nullptr
                                     ? matrix->lifting
                                     : number_at(file, "lifting"),
                      .matrix = matrix};
  if (matrix && size.lifting != matrix->lifting) {
    throw InputError(fmt::format("it has Z = {}, and the matrix {}; make them agree", size.lifting,
                                 matrix->lifting));
  }
  const Code standard = standard_code(size);
  const int length = standard.mother().length();
  Code::Retransmissions retransmissions;
  if (const Json* later = find(file, "retransmissions")) {
    const Json* own = find(file, "retransmit_n");
    std::vector<int> lengths =
        own != nullptr ? read_list(*own, "retransmit_n") : std::vector(later->size(), size.n);
    if (lengths.size() != later->size()) {
      throw InputError(R"("retransmit_n" needs a length for each of "retransmissions")");
    }
    lengths.insert(lengths.begin(), size.n);
    check_harq_size(lengths);
    for (const Json& runs : *later) {
      retransmissions.push_back(
          expand_runs(runs, "retransmissions", lengths[retransmissions.size() + 1], length));
    }
  }
  const Json* information = find(file, "information");
  return {standard.shared_mother(),
          information != nullptr ? expand_runs(*information, "information", size.k, length)
                                 : standard.information(),
          expand_runs(require(file, "sent"), "sent", size.n, length), std::move(retransmissions)};
}

Code read_block_order(const Json& file, CodeSize size) {
  if (find(file, "sent") != nullptr) {
    throw InputError(R"("sent" and "block_order" both say what is sent; keep one)");
  }
  const std::vector<int> blocks = read_list(require(file, "block_order"), "block_order");
  if (blocks.empty() || std::set(blocks.begin(), blocks.end()).size() != blocks.size()) {
    throw InputError(R"("block_order" is empty or names a block twice; list each block once)");
  }
  if (size.matrix) {
    return block_order_code(size, blocks);
  }
  if (size.k == 0 || size.n == 0) {
    throw InputError("an order of blocks serves many codes; name one with --k and --n");
  }
  size.base_graph = number_at(file, "base_graph");
  return block_order_code(size, blocks);
}

/// The record only informs, so one that cannot be read counts as none.
std::optional<FoundFor> read_found_for(const Json& record, const MotherCode& mother) {
  try {
    FoundFor found{.decoder = decoder_from(record.at("decoder")), .link = link_of(record)};
    found.decoder.layer_order.clear();
    for (const Json& baseline : record.value("baselines", Json::array())) {
      if (baseline.at("name") == fmt::format("{}-best-order", mother.standard_name()) &&
          baseline.contains("decoder")) {
        found.best_baseline_order = baseline.at("decoder").at("layer_order");
      }
    }
    return found;
  } catch (const Json::exception&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void add_decoder_keys(const PatternFile& pattern, Json& file) {
  if (!pattern.layer_order.empty()) {
    file["layer_order"] = pattern.layer_order;
  }
  if (pattern.offset) {
    file["offset"] = *pattern.offset;
  }
  if (pattern.scale) {
    file["scale"] = *pattern.scale;
  }
  for (const auto& [key, weights] :
       {std::pair("offsets", &pattern.offsets), {"scales", &pattern.scales}}) {
    if (!weights->empty()) {
      file["format"] = kPatternFormat;
      file[key] = *weights;
    }
  }
}

void add_matrix_key(const MotherCode& mother, Json& file) {
  constexpr std::size_t kMostShifts = 20'000;
  if (!mother.is_5g()) {
    file["matrix"]["digest"] = mother.digest;
    if (mother.lifting > 1 && mother.rows.size() * mother.columns <= kMostShifts) {
      file["matrix"]["qc"] = format_qc(mother.matrix);
    }
  }
}

Json runs_of(const std::vector<int>& positions) {
  std::vector<std::array<int, 2>> runs;
  for (const int position : positions) {
    if (runs.empty() || runs.back()[0] + runs.back()[1] != position) {
      runs.push_back({position, 0});
    }
    ++runs.back()[1];
  }
  return runs;
}

}  // namespace

Weights weights_from(const Json& list, std::string_view key) {
  const auto is_empty_list = [](const Json& item) { return item.is_array() && item.empty(); };
  if (!list.is_array() || list.empty() || std::ranges::any_of(list, is_empty_list)) {
    throw InputError(fmt::format(
        "\"{}\" holds {}; write a value for each iteration, as [0.75, 0.5], or for each a list by "
        "rows, as [[0.75, 0.5], [0.5, 0.25]]",
        key, quote(list.dump())));
  }
  Weights weights;
  for (const Json& item : list) {
    std::vector<double>& layers = weights.values.emplace_back();
    for (const Json& value : item.is_array() ? item : Json::array({item})) {
      layers.push_back(setting_in(value, key));
    }
  }
  return weights;
}

PatternFile pattern_from_json(const Json& file, CodeSize size) {
  if (!file.is_object()) {
    throw InputError("not a JSON object; `spat code --export pattern` prints a model");
  }
  refuse_misspelt_keys(file);
  if (const int format = number_at(file, "format"); format > kPatternFormat) {
    throw InputError(
        fmt::format("written in pattern format {}, and this spat reads up to {}; update spat",
                    format, kPatternFormat));
  }
  size.matrix = matrix_for(file, size.matrix);
  PatternFile pattern{.code = find(file, "block_order") != nullptr
                                  ? read_block_order(file, size)
                                  : read_positions(file, size.matrix),
                      .offset = read_setting(file, "offset"),
                      .scale = read_setting(file, "scale"),
                      .offsets = read_weights(file, "offsets"),
                      .scales = read_weights(file, "scales")};
  if (!pattern.offsets.empty() || !pattern.scales.empty()) {
    validate(Decoder{.offsets = pattern.offsets, .scales = pattern.scales},
             static_cast<int>(pattern.code.mother().rows.size()));
  }
  if (const Json* rows = find(file, "layer_order")) {
    pattern.layer_order = read_list(*rows, "layer_order");
    complete_layer_order(pattern.layer_order, static_cast<int>(pattern.code.mother().rows.size()));
  }
  if (const Json* record = find(file, "found_by")) {
    pattern.found_for = read_found_for(*record, pattern.code.mother());
  }
  return pattern;
}

PatternFile parse_pattern(std::string_view text, std::string_view source, const CodeSize& size) {
  const std::string strict = strict_text(text, source, Syntax::kJson, limits::kPatternValues);
  try {
    const Json file = parse_json(strict);
    // The JSON of `code` and `optimize` serves as a pattern file too.
    const bool wrapped = file.is_object() && find(file, "sent") == nullptr &&
                         file.contains("pattern") && file["pattern"].is_object();
    PatternFile pattern = pattern_from_json(wrapped ? file["pattern"] : file, size);
    if (wrapped && file.contains("method")) {
      pattern.found_for = read_found_for(file, pattern.code.mother());
    }
    return pattern;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", source, error.what()));
  }
}

PatternFile read_pattern(const std::filesystem::path& path, const CodeSize& size) {
  return parse_pattern(read_text_file(path), path.string(), size);
}

Json pattern_json(const PatternFile& pattern) {
  const Code& code = pattern.code;
  const MotherCode& mother = code.mother();
  Json file{{"format", 1}, {"k", code.k()}, {"n", code.n()}};
  if (mother.is_5g()) {
    file["base_graph"] = mother.base_graph;
  }
  file["lifting"] = mother.lifting;
  file["sent"] = runs_of(code.sent());
  file["information"] = runs_of(code.information());
  for (const std::vector<int>& sent : code.retransmissions()) {
    file["retransmissions"].push_back(runs_of(sent));
    if (!code.has_one_length()) {
      file["format"] = kPatternFormat;
      file["retransmit_n"].push_back(sent.size());
    }
  }
  add_decoder_keys(pattern, file);
  add_matrix_key(mother, file);
  return file;
}

Json block_order_json(const std::vector<int>& blocks, const PatternFile& member) {
  const MotherCode& mother = member.code.mother();
  Json file{{"format", 1}};
  if (mother.is_5g()) {
    file["base_graph"] = mother.base_graph;
  }
  file["block_order"] = blocks;
  add_decoder_keys(member, file);
  add_matrix_key(mother, file);
  return file;
}

Json matrix_json(const Matrix& matrix) {
  Json rows = Json::array();
  for (const auto& row : matrix.rows) {
    rows.push_back(Json::array());
    for (const auto [column, shift] : row) {
      rows.back().push_back({column, shift});
    }
  }
  return {{"columns", matrix.columns},
          {"lifting", matrix.lifting},
          {"punctured_blocks", matrix.punctured_blocks},
          {"rows", std::move(rows)}};
}

Matrix matrix_from(const Json& json) {
  Matrix matrix{.lifting = json.at("lifting"),
                .columns = json.at("columns"),
                .punctured_blocks = json.at("punctured_blocks")};
  for (const Json& row : json.at("rows")) {
    matrix.rows.emplace_back();
    for (const Json& entry : row) {
      matrix.rows.back().push_back({.column = entry.at(0), .shift = entry.at(1)});
    }
  }
  return matrix;
}

std::string format_pattern(const PatternFile& pattern) {
  return format_by_key(pattern_json(pattern));
}

}  // namespace spat
