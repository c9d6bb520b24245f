#include "host/study/store_format.hpp"

#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "host/code/decoder_json.hpp"
#include "host/text/digest.hpp"
#include "spat/error.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

// "SPAT" in ASCII.
constexpr std::string_view kApplicationId = "1397768532";

constexpr auto kSchema = std::to_array<std::string_view>(
    {"PRAGMA application_id = 1397768532", "PRAGMA user_version = 1",
     "CREATE TABLE notes (name TEXT PRIMARY KEY, text TEXT)",
     "CREATE TABLE machines (key TEXT PRIMARY KEY, version TEXT, backend TEXT, hardware TEXT)",
     "CREATE TABLE series (key TEXT PRIMARY KEY, settings TEXT)",
     "CREATE TABLE checkpoints (series TEXT, frames INTEGER, lasting INTEGER, machine TEXT, "
     "counts TEXT, digest TEXT, PRIMARY KEY (series, frames))",
     "CREATE TABLE results (id INTEGER PRIMARY KEY, key TEXT UNIQUE, settings TEXT, label TEXT, "
     "complete INTEGER, result TEXT, digest TEXT)"});

bool is_empty(Database& database) { return database.run("SELECT 1 FROM sqlite_master").empty(); }

Json counts_json(const Counts& counts) {
  Json list{counts.frames,      counts.block_errors,      counts.bit_errors,
            counts.iterations,  counts.bit_error_squares, counts.bce_sum,
            counts.bce_squares, counts.undetected_errors, counts.unexamined_errors};
  if (!counts.retransmitted.empty()) {
    list.push_back(counts.retransmitted);
  }
  return list;
}

Counts counts_from(const Json& list) {
  // A list of seven does not tell detected errors from undetected ones.
  const bool examined = list.size() > 7;
  return {.frames = list.at(0),
          .block_errors = list.at(1),
          .bit_errors = list.at(2),
          .iterations = list.at(3),
          .bit_error_squares = list.at(4),
          .bce_sum = list.at(5),
          .bce_squares = list.at(6),
          .undetected_errors = examined ? list.at(7) : Json(0),
          .unexamined_errors = list.at(examined ? 8 : 1),
          .retransmitted = list.size() > 9 ? list.at(9) : Json::array()};
}

}  // namespace

void check_store(Database& database, bool create) {
  if (is_empty(database)) {
    if (!create) {
      throw InputError(database.path().string() + " is empty; run the study or command again");
    }
    database.write([&] {
      // Another process may have come first.
      if (is_empty(database)) {
        for (const std::string_view statement : kSchema) {
          database.run(statement);
        }
      }
    });
  }
  if (database.run("PRAGMA application_id").at(0).at(0) != kApplicationId) {
    database.refuse_as_damaged("it is another program's database");
  }
  const int format = std::stoi(database.run("PRAGMA user_version").at(0).at(0));
  if (format > kStoreFormat) {
    throw InputError(
        fmt::format("{} has format {}, from a newer version of spat, and this one reads up to {}. "
                    "It was left as it is; update spat, or use another folder",
                    database.path().string(), format, kStoreFormat));
  }
  if (format < 1 || database.run("PRAGMA integrity_check(1)").at(0).at(0) != "ok") {
    database.refuse_as_damaged("it fails SQLite's integrity check");
  }
}

Json identity_of(const System& system) {
  Json json{{"model", kModel},
            {"pattern", pattern_json({.code = system.code()})},
            {"decoder", decoder_json(system.decoder)},
            {"bits_per_symbol", system.link.bits_per_symbol}};
  if (const MotherCode& mother = system.code().mother(); !mother.is_5g()) {
    json["pattern"]["matrix"] = mother.digest;
  }
  if (system.link.channel != Channel::kAwgn) {
    json["channel"] = name_of(system.link.channel);
  }
  return json;
}

std::string series_text(const Series& series) {
  constexpr std::array kTracking{"none", "errors", "errors and bce"};
  Json json = identity_of(series.system);
  json["snr_db"] = series.snr_db;
  json["seed"] = series.noise.seed;
  json["stream"] = series.noise.stream;
  json["tracking"] = kTracking.at(static_cast<std::size_t>(series.tracking));
  json["failures"] = series.list_failures;
  return json.dump();
}

std::string journal_key(std::span<const System> systems, std::string_view settings) {
  Json json{settings};
  for (const System& system : systems) {
    json.push_back(identity_of(system));
  }
  return digest(json.dump());
}

std::string journal_row_name(const std::string& key, std::size_t index) {
  return fmt::format("journal {} {:09}", key, index);
}

std::string journal_row_text(const Journal::Entry& entry, std::string& chain) {
  const std::string numbers = Json(entry).dump();
  chain = digest(chain + numbers);
  return chain + numbers;
}

std::optional<Journal::Entry> parse_journal_row(const std::string& text, std::string& chain) {
  const std::string numbers = text.substr(std::min(chain.size(), text.size()));
  if (!text.starts_with(digest(chain + numbers))) {
    return std::nullopt;
  }
  chain = text.substr(0, chain.size());
  return Json::parse(numbers).get<Journal::Entry>();
}

std::string checkpoint_text(const Checkpoint& checkpoint) {
  Json by_iteration = Json::array();
  for (const Counts& counts : checkpoint.by_iteration) {
    by_iteration.push_back(counts_json(counts));
  }
  return Json{{"total", counts_json(checkpoint.counts)},
              {"by_iteration", std::move(by_iteration)},
              {"failed_frames", checkpoint.failed_frames}}
      .dump();
}

Checkpoint parse_checkpoint(const std::string& text) {
  const Json json = Json::parse(text);
  Checkpoint checkpoint{.counts = counts_from(json.at("total")),
                        .failed_frames = json.at("failed_frames")};
  for (const Json& counts : json.at("by_iteration")) {
    checkpoint.by_iteration.push_back(counts_from(counts));
  }
  return checkpoint;
}

}  // namespace spat
