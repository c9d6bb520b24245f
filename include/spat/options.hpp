#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spat/error.hpp"
#include "spat/experiment.hpp"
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
    /// For `matrix`: the matrix itself, in place of a file.
    std::shared_ptr<const Matrix> matrix;
    /// For `layer-order`: it holds only where the pattern file has none.
    bool is_fallback = false;
  };

  /// `name` is in the option table. Throws if it, or another way to say the same, is already set.
  void set(std::string_view name, Value value);
  /// Takes from `defaults` whatever is not yet said here.
  void fill_from(const Options& defaults);
  /// Unsets the option, and any other way to say the same.
  void remove(std::string_view name);

  [[nodiscard]] bool has(std::string_view name) const { return find(name) != nullptr; }
  [[nodiscard]] bool has_alike(std::string_view name) const { return find_alike(name) != nullptr; }
  /// As has_alike(), but a transport block may have both an n and a rate.
  [[nodiscard]] bool rules_out(std::string_view name, bool in_transport_block) const;
  /// For options that are set.
  [[nodiscard]] const Value& at(std::string_view name) const;
  [[noreturn]] void refuse(std::string_view name, std::string_view reason) const;

  [[nodiscard]] bool is_on(std::string_view name) const;
  [[nodiscard]] std::optional<std::uint64_t> count(std::string_view name, std::uint64_t least,
                                                   std::uint64_t most) const;
  [[nodiscard]] std::optional<int> integer(std::string_view name, int least, int most) const;
  [[nodiscard]] std::optional<double> real(std::string_view name, double least, double most) const;
  /// These three are for options that are set. A list holds numbers and start:step:stop ranges.
  [[nodiscard]] std::vector<double> reals(std::string_view name,
                                          int most_values = limits::kListLength) const;
  [[nodiscard]] std::vector<int> integers(std::string_view name, int least, int most) const;
  [[nodiscard]] std::filesystem::path path(std::string_view name) const;
  /// Between commas or semicolons. Empty if the option is not set.
  [[nodiscard]] std::vector<std::filesystem::path> paths(std::string_view name) const;

 private:
  [[nodiscard]] const Value* find(std::string_view name) const;
  [[nodiscard]] const Value* find_alike(std::string_view name) const;

  std::map<std::string, Value, std::less<>> values_;
};

/// Reads a TOML file whose keys are the flags' names. Throws InputError with the file and line.
Options read_config(const std::filesystem::path& path);

/// The request of a command such as "simulate". It ignores the options of other commands, and warns
/// the monitor of those that have no effect. Throws InputError.
Request read_request(std::string_view command, const Options& options, Monitor& monitor);

}  // namespace spat
