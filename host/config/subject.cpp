#include "host/config/subject.hpp"

#include <algorithm>
#include <tuple>

#include "host/config/run_options.hpp"
#include "host/config/system_options.hpp"
#include "host/text/words.hpp"
#include "spat/normal_approximation.hpp"

namespace spat {
namespace {

CodeOrigin origin_from(const Options& options, const Code& code) {
  CodeOrigin origin{.buffer_bits = buffer_length(code.mother(), buffer_bits_from(options))};
  if (!code.mother().is_5g() && options.has("matrix") && !options.at("matrix").matrix) {
    origin.matrix = plain_line(options.path("matrix").filename().string());
  }
  for (const int version : versions_from(options)) {
    const auto transmission = static_cast<int>(origin.versions.size()) + 1;
    const bool is_own = code.sent(transmission) !=
                        redundancy_version(code, version, origin.buffer_bits, code.n(transmission));
    origin.versions.push_back(is_own ? std::nullopt : std::optional(version));
  }
  return origin;
}

bool names_any(const Options& options, OptionGroup group) {
  return std::ranges::any_of(option_table(), [&](const OptionSpec& spec) {
    return spec.group == group && options.has(spec.name);
  });
}

/// The user's code, or else the paper's three and the longest, near their operating points.
std::vector<std::pair<ChosenPattern, double>> codes_to_time(const Options& options,
                                                            const StepPatterns& step) {
  const Link link = link_from(options);
  std::vector<std::pair<ChosenPattern, double>> codes;
  const auto add = [&](ChosenPattern chosen, double bpsk_snr_db) {
    const Code& code = chosen.file.code;
    const auto limit_db = [&](const Link& on) {
      return normal_approximation_snr_db(code.k(), code.n(), 0.5, on).value_or(0);
    };
    const double snr_db = bpsk_snr_db + (limit_db(link) - limit_db({}));
    codes.emplace_back(std::move(chosen), snr_db);
  };
  if (names_any(options, OptionGroup::kCode) || names_a_transport_block(options)) {
    const ChosenPattern chosen = pattern_for(options, step);
    add(chosen, 3.5 + Link().snr_over_ebn0_db(chosen.file.code.rate()));
    return codes;
  }
  for (const auto& [k, n, snr_db] :
       {std::tuple{64, 128, 4.5}, {384, 512, 5.96}, {2048, 4096, 2.6}, {8448, 25344, 0.0}}) {
    PatternFile file{.code = standard_code({.k = k, .n = n - n % link.bits_per_symbol})};
    apply_pattern_options(options, file);
    add({.file = std::move(file)}, snr_db);
  }
  return codes;
}

}  // namespace

ChosenPattern pattern_for(const Options& options, const StepPatterns& step, bool first_bits) {
  return referred_pattern(options, step.pattern, [&] { return pattern_from(options, first_bits); });
}

Subject subject_from(const Options& options, const ChosenPattern& pattern, Monitor& monitor,
                     std::optional<int> iterations) {
  const System system = system_from(options, pattern, iterations);
  pattern.warn_of_source(monitor);
  if (const MotherCode& mother = system.code().mother();
      std::ssize(mother.rows) > mother.columns && !options.has("matrix-format")) {
    monitor.warn("the matrix has more rows than columns; check that it is not transposed");
  }
  warn_of_decoder_options(options, system.decoder, monitor);
  return {.system = system,
          .label = pattern.label,
          .origin = origin_from(options, system.code()),
          .standard = standard_from(options, system),
          .axis = shown_axis(options)};
}

Subject measured_subject(const Options& options, const StepPatterns& step, Monitor& monitor,
                         std::optional<int> iterations) {
  const ChosenPattern pattern = pattern_for(options, step);
  Subject subject = subject_from(options, pattern, monitor, iterations);
  pattern.warn_of_other_use(subject.system, monitor);
  return subject;
}

std::vector<BenchCase> bench_cases_from(const Options& options, const StepPatterns& step) {
  std::vector<BenchCase> cases;
  for (const auto& [chosen, usual_snr_db] : codes_to_time(options, step)) {
    const System given = system_from(options, chosen);
    std::vector<Decoder> decoders{given.decoder};
    if (!names_any(options, OptionGroup::kDecoder)) {
      for (const Precision precision :
           {Precision::kF32, Precision::kF16, Precision::kI16, Precision::kI8}) {
        decoders.push_back({.rule = Rule::kMinSum,
                            .schedule = Schedule::kLayered,
                            .iterations = 5,
                            .precision = precision,
                            .layer_order = chosen.file.layer_order});
      }
    }
    const std::vector<double> snrs_db = snrs_from(options, given);
    for (const Decoder& decoder : decoders) {
      for (const double snr_db : snrs_db.empty() ? std::vector{usual_snr_db} : snrs_db) {
        cases.push_back({.system = given.with_decoder(decoder), .snr_db = snr_db});
      }
    }
  }
  return cases;
}

}  // namespace spat
