#include "host/store/store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <utility>

#include "host/code/pattern_json.hpp"
#include "host/store/format.hpp"
#include "host/text/digest.hpp"
#include "spat/error.hpp"
#include "spat/matrix.hpp"
#include "spat/stop.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

constexpr std::string_view kFileName = "results.sqlite";

// SQLite checks its own structure, and not the bytes that it holds.
void verify(const Database& database, const std::string& content, const std::string& expected) {
  if (digest(content) != expected) {
    database.refuse_as_damaged("an entry does not match its digest");
  }
}

Database open_existing(const std::filesystem::path& folder) {
  if (!Store::exists(folder)) {
    throw InputError(
        fmt::format("'{}' holds no {}; name the folder of `spat run`, or of a command given --out",
                    folder.string(), kFileName));
  }
  Database database(folder / kFileName);
  check_store(database, /*create=*/false);
  return database;
}

}  // namespace

Store::Store(const std::filesystem::path& folder, Monitor& monitor)
    : monitor_(&monitor), database_(folder / kFileName) {
  check_store(database_, /*create=*/true);
  // A store that may not be written fails here, before the work.
  database_.write([&] { database_.run("DELETE FROM notes WHERE 0"); });
  for (auto& row : database_.run("SELECT key FROM series")) {
    keys_.insert(std::move(row[0]));
  }
  writer_ = std::jthread([this](const std::stop_token& stop) { write_now_and_then(stop); });
}

Store::~Store() {
  writer_ = {};
  try {
    flush();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
    // Work is left only when another error ends the command, and that one is reported.
  }
}

void Store::write_now_and_then(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  while (!alarm.wait_for(lock, stop, std::chrono::milliseconds(500),
                         [&] { return stop.stop_requested(); })) {
    try {
      flush();
    } catch (const std::exception& error) {
      const std::scoped_lock guard(waiting_mutex_);
      fault_ = error.what();
    }
  }
}

void Store::use(const Backend& backend) {
  const std::scoped_lock lock(database_mutex_);
  backend_ = backend.name();
  hardware_ = backend.description();
}

void Store::Waiting::add(const std::string& key, const std::string& settings,
                         WaitingCheckpoint checkpoint) {
  WaitingSeries& entry = series[key];
  entry.settings = settings;
  std::erase_if(entry.checkpoints, [](const WaitingCheckpoint& old) { return !old.lasting; });
  entry.checkpoints.push_back(std::move(checkpoint));
}

std::vector<Database::Row> Store::look_up(std::string_view sql, std::string_view key) {
  try {
    return database_.run(sql, {key});
  } catch (const std::runtime_error&) {
    // SQLite undoes a failed write before it reads, and that may need room too. What cannot be
    // read is simulated again.
    if (!last_write_failed_) {
      throw;
    }
    return {};
  }
}

StoredSeries Store::open(const Series& series) {
  const std::string settings = series_text(series);
  const std::string key = digest(settings);
  StoredSeries stored_series{.keep = [this, key, settings](Checkpoint checkpoint, bool lasting) {
    const std::scoped_lock lock(waiting_mutex_);
    waiting_.add(key, settings, {.checkpoint = std::move(checkpoint), .lasting = lasting});
    warn_of_fault();
  }};
  if (const std::scoped_lock lock(waiting_mutex_); keys_.insert(key).second) {
    return stored_series;
  }

  const std::scoped_lock database_lock(database_mutex_);
  for (const auto& row : look_up("SELECT counts, digest FROM checkpoints WHERE series = ?", key)) {
    verify(database_, key + row[0], row[1]);
    stored_series.checkpoints.push_back(parse_checkpoint(row[0]));
  }
  const std::scoped_lock waiting_lock(waiting_mutex_);
  if (const auto found = waiting_.series.find(key); found != waiting_.series.end()) {
    for (const WaitingCheckpoint& waiting : found->second.checkpoints) {
      stored_series.checkpoints.push_back(waiting.checkpoint);
    }
  }
  std::ranges::sort(stored_series.checkpoints, {},
                    [](const Checkpoint& known) { return known.counts.frames; });
  return stored_series;
}

Journal Store::journal(std::span<const System> systems, std::string_view settings) {
  const std::string key = journal_key(systems, settings);
  std::string chain = key;
  Journal journal;
  const std::scoped_lock database_lock(database_mutex_);
  for (const auto& row :
       look_up("SELECT text FROM notes WHERE name GLOB ? ORDER BY name", "journal " + key + " *")) {
    std::optional<std::string> entry = parse_journal_row(row[0], chain);
    if (!entry) {
      break;
    }
    journal.entries.push_back(std::move(*entry));
  }
  journal.append = [this, key, chain,
                    index = journal.entries.size()](const std::string& entry) mutable {
    const std::scoped_lock lock(waiting_mutex_);
    waiting_.notes[journal_row_name(key, index++)] = journal_row_text(entry, chain);
    warn_of_fault();
  };
  return journal;
}

void Store::warn_of_fault() {
  if (!fault_.empty() && !std::exchange(warned_, true)) {
    monitor_->warn(fault_ + ". The work goes on, and is stored once that is possible");
  }
}

void Store::keep_result(std::string settings, ResultText result, bool complete) {
  const std::scoped_lock lock(waiting_mutex_);
  waiting_.results.push_back(
      {.settings = std::move(settings), .result = std::move(result), .complete = complete});
}

