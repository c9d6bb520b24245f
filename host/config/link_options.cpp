#include "host/config/link_options.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/config/choices.hpp"
#include "host/text/words.hpp"

namespace spat {

namespace {

std::optional<Mcs> mcs_from(const Options& options) {
  if (!options.has("mcs")) {
    if (options.has("mcs-table")) {
      options.refuse("mcs-table", "this is for --mcs; give that, or leave this out");
    }
    return std::nullopt;
  }
  const McsTable table = mcs_table_from(options);
  const std::span<const Mcs> schemes = schemes_from(options);
  const std::optional<int> index = parse_whole(trim(options.at("mcs").text));
  if (!index || *index < 0 || *index >= std::ssize(schemes)) {
    options.refuse("mcs",
                   fmt::format("{} has no rate in MCS table {}; use one index from 0 to {}",
                               quote(options.at("mcs").text), name_of(table), schemes.size() - 1));
  }
  return schemes[*index];
}

}  // namespace

McsTable mcs_table_from(const Options& options) {
  return choice_from(options, "mcs-table", McsTable::kQam64);
}

std::span<const Mcs> schemes_from(const Options& options) {
  return schemes_of(mcs_table_from(options),
                    /*pi2_bpsk=*/named_value(options, "modulation", kModulations) == 1);
}

Link link_from(const Options& options) {
  const Link usual;
  const std::optional<Mcs> scheme = mcs_from(options);
  const int bits = named_value(options, "modulation", kModulations)
                       .value_or(scheme ? scheme->bits_per_symbol : usual.bits_per_symbol);
  if (scheme && bits != scheme->bits_per_symbol) {
    options.refuse("modulation",
                   fmt::format("MCS {} has {}; leave this out, or give --rate in place of --mcs",
                               trim(options.at("mcs").text),
                               modulation_name({.bits_per_symbol = scheme->bits_per_symbol})));
  }
  return {.bits_per_symbol = bits,
          .channel = choice_from(options, "channel", usual.channel),
          .demapper = choice_from(options, "demapper", usual.demapper)};
}

std::vector<double> rates_from(const Options& options) {
  if (const std::optional<Mcs> scheme = mcs_from(options); !options.has("rate")) {
    return scheme ? std::vector{scheme->rate} : std::vector<double>();
  }
  const std::string text = without_spaces_around('/', options.at("rate").text);
  std::vector<double> rates;
  for (const std::string_view word : split(text, ",; \t[]")) {
    const std::size_t slash = word.find('/');
    const double rate =
        parse_real(word.substr(0, slash)).value_or(0) /
        (slash == std::string_view::npos ? 1 : parse_real(word.substr(slash + 1)).value_or(-1));
    if (std::isnan(rate) || rate < 0.01 || rate > 1) {
      options.refuse(
          "rate",
          fmt::format("{} will not do; use rates from 0.01 to 1, such as 0.75 or 682.5/1024",
                      quote(word)));
    }
    rates.push_back(rate);
  }
  return rates;
}

std::optional<double> rate_from(const Options& options) {
  const std::vector<double> rates = rates_from(options);
  if (options.has("rate") && rates.size() != 1) {
    options.refuse("rate", "this command takes one rate; for several, list them in a study's step");
  }
  return rates.empty() ? std::nullopt : std::optional(rates.front());
}

void require_one_length(const Options& options) {
  for (const char* name : {"rate", "mcs"}) {
    if (options.has("n") && options.has(name)) {
      throw InputError(fmt::format("{} and {} set the same thing; keep one", options.at("n").origin,
                                   options.at(name).origin));
    }
  }
}

int length_at(int k, double rate, int unit) {
  // The slack keeps a quotient that rounding puts a hair past a whole number.
  return static_cast<int>(std::ceil(k / rate / unit - 1e-9)) * unit;
}

Options without_length(Options options) {
  if (const Link link = link_from(options); options.has("mcs") && !options.has("modulation")) {
    options.set("modulation",
                {.text = std::string(modulation_name(link)), .origin = options.at("mcs").origin});
  }
  options.remove("n");
  options.remove("mcs-table");
  return options;
}

std::vector<int> versions_from(const Options& options) {
  if (!options.has("retransmit") || canonical_name(options.at("retransmit").text) == "none") {
    return {};
  }
  return options.integers("retransmit", 0, 3);
}

std::vector<int> retransmit_lengths_from(const Options& options, int most) {
  if (!options.has("retransmit-n")) {
    return {};
  }
  std::vector<int> lengths = options.integers("retransmit-n", 1, most);
  const std::size_t versions = versions_from(options).size();
  if (lengths.empty() || lengths.size() > versions) {
    options.refuse("retransmit-n",
                   fmt::format("it has {} lengths for {} retransmissions; give each its version, "
                               "as in --retransmit 2,3 --retransmit-n 200,100",
                               lengths.size(), versions));
  }
  lengths.resize(versions, lengths.back());
  return lengths;
}

}  // namespace spat
