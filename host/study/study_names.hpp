#pragma once

#include <deque>
#include <map>
#include <string>
#include <utility>

#include "host/config/toml_file.hpp"

namespace spat {

/// A named code, decoder or pattern, or one that a search will find.
struct Named {
  TomlFile::Entry entry;
  TomlFile::Entries keys;
  bool is_found = false;
  bool used = false;
};

/// The names of a study. A kind is "codes", "decoders" or "patterns".
class StudyNames {
 public:
  /// Throws InputError if the name is taken.
  void add(const std::string& kind, Named named);
  /// Null if there is none.
  Named* find(const std::string& kind, std::string_view name);
  /// In the order of the file.
  std::deque<Named>& all(const std::string& kind) { return named_[kind]; }

  /// What to tell someone who gave a name that does not exist.
  std::string suggestion(const std::string& kind, std::string_view name);
  [[nodiscard]] TomlFile::Entries unused() const;

 private:
  std::map<std::string, std::deque<Named>> named_;
  std::map<std::pair<std::string, std::string>, Named*> index_;
};

}  // namespace spat
