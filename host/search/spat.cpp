#include <fmt/format.h>

#include "host/search/block_slots.hpp"
#include "host/search/judge.hpp"
#include "spat/error.hpp"
#include "spat/search.hpp"

namespace spat {
namespace {

/// The present pattern, then one for each swap of a punctured entry with a sent entry.
std::vector<System> rivals_for(const System& start, const BlockSlots& slots,
                               std::size_t punctured_entry) {
  std::vector<System> rivals{start.with_code(slots.code())};
  for (std::size_t sent_entry = 0; sent_entry < slots.sent().size(); ++sent_entry) {
    BlockSlots swapped = slots;
    swapped.swap_blocks(punctured_entry, sent_entry);
    rivals.push_back(start.with_code(swapped.code()));
  }
  return rivals;
}

void run_steps(Simulator& simulator, const System& start, const SearchSettings& settings,
               BlockSlots& slots, Search& search) {
  const std::uint64_t frames_before = simulator.frames();
  const auto judge = (settings.evaluator == Evaluator::kRace ? make_race_judge : make_grid_judge)(
      simulator, start, settings);
  const int entries = slots.sent().empty() ? 0 : static_cast<int>(slots.punctured().size());
  const int steps = settings.passes * entries;
  for (int step = 0; step < steps; ++step) {
    const auto entry = static_cast<std::size_t>(step % entries);
    const std::vector<System> rivals = rivals_for(start, slots, entry);
    const std::size_t winner = judge->pick(rivals, [&] {
      simulator.monitor().progress(
          "searching", static_cast<double>(step) / steps,
          fmt::format("step {} of {}, {}", step + 1, steps, judge->standing()));
    });
    search.candidates += rivals.size() - 1;
    search.steps.push_back({.frames = simulator.frames() - frames_before, .score = judge->score()});
    if (winner != 0) {
      const Swap swap{.step = step + 1,
                      .from_block = slots.sent()[winner - 1],
                      .to_block = slots.punctured()[entry]};
      search.swaps.push_back(swap);
      slots.swap_blocks(entry, winner - 1);
      simulator.monitor().note(fmt::format("step {} of {}: block {} replaces block {}; {}",
                                           swap.step, steps, swap.to_block, swap.from_block,
                                           judge->standing()));
    }
  }
}

}  // namespace

void validate(const SearchSettings& settings, const Code& start) {
  if (settings.passes < 1 || settings.passes > limits::kPasses) {
    throw InputError(
        fmt::format("{} passes are out of range; use 1 to {}", settings.passes, limits::kPasses));
  }
  if (settings.objective == Objective::kBler && settings.snrs_db.size() != 1) {
    throw InputError("--objective bler compares patterns at one SNR; give one value with --snr");
  }
  if (settings.objective == Objective::kOperatingPoint && settings.evaluator == Evaluator::kGrid &&
      settings.snrs_db.size() == 1) {
    throw InputError(
        "one SNR is no grid; give --snr a list such as 3:0.5:5, or add --objective bler");
  }
  if (settings.max_frames == 0U) {
    throw InputError("a candidate needs frames; raise --max-frames");
  }
  const std::vector<int> copies = start.copies();
  for (const int position : start.information()) {
    if (settings.keep_information && copies[position] == 0) {
      throw InputError(fmt::format(
          "--keep-information needs a start that sends every information bit, and this one "
          "punctures position {}; {}",
          position, start.n() < start.k() ? "raise n to k or more" : "use --pattern first-bits"));
    }
  }
}

Search spat_search(Simulator& simulator, const System& start, const SearchSettings& settings) {
  validate(settings, start.code());
  BlockSlots slots(start.code(), settings.keep_information);
  Search search{.code = slots.code(), .swaps = {}, .candidates = 1};
  const std::uint64_t frames_before = simulator.frames();
  try {
    run_steps(simulator, start, settings, slots, search);
  } catch (const Interrupted&) {
    search.interrupted = true;
  }
  search.code = slots.code();
  search.frames = simulator.frames() - frames_before;
  return search;
}

}  // namespace spat
