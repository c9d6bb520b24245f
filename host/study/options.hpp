#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {

/// Options as the user wrote them. Every reader throws InputError that names where the value came
/// from, what is wrong with it, and what would do.
class Options {
 public:
  struct Value {
    std::string text;
    /// "--snr", or "study.toml:4: snr".
    std::string origin;
    /// What a relative path starts from.
    std::filesystem::path folder;
  };

  /// `name` is in the option table. Throws if it, or another way to say the same, is already set.
  void set(std::string_view name, Value value);
  /// Takes from `defaults` whatever is not yet said here.
  void fill_from(const Options& defaults);
  /// Unsets the option, and any other way to say the same.
  void remove(std::string_view name);

  [[nodiscard]] bool has(std::string_view name) const { return find(name) != nullptr; }
  [[nodiscard]] bool has_alike(std::string_view name) const { return find_alike(name) != nullptr; }
  /// For options that are set.
  [[nodiscard]] const Value& at(std::string_view name) const;
  [[noreturn]] void refuse(std::string_view name, std::string_view reason) const;

  [[nodiscard]] bool is_on(std::string_view name) const;
  [[nodiscard]] std::optional<std::uint64_t> count(std::string_view name, std::uint64_t least,
                                                   std::uint64_t most) const;
  [[nodiscard]] std::optional<int> integer(std::string_view name, int least, int most) const;
  [[nodiscard]] std::optional<double> real(std::string_view name, double least, double most) const;
  /// The index of the value among `choices`; the first is the default.
  [[nodiscard]] std::size_t choice(std::string_view name,
                                   std::initializer_list<std::string_view> choices) const;

  /// These three are for options that are set. A list holds numbers and start:step:stop ranges.
  [[nodiscard]] std::vector<double> reals(std::string_view name,
                                          int most_values = limits::kListLength) const;
  [[nodiscard]] std::vector<int> integers(std::string_view name, int least, int most) const;
  [[nodiscard]] std::filesystem::path path(std::string_view name) const;

 private:
  [[nodiscard]] const Value* find(std::string_view name) const;
  [[nodiscard]] const Value* find_alike(std::string_view name) const;

  std::map<std::string, Value, std::less<>> values_;
};

/// Runs `make`, and blames its InputError on the first of the options that is set.
template <class Make>
auto blaming(const Options& options, std::initializer_list<std::string_view> names,
             const Make& make) {
  try {
    return make();
  } catch (const InputError& error) {
    for (const std::string_view name : names) {
      if (options.has(name)) {
        options.refuse(name, error.what());
      }
    }
    throw;
  }
}

}  // namespace spat
