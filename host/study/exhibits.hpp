#pragma once

#include <set>
#include <string>
#include <vector>

#include "host/record/report_layout.hpp"
#include "host/study/study_names.hpp"

/// The figures and tables that a study file asks for. Each function throws InputError with the file
/// and line.
namespace spat {

struct PlannedExhibit {
  /// Its settings have only the legends of a table.
  Exhibit exhibit;
  /// For figure_settings_from().
  Options options;
};

/// From `figure` or `table`. `patterns` has the canonical name of each that the steps use.
std::vector<PlannedExhibit> read_exhibits(const TomlFile& file, const TomlFile::Entry& list,
                                          StudyNames& names, const std::set<std::string>& patterns);

/// From a table of old and new labels.
std::vector<Legend> read_legends(const TomlFile& file, const TomlFile::Entry& table);

}  // namespace spat
