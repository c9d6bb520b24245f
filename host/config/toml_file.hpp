#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "spat/options.hpp"

namespace spat {

/// A config or study file. Every fault is an InputError with the file and line.
class TomlFile {
 public:
  struct Entry {
    /// As written, and as canonical_name() gives it.
    std::string key;
    std::string name;
    const toml::node* node;
    /// "study.toml:4"
    std::string place;

    [[noreturn]] void refuse(std::string_view reason) const;
  };
  using Entries = std::vector<Entry>;

  explicit TomlFile(std::filesystem::path path);

  /// In the order of the file.
  [[nodiscard]] std::vector<Entry> entries(const toml::table& table) const;
  [[nodiscard]] std::vector<Entry> top() const { return entries(table_); }
  [[nodiscard]] std::string place_of(const toml::node& node) const;

  /// `node` is the entry's own, or one of its list.
  [[nodiscard]] Options::Value value_of(const Entry& entry, const toml::node& node) const;

  /// The entry's value as one line.
  [[nodiscard]] std::string text_of(const Entry& entry) const;
  /// Returns the text, unless it is empty or too long for a name.
  static std::string label_of(const Entry& entry, const std::string& text);

  /// Throws unless the key names an option, and then suggests the nearest of those and `others`.
  static void require_option(const Entry& entry, std::span<const std::string_view> others = {});

 private:
  std::filesystem::path path_;
  toml::table table_;
};

}  // namespace spat
