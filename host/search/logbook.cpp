#include "host/search/logbook.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/info.h>

#include <algorithm>
#include <bit>

#include "kernels/common/philox.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

// Raise this when the steps, or the layout of an entry, change. Old journals are then left alone.
constexpr int kJournalFormat = 1;

// About what one core does in a second, and how many edges of a frame cost as much as one of the
// surrogate's. They only size the surrogate's share of the work.
constexpr double kPredictionsPerSecond = 4e7;
constexpr double kEdgesPerPrediction = 200;

/// Writes numbers to an entry, or reads them back, so that the layout is written once.
class Tape {
 public:
  explicit Tape(Journal::Entry entry = {}) : reading_(!entry.empty()), entry_(std::move(entry)) {}

  [[nodiscard]] const Journal::Entry& entry() const { return entry_; }

  template <class Number>
  void carry(Number& number) {
    std::int64_t bits = 0;
    if constexpr (std::is_integral_v<Number>) {
      bits = pass(static_cast<std::int64_t>(number));
      number = static_cast<Number>(bits);
    } else {
      bits = pass(std::bit_cast<std::int64_t>(number));
      number = std::bit_cast<Number>(bits);
    }
  }

  template <class Item>
  void carry(std::vector<Item>& items, const Item& blank = {}) {
    items.resize(pass(std::ssize(items)), blank);
    for (Item& item : items) {
      carry(item);
    }
  }

  void carry(Waterfall& curve) {
    carry(curve.middle_db);
    carry(curve.width_db);
  }

  void carry(Contender& contender) {
    Design& design = contender.design;
    for (BlockPattern& pattern : design.patterns) {
      if (const auto lifting = static_cast<int>(pass(pattern.mother->lifting));
          lifting != pattern.mother->lifting) {
        pattern.mother = nr_mother_code(pattern.mother->base_graph, lifting);
      }
      carry(pattern.information);
      carry(pattern.sent);
    }
    carry(design.decoder.layer_order);
    carry(design.decoder.offset);
    carry(design.decoder.scale);
    carry(design.block_order);
    carry(contender.curves);
  }

 private:
  std::int64_t pass(std::int64_t number) {
    return reading_ ? entry_.at(next_++) : entry_.emplace_back(number);
  }

  bool reading_;
  Journal::Entry entry_;
  std::size_t next_ = 0;
};

std::string settings_text(const SearchSettings& settings, const Decoder& decoder,
                          std::string_view kind) {
  const Budget budget = settings.budget;
  return fmt::format(
      "{} {} {}; vary {}; budget {} {}; target {} {}; keep {}; edges {}; seed {}{}", kind, kVersion,
      kJournalFormat, describe(vary_of(settings, decoder)), budget.frames,
      budget.frames == 0 ? budget.seconds : 0, settings.target_bler,
      settings.objective == Objective::kBler ? fmt::to_string(settings.snrs_db.front()) : "",
      settings.keep_information, settings.max_edges, settings.seed,
      settings.buffer_bits != 0 ? fmt::format("; buffer {}", settings.buffer_bits) : "");
}

}  // namespace

Logbook::Logbook(Simulator& simulator, std::span<const System> subjects,
                 const SearchSettings& settings, std::string_view kind)
    : simulator_(simulator),
      budget_(settings.budget),
      seed_(settings.seed),
      work_per_frame_(subjects.front().work_per_frame()),
      journal_(
          simulator.journal(subjects, settings_text(settings, subjects.front().decoder, kind))) {}

StepOutcome Logbook::step(const Design& model, const std::function<StepOutcome(Step&)>& work) {
  const bool known = steps_ < journal_.entries.size();
  StepOutcome outcome;
  double seconds = 0;
  std::uint64_t frames = 0;
  if (!known) {
    const auto words = philox::generate(philox::noise_counter(steps_, 0, 0), seed_);
    Step step{.simulator = simulator_.without_archive(),
              .dice = Dice(std::uint64_t{words.x} << 32U | words.y),
              .noise = NoiseSource(std::uint64_t{words.z} << 32U | words.w, Purpose::kSearch)};
    outcome = work(step);
    seconds = step_seconds();
    frames = step.simulator.frames();
  }
  Tape tape(known ? std::move(journal_.entries[steps_]) : Journal::Entry());
  tape.carry(seconds);
  tape.carry(frames);
  tape.carry(outcome.candidates);
  tape.carry(outcome.contenders, {.design = model});
  tape.carry(outcome.losers);
  if (known) {
    simulator_.credit_reused(frames);
  } else {
    simulator_.credit(frames);
    journal_.append(tape.entry());
  }

  ++steps_;
  last_end_ = Clock::now();
  seconds_ += seconds;
  frames_ += frames;
  candidates_ += outcome.candidates;
  if (frames > 0) {
    constexpr double kMemory = 0.95;
    recent_seconds_ = kMemory * recent_seconds_ + seconds;
    recent_frames_ = kMemory * recent_frames_ + static_cast<double>(frames);
  }
  return outcome;
}

double Logbook::step_seconds() const {
  return std::chrono::duration<double>(Clock::now() - last_end_).count();
}

double Logbook::spent() const {
  return budget_.frames != 0 ? static_cast<double>(frames_) / static_cast<double>(budget_.frames)
                             : seconds_ / budget_.seconds;
}

bool Logbook::is_past(double share) const {
  return budget_.frames == 0 && seconds_ + step_seconds() > share * budget_.seconds;
}

double Logbook::budget_frames() const {
  return budget_.frames != 0 ? static_cast<double>(budget_.frames)
                             : budget_.seconds * recent_frames_ / std::max(recent_seconds_, 1e-6);
}

double Logbook::budget_predictions() const {
  return budget_.frames != 0
             ? static_cast<double>(budget_.frames) * work_per_frame_ / kEdgesPerPrediction
             : budget_.seconds * kPredictionsPerSecond * threads();
}

int Logbook::threads() const {
  return static_cast<int>(std::min<std::uint64_t>(simulator_.backend().capacity().chunks,
                                                  tbb::info::default_concurrency()));
}

}  // namespace spat
