#include "host/study/study_names.hpp"

#include <fmt/format.h>

#include "host/text/words.hpp"

namespace spat {

void StudyNames::add(const std::string& kind, Named named) {
  Named*& known = index_[{kind, named.entry.name}];
  if (known != nullptr) {
    named.entry.refuse("the name is taken; choose another");
  }
  known = &named_[kind].emplace_back(std::move(named));
}

Named* StudyNames::find(const std::string& kind, std::string_view name) {
  const auto found = index_.find({kind, canonical_name(plain_line(name))});
  return found != index_.end() ? found->second : nullptr;
}

std::string StudyNames::suggestion(const std::string& kind, std::string_view name) {
  std::vector<std::string_view> names;
  for (const Named& named : all(kind)) {
    names.push_back(named.entry.key);
  }
  return "name it there" + spat::suggestion(name, names);
}

TomlFile::Entries StudyNames::unused() const {
  TomlFile::Entries entries;
  for (const auto& [kind, list] : named_) {
    for (const Named& named : list) {
      if (!named.used) {
        entries.push_back(named.entry);
      }
    }
  }
  return entries;
}

}  // namespace spat
