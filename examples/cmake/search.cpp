// Finds a pattern for the (64,128) code, and prints its gain and its file.

#include <spat/choose_backend.hpp>
#include <spat/pattern_file.hpp>
#include <spat/search.hpp>

#include <iostream>

int main() {
  spat::Monitor silent;
  const auto backend = spat::choose_backend({}, silent);
  spat::Simulator simulator(*backend);
  const spat::System start(spat::standard_code({.k = 64, .n = 128}), {.iterations = 10});
  const spat::Optimization result = spat::optimize(simulator, start, {.seed = 1});
  const spat::Estimate gain = result.gain.gain_db.value_or(spat::Estimate());
  std::cout << gain.value << " +- " << gain.margin() << " dB over 5G\n"
            << spat::format_pattern({.code = result.found.code()});
}
