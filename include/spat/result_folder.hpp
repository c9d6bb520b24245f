#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "spat/experiment.hpp"

namespace spat {

/// What a study calls the parts of a task; empty where it has no name.
struct Names {
  std::string code;
  std::string decoder;
  /// Of an entry in [patterns], and not of a search.
  std::string pattern;
  std::string baseline_decoder;

  friend bool operator==(const Names&, const Names&) = default;
};

struct ReportLayout;

/// The folder of --out: a store of counts and results, and the files that commands save. Nothing of
/// the user's in it is ever overwritten.
class ResultFolder {
 public:
  /// Makes or opens it. Throws InputError if it may not be written, or its store is damaged or
  /// newer.
  ResultFolder(const std::filesystem::path& path, Monitor& monitor);
  ~ResultFolder();
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const;

  /// For a Simulator on this back end, which then reuses the stored frames and adds its own.
  [[nodiscard]] Archive& archive_for(const Backend& backend);

  /// Stores the result for reports.
  void keep(const Result& result, const Names& names = {});
  /// Saves its CSV, JSON and pattern files, and notes each path on the monitor.
  void save(const Result& result) const;
  /// Saves only the pattern file of a search, with `name` in the file's name.
  void save_pattern(const Result& result, std::string_view name) const;
  /// Of the report.
  void set_title(const std::string& title);
  /// For studies.
  void set_layout(const ReportLayout& layout);

  /// The store writes by itself twice a second. This writes what is left, and throws if it cannot.
  void flush();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace spat
