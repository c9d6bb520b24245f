#pragma once

#include "host/config/commands.hpp"
#include "host/config/pattern_choice.hpp"

/// What the commands that are about one pattern read alike.
namespace spat {

/// What a study found, or else `usual()`, under the study's name for it.
template <class Usual>
ChosenPattern referred_pattern(const Options& options, const PatternReference& reference,
                               const Usual& usual) {
  ChosenPattern chosen = reference.found ? ChosenPattern{.file = *reference.found} : usual();
  if (reference.found) {
    apply_pattern_options(options, chosen.file);
  }
  if (!reference.label.empty()) {
    chosen.label = reference.label;
  }
  return chosen;
}

/// The same for --pattern.
ChosenPattern pattern_for(const Options& options, const StepPatterns& step,
                          bool first_bits = false);

/// `iterations` is as for system_from().
Subject subject_from(const Options& options, const ChosenPattern& pattern, Monitor& monitor,
                     std::optional<int> iterations = std::nullopt);

/// The subject of a command that measures its pattern as it is. It warns if that was found for
/// another use.
Subject measured_subject(const Options& options, const StepPatterns& step, Monitor& monitor,
                         std::optional<int> iterations = std::nullopt);

/// The systems that `bench` times.
std::vector<BenchCase> bench_cases_from(const Options& options, const StepPatterns& step);

}  // namespace spat
