#include "host/store/format.hpp"

#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "host/backend/bias.hpp"
#include "host/code/system_json.hpp"
#include "host/text/digest.hpp"
#include "spat/error.hpp"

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

// Format 1 has a ninth number, which is 0 in every series of this model.
Json counts_json(const Counts& counts) {
  const auto& [frames, block_errors, bit_errors, iterations, bit_error_squares, bce_sum,
               bce_squares, undetected_errors, retransmitted, code_blocks, code_block_errors] =
      counts;
  Json list{frames,  block_errors, bit_errors,        iterations, bit_error_squares,
            bce_sum, bce_squares,  undetected_errors, 0};
  if (!retransmitted.empty() || code_blocks != 0) {
    list.push_back(retransmitted);
  }
  if (code_blocks != 0) {
    list.insert(list.end(), {code_blocks, code_block_errors});
  }
  return list;
}

Counts counts_from(const Json& list) {
  return {.frames = list.at(0),
          .block_errors = list.at(1),
          .bit_errors = list.at(2),
          .iterations = list.at(3),
          .bit_error_squares = list.at(4),
          .bce_sum = list.at(5),
          .bce_squares = list.at(6),
          .undetected_errors = list.at(7),
          .retransmitted = list.size() > 9 ? list.at(9) : Json::array(),
          .code_blocks = list.size() > 10 ? list.at(10) : Json(0),
          .code_block_errors = list.size() > 10 ? list.at(11) : Json::array()};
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

std::string series_text(const Series& series) {
  const auto& [system, snr_db, noise, tracking, list_failures, bias] = series;
  Json json = identity_of(system);
  json["snr_db"] = snr_db;
  json["seed"] = noise.seed;
  json["stream"] = noise.stream;
  json["tracking"] = name_of(tracking);
  json["failures"] = list_failures;
  if (bias) {
    const std::vector<std::uint8_t> bytes = bytes_of(*bias);
    json["bias"] = digest(std::string(bytes.begin(), bytes.end()));
  }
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

std::string journal_row_text(const std::string& entry, std::string& chain) {
  chain = digest(chain + entry);
  return chain + entry;
}

std::optional<std::string> parse_journal_row(const std::string& text, std::string& chain) {
  std::string entry = text.substr(std::min(chain.size(), text.size()));
  if (!text.starts_with(digest(chain + entry))) {
    return std::nullopt;
  }
  chain = text.substr(0, chain.size());
  return entry;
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
