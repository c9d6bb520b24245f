#include <fmt/format.h>

#include <algorithm>

#include "spat/error.hpp"
#include "spat/search.hpp"

namespace spat {

Vary vary_of(const SearchSettings& settings, const System& system) {
  const Decoder& decoder = system.decoder;
  const bool has_correction = traits_of(decoder.rule).correction != Correction::kNone;
  Vary vary =
      settings.vary.value_or(Vary{.blocks = true, .bits = true, .layers = true, .order = true});
  vary.layers = vary.layers && decoder.schedule == Schedule::kLayered;
  vary.rule = vary.rule && has_correction && decoder.effective_weights().empty();
  vary.order = vary.order && system.link.bits_per_dimension() > 1;
  vary.weights = vary.weights && has_correction && decoder.iterations > 0;
  return vary;
}

bool SearchSettings::allows(const Code& code) const {
  return buffer_bits == 0 || std::ranges::max(code.sent(code.transmissions() - 1)) <
                                 buffer_end(code.mother(), buffer_bits);
}

std::string describe(Vary vary) {
  std::vector<std::string_view> names;
  for (const auto& [name, member] : kVaryNames) {
    if (vary.*member) {
      names.push_back(name);
    }
  }
  return fmt::to_string(fmt::join(names, ","));
}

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
  const MotherCode& mother = start.mother();
  if (std::max<std::ptrdiff_t>(mother.columns, std::ssize(mother.rows)) > limits::kSearchedBlocks) {
    throw InputError(
        fmt::format("a search takes up to {} blocks and rows, and this matrix has {} and {}; give "
                    "it as a qc file",
                    limits::kSearchedBlocks, mother.columns, mother.rows.size()));
  }
  if (!settings.allows(start)) {
    throw InputError("the start sends bits past the buffer; raise --ncb, or start from another");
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

void validate_budget(const SearchSettings& settings, const System& system) {
  if (const double guard = settings.effective_guard_bler();
      std::isnan(guard) || guard < 0 || guard >= settings.target_bler) {
    throw InputError("--guard-bler must lie under --target-bler; lower it, or write off");
  }
  if (settings.method != Method::kBest) {
    return;
  }
  if (vary_of(settings, system) == Vary()) {
    throw InputError(
        "--vary leaves nothing to change; layers needs --schedule layered, order needs 16-QAM or "
        "more, weights needs --rule offset-min-sum or normalized-min-sum, and rule needs one of "
        "those with one offset or scale");
  }
  const Budget budget = settings.budget;
  const bool in_range = budget.frames != 0
                            ? budget.frames >= limits::kLeastBudgetFrames
                            : budget.seconds > 0 && budget.seconds <= limits::kBudgetSeconds;
  if (!in_range) {
    throw InputError(fmt::format("a budget is above 0 and up to {:g} seconds, or from {} frames up",
                                 limits::kBudgetSeconds, limits::kLeastBudgetFrames));
  }
}

void validate(const SearchSettings& settings, const System& start) {
  if (start.transport || !start.code().has_one_length()) {
    throw InputError(
        "a search is for one code block, with one n in all transmissions; give --k, and leave out "
        "--retransmit-n");
  }
  validate(settings, start.code());
  validate_budget(settings, start);
  if (settings.method == Method::kSpat && !settings.allows_edges(start.graph->edges())) {
    throw InputError(fmt::format(
        "the start has {} edges, which is over --max-edges {}; raise that, or use --method best",
        start.graph->edges(), settings.max_edges));
  }
  if (settings.method != Method::kBest) {
    return;
  }
  const Vary vary = vary_of(settings, start);
  if (vary.entries || vary.shifts) {
    throw InputError(
        "only `spat design` changes the graph; leave entries and shifts out of --vary");
  }
  if (start.code().transmissions() > 1 && (vary.fillers || vary.lifting)) {
    throw InputError("the first transmission fixes Z and the fillers; leave them out of --vary");
  }
  if (!start.code().mother().is_5g() && vary.lifting) {
    throw InputError("a matrix has shifts for one Z; leave lifting out of --vary");
  }
}

}  // namespace spat
