#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "host/record/stored_result.hpp"
#include "host/store/database.hpp"
#include "spat/simulator.hpp"

namespace spat {

struct ResultText {
  /// Of its pattern.
  std::string label;
  std::string json;
};

/// The result store of a folder. What it is given goes to disk twice a second, on a thread of its
/// own, so that the work never waits for the disk.
class Store final : public Archive {
 public:
  /// Opens or creates it. Throws InputError if it is damaged, newer, or may not be written.
  Store(const std::filesystem::path& folder, Monitor& monitor);
  ~Store() override;
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  /// Credits later checkpoints to this back end.
  void use(const Backend& backend);
  StoredSeries open(const Series& series) override;
  Journal journal(std::span<const System> systems, std::string_view settings) override;

  /// Replaces the result with these settings, unless that one is complete and this one is not.
  void keep_result(std::string settings, ResultText result, bool complete);
  /// A result names its matrix by the digest, and a report needs all of it.
  void keep_matrix(const MotherCode& mother);
  void keep_title(const std::string& title);
  void keep_layout(const ReportLayout& layout);

  /// Writes all that waits. Throws if it cannot; a later call tries again.
  void flush();

  [[nodiscard]] static bool exists(const std::filesystem::path& folder);
  /// Throws InputError if the folder has no sound store.
  [[nodiscard]] static StoredWork read(const std::filesystem::path& folder);
  /// The JSON of each complete result, by its settings.
  [[nodiscard]] static std::map<std::string, std::string> finished(
      const std::filesystem::path& folder);

 private:
  struct WaitingCheckpoint {
    Checkpoint checkpoint;
    bool lasting;
  };
  struct WaitingSeries {
    std::string settings;
    std::vector<WaitingCheckpoint> checkpoints;
  };
  struct WaitingResult {
    std::string settings;
    ResultText result;
    bool complete;
  };
  struct Waiting {
    std::map<std::string, WaitingSeries> series;
    std::vector<WaitingResult> results;
    /// The texts, by name.
    std::map<std::string, std::string> notes;

    void add(const std::string& key, const std::string& settings, WaitingCheckpoint checkpoint);
  };

  /// With `database_mutex_` held.
  std::vector<Database::Row> look_up(std::string_view sql, std::string_view key);
  /// With `waiting_mutex_` held.
  void warn_of_fault();
  void write(const Waiting& waiting);
  void write_now_and_then(const std::stop_token& stop);

  Monitor* monitor_;
  bool warned_ = false;

  /// Taken before `waiting_mutex_`.
  std::mutex database_mutex_;
  Database database_;
  bool last_write_failed_ = false;
  std::string backend_;
  std::string hardware_;

  std::mutex waiting_mutex_;
  Waiting waiting_;
  /// The series that were stored at the start, or opened since. Only they are looked up, since a
  /// lookup waits for a write in progress.
  std::set<std::string> keys_;
  /// Why the last write failed.
  std::string fault_;

  std::jthread writer_;
};

}  // namespace spat
