#include "host/config/figure_options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/config/choices.hpp"
#include "host/text/words.hpp"

namespace spat {
namespace {

std::vector<Legend> legends_from(const Options& options) {
  const std::string& text = options.at("legend").text;
  // Labels may hold commas, so those separate only where nothing else can be meant.
  const bool by_commas = text.find(';') == std::string::npos && std::ranges::count(text, '=') > 1 &&
                         std::ranges::count(text, '=') == std::ranges::count(text, ',') + 1;
  std::vector<Legend> legends;
  for (const std::string_view pair : split(text, by_commas ? "," : ";")) {
    const std::size_t equals = pair.find('=');
    if (equals == std::string_view::npos || trim(pair.substr(equals + 1)).empty() ||
        pair.size() > 2 * limits::kLabelBytes) {
      options.refuse("legend",
                     fmt::format("{} will not do; write OLD=NEW, as in 5g=NR", quote(pair)));
    }
    legends.push_back({.from = plain_line(trim(pair.substr(0, equals))),
                       .to = plain_line(trim(pair.substr(equals + 1)))});
  }
  return legends;
}

}  // namespace

FigureSettings figure_settings_from(const Options& options) {
  FigureSettings settings{.axis = named_value(options, "axis", kSnrAxes)};
  if (options.has("legend")) {
    settings.legends = legends_from(options);
  }
  for (const std::filesystem::path& path : options.paths("curve")) {
    std::ranges::move(blaming(options, {"curve"}, [&] { return read_curves(path); }),
                      std::back_inserter(settings.curves));
  }
  return settings;
}

}  // namespace spat
