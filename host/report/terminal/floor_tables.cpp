#include "host/report/terminal/floor_tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/record/rows.hpp"
#include "host/report/terminal/tables.hpp"

namespace spat {
namespace {

constexpr std::size_t kShownRows = 8;

std::string percent(double share) {
  return std::isnan(share)
             ? ""
             : fmt::format("{:.{}f} %", 100 * share, share < 0.0995 && share > 0 ? 1 : 0);
}

std::string class_name(int bits, int unsatisfied) {
  return fmt::format("({},{})", bits, unsatisfied);
}

std::string kind_name(int unsatisfied) { return unsatisfied == 0 ? "codeword" : "trapping set"; }

}  // namespace

std::vector<TextTable::Column> weighted_columns(SnrAxis axis) {
  return snr_columns(axis, {{"frames", 1},
                            {"eff. errors", 4},
                            {"BLER"},
                            {"95 % interval", 3, true},
                            {"floor", 5},
                            {"iter.", 6}});
}

TextTable::Cells weighted_cells(const System& system, double snr_db, const WeightedBler& weighted) {
  const Snrs snrs = snrs_of(system, snr_db);
  const bool reliable = weighted.is_reliable();
  return {
      fmt::format("{:.3f}", snrs.snr_db),
      fmt::format("{:.3f}", snrs.esn0_db),
      fmt::format("{:.3f}", snrs.ebn0_db),
      fmt::to_string(weighted.frames),
      fmt::format("{:.0f}", weighted.effective_errors),
      fmt::format("{}{:.2e}", reliable ? "" : ">", weighted.bler),
      reliable ? fmt::format("{:.2e} to {:.2e}", weighted.interval.low, weighted.interval.high)
               : "a lower bound",
      percent(weighted.floor_share),
      std::isnan(weighted.mean_iterations) ? "" : fmt::format("{:.2f}", weighted.mean_iterations)};
}

std::string weighted_notes(std::span<const Point> points, SnrAxis axis) {
  const auto at = [&](double snr_db) {
    return SnrScale::of(points.front().system, axis).text(snr_db);
  };
  std::string text;
  std::optional<SamplerCheck> check;
  for (const Point& point : points) {
    if (const std::optional<WeightedBler>& weighted = point.weighted) {
      check = weighted->check ? weighted->check : check;
      text += weighted->is_reliable()
                  ? ""
                  : labelled_line("bound", fmt::format("at {}, {}. A higher --max-frames may help.",
                                                       at(point.snr_db), weighted->doubt));
    }
  }
  if (check) {
    text += labelled_line(
        "check",
        fmt::format("at {} the sampler gives {:.2e}, and plain counts {:.2e} from {} errors",
                    at(check->snr_db), check->weighted.value,
                    static_cast<double>(check->block_errors) / static_cast<double>(check->frames),
                    check->block_errors));
  }
  return text.empty() ? "" : "\n" + text;
}

std::string floor_text(const Floor& floor, SnrAxis axis, std::size_t width) {
  std::string text = weighted_notes(floor.curve.points, axis);
  if (floor.curve.interrupted || floor.curve.points.empty()) {
    return text;
  }
  const Point& last = floor.curve.points.back();
  const std::string snr = SnrScale::of(last.system, axis).text(last.snr_db);
  const WeightedBler weighted = last.weighted.value_or(WeightedBler());
  if (!weighted.is_reliable()) {
    return text +
           fmt::format("\nAt {}, the BLER is only a bound, so its causes are not known.\n", snr);
  }
  if (floor.sets.empty()) {
    return text + fmt::format("\nAt {}, no failure came from a small set of bits.\n", snr);
  }
  std::vector<TextTable::Cells> rows;
  for (const TrappingClass& kind :
       std::span(floor.classes).first(std::min(floor.classes.size(), kShownRows))) {
    rows.push_back({class_name(kind.bits, kind.unsatisfied), kind_name(kind.unsatisfied),
                    fmt::to_string(kind.sets), percent(kind.share)});
  }
  text += fmt::format(
              "\nAt {}, the floor is {} of the BLER.\nAn (a,b) set has a wrong bits and b "
              "unsatisfied checks.\n\n",
              snr, percent(weighted.floor_share)) +
          TextTable::of({{"class", 0, true}, {"kind", 1, true}, {"sets seen"}, {"of the floor"}},
                        rows, width);
  text += floor.period > 1
              ? fmt::format("\nThe worst sets, each with its rotations within blocks of {}:\n",
                            floor.period)
              : "\nThe worst sets:\n";
  for (std::size_t index = 0; index < std::min(floor.sets.size(), kShownRows); ++index) {
    const SetRow row = set_row(floor.sets[index], floor.period);
    text += labelled_line(
        fmt::format("set {}", index + 1),
        fmt::format("{} {}; {} of the floor; {}{} {}", class_name(row.bits, row.unsatisfied),
                    kind_name(row.unsatisfied), percent(row.share),
                    floor.period > 1 || row.count > 1 ? fmt::format("{} of them; ", row.count) : "",
                    floor.period > 1 ? "blocks" : "positions", fmt::join(row.blocks, " ")));
  }
  return text;
}

std::string floor_summary(const Floor& floor, SnrAxis axis) {
  const std::string curve = describe_curve(floor.curve.points, axis);
  return floor.classes.empty() || std::isnan(floor.classes.front().share)
             ? curve
             : fmt::format(
                   "{}; {} of its floor from {} sets", curve, percent(floor.classes.front().share),
                   class_name(floor.classes.front().bits, floor.classes.front().unsatisfied));
}

}  // namespace spat
