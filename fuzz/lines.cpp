#include <algorithm>
#include <cmath>

#include "fuzz/target.hpp"
#include "host/text/frame_lines.hpp"
#include "host/text/line_reader.hpp"

void spat::fuzz::read(std::string_view text) {
  const File file(text);
  const std::atomic<bool> stop;
  LineReader reader(file.descriptor(), "input", stop, [] {});
  while (const auto line = reader.next()) {
    accepts([&] { require(parse_bits(*line, 4).size() == 4); });
    accepts([&] {
      require(std::ranges::count_if(parse_llrs(*line, 4),
                                    [](float llr) { return std::isfinite(llr); }) == 4);
    });
  }
}
