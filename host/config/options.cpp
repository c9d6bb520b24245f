#include "spat/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "host/config/option_table.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

const OptionSpec& spec_of(std::string_view name) {
  const OptionSpec* spec = find_option(name);
  if (spec == nullptr) {
    throw std::logic_error(fmt::format("no option is named {}", name));
  }
  return *spec;
}

void append_item(std::string_view item, int most, std::vector<double>& values) {
  std::vector<double> parts;
  for (const std::string_view part : split(item, ":")) {
    parts.push_back(parse_real(part).value_or(HUGE_VAL));
  }
  const auto colons = std::ranges::count(item, ':');
  if ((colons != 0 && colons != 2) || std::ssize(parts) != colons + 1 ||
      std::ranges::any_of(parts, [](double part) { return std::isinf(part); })) {
    throw InputError(
        fmt::format("{} is neither a number nor a range; write 4, or 3,4,5, or start:step:stop, "
                    "with decimal points",
                    quote(item)));
  }
  // The slack keeps a stop that rounding puts a hair short of a whole step.
  const double steps = colons == 0 ? 0 : std::floor((parts[2] - parts[0]) / parts[1] + 1e-9);
  if (!std::isfinite(steps) || steps < 0) {
    throw InputError(fmt::format("the step of {} does not lead to its stop; write start:step:stop",
                                 quote(item)));
  }
  if (steps + static_cast<double>(values.size()) >= most) {
    throw InputError(
        fmt::format("a list holds at most {} values; list fewer, or use a larger step", most));
  }
  values.push_back(parts[0]);
  for (int step = 1; step <= static_cast<int>(steps); ++step) {
    // Rounding gives 0.3 and not 0.30000000000000004; adding 0 turns -0 into 0.
    values.push_back(std::round((parts[0] + step * parts[1]) * 1e9) / 1e9 + 0.0);
  }
}

}  // namespace

const Options::Value* Options::find(std::string_view name) const {
  const auto found = values_.find(spec_of(name).name);
  return found != values_.end() ? &found->second : nullptr;
}

const Options::Value* Options::find_alike(std::string_view name) const {
  for (const auto& [other, value] : values_) {
    if (are_alike(name, other)) {
      return &value;
    }
  }
  return nullptr;
}

void Options::set(std::string_view name, Value value) {
  for (const auto& [other, known] : values_) {
    // Whether they are for a transport block is known only once all are set.
    if (exclude_each_other(name, other, /*in_transport_block=*/true)) {
      throw InputError(
          fmt::format("{} and {} set the same thing; keep one", known.origin, value.origin));
    }
  }
  values_.emplace(name, std::move(value));
}

bool Options::rules_out(std::string_view name, bool in_transport_block) const {
  return std::ranges::any_of(values_, [&](const auto& entry) {
    return exclude_each_other(entry.first, name, in_transport_block || has("tbs"));
  });
}

void Options::fill_from(const Options& defaults) {
  const bool brings_transport_block = !has_alike("tbs") && defaults.has("tbs");
  auto missing = defaults.values_;
  std::erase_if(missing,
                [&](const auto& entry) { return rules_out(entry.first, brings_transport_block); });
  values_.merge(missing);
}

void Options::remove(std::string_view name) {
  std::erase_if(values_, [&](const auto& entry) { return are_alike(entry.first, name); });
}

const Options::Value& Options::at(std::string_view name) const {
  return values_.at(std::string(name));
}

void Options::refuse(std::string_view name, std::string_view reason) const {
  throw InputError(fmt::format("{}: {}", at(name).origin, reason));
}

bool Options::is_on(std::string_view name) const {
  if (!has(name)) {
    return false;
  }
  constexpr std::array kWords{"false", "true", "no", "yes", "off", "on", "0", "1"};
  const auto* word = std::ranges::find(kWords, canonical_name(at(name).text));
  if (word == kWords.end()) {
    refuse(name, fmt::format("{} is no switch; use true or false", quote(at(name).text)));
  }
  return (word - kWords.begin()) % 2 == 1;
}

std::optional<std::uint64_t> Options::count(std::string_view name, std::uint64_t least,
                                            std::uint64_t most) const {
  if (!has(name)) {
    return std::nullopt;
  }
  const auto value = parse_count(trim(at(name).text));
  if (!value || *value < least || *value > most) {
    refuse(name, fmt::format("{} will not do; use a whole number from {} to {}",
                             quote(at(name).text), least, most));
  }
  return value;
}

std::optional<int> Options::integer(std::string_view name, int least, int most) const {
  const auto value = count(name, least, most);
  return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

std::optional<double> Options::real(std::string_view name, double least, double most) const {
  if (!has(name)) {
    return std::nullopt;
  }
  const std::string& text = at(name).text;
  const auto value = parse_real(trim(text));
  if (!value || *value < least || *value > most) {
    refuse(name,
           fmt::format("{} will not do; use one number from {:g} to {:g}{}", quote(text), least,
                       most, text.find(',') != std::string::npos ? ", with a decimal point" : ""));
  }
  return value;
}

std::vector<double> Options::reals(std::string_view name, int most_values) const {
  // Spaces may separate items, but not the parts of a range.
  const std::string text = without_spaces_around(':', at(name).text);
  std::vector<double> values;
  // Alone, "3,5" is a list. But nobody lists with both commas and semicolons.
  if (text.find(';') != std::string::npos && has_decimal_commas(text)) {
    refuse(name, fmt::format("{} seems to have decimal commas; use decimal points", quote(text)));
  }
  try {
    for_each_piece(text, ",; \t[]",
                   [&](std::string_view item) { append_item(item, most_values, values); });
  } catch (const InputError& error) {
    refuse(name, error.what());
  }
  return values;
}

std::vector<int> Options::integers(std::string_view name, int least, int most) const {
  std::vector<int> values;
  // A list may name each block or row of a long matrix.
  for (const double value :
       reals(name, least == 0 ? std::max(limits::kListLength, most + 1) : limits::kListLength)) {
    if (value < least || value > most || value != std::floor(value)) {
      refuse(name,
             fmt::format("{} will not do; use whole numbers from {} to {}", value, least, most));
    }
    values.push_back(static_cast<int>(value));
  }
  return values;
}

std::filesystem::path Options::path(std::string_view name) const {
  if (at(name).text.empty()) {
    refuse(name, "the path is empty; give one");
  }
  return at(name).folder / at(name).text;
}

std::vector<std::filesystem::path> Options::paths(std::string_view name) const {
  if (!has(name)) {
    return {};
  }
  if (std::error_code error; std::filesystem::exists(path(name), error)) {
    return {path(name)};
  }
  std::vector<std::filesystem::path> paths;
  for_each_piece(at(name).text, ",;",
                 [&](std::string_view piece) { paths.push_back(at(name).folder / trim(piece)); });
  return paths;
}

}  // namespace spat
