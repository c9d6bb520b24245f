#include "fuzz/target.hpp"
#include "spat/figure_settings.hpp"

void spat::fuzz::read(std::string_view text) {
  for (const OutsideCurve& curve : parse_curves(text, "curve.csv")) {
    require(!curve.points.empty());
  }
}
