#include "host/config/link_options.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/config/choices.hpp"
#include "host/text/words.hpp"

namespace spat {

Link link_from(const Options& options) {
  const Link usual;
  return {.bits_per_symbol =
              named_value(options, "modulation", kModulations).value_or(usual.bits_per_symbol),
          .channel = choice_from(options, "channel", usual.channel),
          .demapper = choice_from(options, "demapper", usual.demapper)};
}

std::vector<double> rates_from(const Options& options) {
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

int length_at(int k, double rate, const Link& link) {
  // The slack keeps a quotient that rounding puts a hair past a whole number.
  return static_cast<int>(std::ceil(k / rate / link.bits_per_symbol - 1e-9)) * link.bits_per_symbol;
}

}  // namespace spat
