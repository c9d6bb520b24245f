#include "host/search/step_journal.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/info.h>

#include <algorithm>
#include <bit>

#include "host/search/settings_json.hpp"
#include "kernels/common/philox.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

// Raise this when the steps, or the layout of an entry, change. Old journals are then left alone.
constexpr int kJournalFormat = 3;

// About what one core does in a second, and how many edges of a frame cost as much as one of the
// surrogate's. They only size the surrogate's share of the work.
constexpr double kPredictionsPerSecond = 1e8;
constexpr double kEdgesPerPrediction = 80;

/// A finished step, with what it cost.
struct JournalEntry {
  StepOutcome outcome;
  double seconds = 0;
  std::uint64_t frames = 0;
  double cpu_seconds = NAN;
};

std::string entry_text(const JournalEntry& entry) {
  const auto& [ranking, losers, candidates] = entry.outcome;
  Json designs = Json::array();
  for (const auto& [design, curves] : ranking) {
    Json places = Json::array();
    for (const auto& [middle_db, width_db] : curves) {
      places.push_back(Json::array({middle_db, width_db}));
    }
    designs.push_back(Json::array({design_json(design), places}));
  }
  return Json::array({entry.seconds, entry.frames, candidates, losers, designs, entry.cpu_seconds})
      .dump();
}

JournalEntry parse_entry(const std::string& text, const Design& start) {
  const Json json = Json::parse(text);
  JournalEntry entry{.outcome = {.losers = json.at(3), .candidates = json.at(2)},
                     .seconds = json.at(0),
                     .frames = json.at(1),
                     .cpu_seconds = json.size() > 5 ? json.at(5).get<double>() : NAN};
  for (const Json& design : json.at(4)) {
    Candidate& candidate = entry.outcome.ranking.emplace_back();
    candidate.design = design_from(design.at(0), start);
    for (const Json& place : design.at(1)) {
      candidate.curves.push_back({.middle_db = place.at(0), .width_db = place.at(1)});
    }
  }
  return entry;
}

std::string journal_settings(SearchSettings settings, const System& system, std::string_view kind) {
  // Under this objective the SNRs only place the curves that follow the search.
  if (settings.objective == Objective::kOperatingPoint) {
    settings.snrs_db.clear();
  }
  return Json::array({kind, kVersion, kJournalFormat, search_json(settings, system)}).dump();
}

}  // namespace

StepJournal::StepJournal(Simulator& simulator, std::span<const System> subjects,
                         const SearchSettings& settings, std::string_view kind)
    : simulator_(simulator),
      budget_(settings.budget),
      seed_(settings.seed),
      work_per_frame_(subjects.front().work_per_frame()),
      tilts_races_(!settings.plain_races && serves_importance(subjects.front())),
      stored_(simulator.journal(subjects, journal_settings(settings, subjects.front(), kind))) {}

StepOutcome StepJournal::step(const Design& start, const std::function<StepOutcome(Step&)>& work) {
  JournalEntry entry;
  if (steps_ < stored_.entries.size()) {
    entry = parse_entry(stored_.entries[steps_], start);
    simulator_.credit_reused(entry.frames);
  } else {
    const auto words = philox::generate(philox::counter_of(steps_, 0, 0), seed_);
    Step step{.simulator = simulator_.without_archive(),
              .rng = Rng(std::uint64_t{words.x} << 32U | words.y),
              .noise = NoiseSource(std::uint64_t{words.z} << 32U | words.w, Purpose::kSearch)};
    entry = {.outcome = work(step),
             .seconds = step_seconds(),
             .frames = step.simulator.frames(),
             .cpu_seconds = static_cast<double>(std::clock() - last_cpu_time_) / CLOCKS_PER_SEC};
    simulator_.credit(entry.frames);
    stored_.append(entry_text(entry));
  }
  const auto& [outcome, seconds, frames, cpu_seconds] = entry;
  ++steps_;
  last_end_ = Clock::now();
  last_cpu_time_ = std::clock();
  seconds_ += seconds;
  cpu_seconds_ += cpu_seconds;
  frames_ += frames;
  candidates_ += outcome.candidates;
  if (frames > 0) {
    constexpr double kMemory = 0.95;
    recent_seconds_ = kMemory * recent_seconds_ + seconds;
    recent_frames_ = kMemory * recent_frames_ + static_cast<double>(frames);
  }
  return outcome;
}

double StepJournal::step_seconds() const {
  return std::chrono::duration<double>(Clock::now() - last_end_).count();
}

std::optional<double> StepJournal::cpu_seconds() const {
  return budget_.frames == 0 && !std::isnan(cpu_seconds_) ? std::optional(cpu_seconds_)
                                                          : std::nullopt;
}

double StepJournal::spent() const {
  return budget_.frames != 0 ? static_cast<double>(frames_) / static_cast<double>(budget_.frames)
                             : seconds_ / budget_.seconds;
}

bool StepJournal::is_past(double share) const {
  return budget_.frames == 0 && seconds_ + step_seconds() > share * budget_.seconds;
}

double StepJournal::budget_frames() const {
  return budget_.frames != 0 ? static_cast<double>(budget_.frames)
                             : budget_.seconds * recent_frames_ / std::max(recent_seconds_, 1e-6);
}

double StepJournal::budget_predictions() const {
  return budget_.frames != 0
             ? static_cast<double>(budget_.frames) * work_per_frame_ / kEdgesPerPrediction
             : budget_.seconds * kPredictionsPerSecond * threads();
}

int StepJournal::threads() const {
  return static_cast<int>(std::min<std::uint64_t>(simulator_.backend().capacity().chunks,
                                                  tbb::info::default_concurrency()));
}

}  // namespace spat
