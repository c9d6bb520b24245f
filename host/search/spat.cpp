#include <fmt/format.h>

#include <set>

#include "host/search/block_slots.hpp"
#include "host/search/fingerprint.hpp"
#include "host/search/peeling.hpp"
#include "host/search/step_evaluator.hpp"
#include "spat/error.hpp"
#include "spat/search.hpp"

namespace spat {
namespace {

/// A step's patterns that are worth simulating.
struct StepRivals {
  /// The present pattern comes first.
  std::vector<System> rivals;
  /// For each of the others, the sent entry that it swaps.
  std::vector<std::size_t> sent_entries;
};

/// The present pattern only improves, so one that has lost once is not tried again.
StepRivals rivals_for(const System& start, const SearchSettings& settings, const BlockSlots& slots,
                      std::size_t punctured_entry, std::set<std::size_t>& seen) {
  const auto is_new = [&](const Code& code) {
    return seen.insert(fingerprint(code.copies(code.transmissions() - 1))).second;
  };
  StepRivals step_rivals{.rivals = {start.with_code(slots.code())}};
  is_new(step_rivals.rivals.front().code());
  const bool must_decode = can_decode(step_rivals.rivals.front());
  for (std::size_t sent_entry = 0; sent_entry < slots.sent().size(); ++sent_entry) {
    BlockSlots swapped = slots;
    swapped.swap_blocks(punctured_entry, sent_entry);
    System rival = start.with_code(swapped.code());
    if (is_new(rival.code()) && settings.allows_edges(rival.graph->edges()) &&
        settings.allows(rival.code()) && (!must_decode || can_decode(rival))) {
      step_rivals.rivals.push_back(std::move(rival));
      step_rivals.sent_entries.push_back(sent_entry);
    }
  }
  return step_rivals;
}

void run_steps(Simulator& simulator, const System& start, const SearchSettings& settings,
               BlockSlots& slots, Search& search, const std::function<bool()>& is_late) {
  const std::uint64_t frames_before = simulator.frames();
  const auto evaluator =
      (settings.evaluator == Evaluator::kRace ? make_race_evaluator : make_grid_evaluator)(
          simulator, start, settings);
  const int entries = slots.sent().empty() ? 0 : static_cast<int>(slots.punctured().size());
  if (entries == 0) {
    simulator.monitor().warn(
        "SPAT swaps punctured blocks with sent ones, and this start lacks either; change --n or "
        "--puncture-blocks, or use --method best");
  }
  const int steps = settings.passes * entries;
  std::set<std::size_t> seen;
  for (int step = 0; step < steps; ++step) {
    if (is_late && is_late()) {
      throw Interrupted();
    }
    const auto entry = static_cast<std::size_t>(step % entries);
    const StepRivals step_rivals = rivals_for(start, settings, slots, entry, seen);
    const std::size_t winner =
        step_rivals.sent_entries.empty() ? 0 : evaluator->pick(step_rivals.rivals, [&] {
          // Batches depend on the threads, so a budget in frames ends only between steps.
          if (is_late && settings.budget.frames == 0 && is_late()) {
            throw Interrupted();
          }
          simulator.monitor().progress(
              "searching", static_cast<double>(step) / steps,
              fmt::format("step {} of {}, {}", step + 1, steps, evaluator->status()));
        });
    search.start_score = evaluator->start_score();
    search.candidates += slots.sent().size();
    search.steps.push_back(
        {.frames = simulator.frames() - frames_before, .score = evaluator->score()});
    if (winner != 0) {
      const Swap swap{.step = step + 1,
                      .from_block = slots.sent()[step_rivals.sent_entries[winner - 1]],
                      .to_block = slots.punctured()[entry]};
      search.swaps.push_back(swap);
      slots.swap_blocks(entry, step_rivals.sent_entries[winner - 1]);
      simulator.monitor().note(fmt::format("step {} of {}: block {} replaces block {}; {}",
                                           swap.step, steps, swap.to_block, swap.from_block,
                                           evaluator->status()));
    }
  }
}

}  // namespace

Search spat_search(Simulator& simulator, const System& start, const SearchSettings& settings,
                   const std::function<bool()>& is_late) {
  validate(settings, start);
  BlockSlots slots(start.code(), settings.keep_information);
  Search search{.code = slots.code(), .decoder = start.decoder, .swaps = {}, .candidates = 1};
  const std::uint64_t frames_before = simulator.frames();
  try {
    run_steps(simulator, start, settings, slots, search, is_late);
  } catch (const Interrupted&) {
    search.interrupted = true;
  }
  search.code = slots.code();
  search.frames = simulator.frames() - frames_before;
  return search;
}

}  // namespace spat