void Store::keep_matrix(const MotherCode& mother) {
  const std::scoped_lock lock(waiting_mutex_);
  if (!mother.is_5g() && keys_.insert(mother.digest).second) {
    const std::string text = matrix_json(mother.matrix).dump();
    waiting_.notes["matrix " + digest(text)] = text;
  }
}

void Store::keep_title(const std::string& title) {
  const std::scoped_lock lock(database_mutex_);
  database_.run("INSERT OR REPLACE INTO notes VALUES ('title', ?)", {title});
}

void Store::keep_layout(const ReportLayout& layout) {
  const std::string text = json_of(layout).dump();
  const std::scoped_lock lock(database_mutex_);
  database_.write([&] {
    database_.run("DELETE FROM notes WHERE name GLOB 'layout *'");
    if (text != json_of(ReportLayout()).dump()) {
      database_.run("INSERT INTO notes VALUES (?, ?)", {"layout " + digest(text), text});
    }
  });
}

void Store::write(const Waiting& waiting) {
  const std::string machine = digest(fmt::format("{} {} {}", kVersion, backend_, hardware_));
  if (!waiting.series.empty()) {
    database_.run("INSERT OR IGNORE INTO machines VALUES (?, ?, ?, ?)",
                  {machine, kVersion, backend_, hardware_});
  }
  for (const auto& [key, series] : waiting.series) {
    database_.run("INSERT OR IGNORE INTO series VALUES (?, ?)", {key, series.settings});
    for (const auto& [checkpoint, lasting] : series.checkpoints) {
      const auto frames = static_cast<std::int64_t>(checkpoint.counts.frames);
      const std::string counts = checkpoint_text(checkpoint);
      database_.run("DELETE FROM checkpoints WHERE series = ? AND frames <= ? AND NOT lasting",
                    {key, frames});
      database_.run("INSERT OR IGNORE INTO checkpoints VALUES (?, ?, ?, ?, ?, ?)",
                    {key, frames, lasting ? 1 : 0, machine, counts, digest(key + counts)});
    }
  }
  for (const auto& [name, text] : waiting.notes) {
    database_.run("INSERT OR REPLACE INTO notes VALUES (?, ?)", {name, text});
  }
  for (const auto& [settings, result, complete] : waiting.results) {
    database_.run(
        "INSERT INTO results VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (key) DO UPDATE "
        "SET label = ?3, complete = ?4, result = ?5, digest = ?6 WHERE complete <= ?4",
        {digest(settings), settings, result.label, complete ? 1 : 0, result.json,
         digest(result.label + result.json)});
  }
}

void Store::flush() {
  const std::scoped_lock database_lock(database_mutex_);
  std::unique_lock waiting_lock(waiting_mutex_);
  Waiting taken = std::exchange(waiting_, {});
  waiting_lock.unlock();
  if (taken.series.empty() && taken.results.empty() && taken.notes.empty()) {
    return;
  }
  try {
    database_.write([&] { write(taken); });
    last_write_failed_ = false;
  } catch (...) {
    last_write_failed_ = true;
    waiting_lock.lock();
    for (auto& [key, series] : waiting_.series) {
      for (WaitingCheckpoint& checkpoint : series.checkpoints) {
        taken.add(key, series.settings, std::move(checkpoint));
      }
    }
    std::ranges::move(waiting_.results, std::back_inserter(taken.results));
    taken.notes.merge(waiting_.notes);
    waiting_ = std::move(taken);
    throw;
  }
}

bool Store::exists(const std::filesystem::path& folder) {
  std::error_code error;
  return std::filesystem::exists(folder / kFileName, error);
}

StoredWork Store::read(const std::filesystem::path& folder) {
  Database database = open_existing(folder);
  StoredWork work;
  Matrices matrices;
  for (const auto& row : database.run("SELECT text FROM notes WHERE name = 'title'")) {
    work.title = row[0];
  }
  for (const auto& row : database.run("SELECT name, text FROM notes WHERE name GLOB 'matrix *'")) {
    verify(database, row[1], row[0].substr(row[0].find(' ') + 1));
    const auto mother = mother_code_of(matrix_from(Json::parse(row[1])));
    matrices[mother->digest] = mother;
  }
  for (const auto& row : database.run("SELECT name, text FROM notes WHERE name GLOB 'layout *'")) {
    verify(database, row[1], row[0].substr(row[0].find(' ') + 1));
    read_json(Json::parse(row[1]), work.layout);
  }
  for (const auto& row : database.run("SELECT version, backend, hardware FROM machines")) {
    work.machines.push_back(fmt::format("spat {}, {} ({})", row[0], row[1], row[2]));
  }
  for (const auto& row : database.run("SELECT label, result, digest FROM results ORDER BY id")) {
    verify(database, row[0] + row[1], row[2]);
    StopScope::throw_if_stopped();
    add_record(Json::parse(row[1]), row[0], matrices, work);
  }
  return work;
}

std::map<std::string, std::string> Store::finished(const std::filesystem::path& folder) {
  Database database = open_existing(folder);
  std::map<std::string, std::string> results;
  for (auto& row :
       database.run("SELECT label, result, digest, settings FROM results WHERE complete")) {
    verify(database, row[0] + row[1], row[2]);
    results.emplace(std::move(row[3]), std::move(row[1]));
  }
  return results;
}

}  // namespace spat
