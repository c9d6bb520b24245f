#include "host/config/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/config/choices.hpp"
#include "host/config/family_options.hpp"
#include "host/config/operands.hpp"
#include "host/config/run_options.hpp"
#include "host/config/search_options.hpp"
#include "host/config/subject.hpp"
#include "host/config/system_options.hpp"
#include "host/config/table_options.hpp"
#include "host/config/vector_options.hpp"
#include "host/text/words.hpp"

namespace spat {
namespace {

Request read_code(const Options& options, const StepPatterns& step, Monitor& monitor) {
  const ChosenPattern pattern = pattern_for(options, step);
  return CodeRequest{.subject = subject_from(options, pattern, monitor),
                     .offset = pattern.file.offset,
                     .scale = pattern.file.scale,
                     .export_format = named_value(options, "export", kExportFormats),
                     .matrix_reading = pattern.matrix.reading,
                     .offsets = pattern.file.offsets,
                     .scales = pattern.file.scales};
}

std::size_t failures_wanted(const Options& options, const System& system, std::size_t points) {
  const std::uint64_t wanted = options.count("save-failures", 0, limits::kSavedLlrs).value_or(0);
  if (const std::uint64_t most = limits::kSavedLlrs / system.code().all_bits() / points;
      wanted > most) {
    options.refuse(
        "save-failures",
        fmt::format("that could save over {} LLRs; ask for {} or fewer, or list fewer SNRs",
                    limits::kSavedLlrs, most));
  }
  if (wanted != 0 && system.transport) {
    options.refuse("save-failures",
                   fmt::format("it saves code blocks; give --k {} --n {} in place of the transport "
                               "block",
                               system.code().k(), system.code().n()));
  }
  if (wanted != 0 && !options.has("out")) {
    options.refuse("save-failures", "the frames are saved in the output folder; add --out DIR");
  }
  return wanted;
}

Request read_simulate(const Options& options, const StepPatterns& step, Monitor& monitor) {
  const Subject subject = measured_subject(options, step, monitor);
  const std::vector<double> snrs_db = required_snrs_from(options, subject.system);
  const std::size_t failures = failures_wanted(options, subject.system, snrs_db.size());
  const std::optional<ImportanceRule> importance = importance_from(options);
  warn_of_estimator_options(options, importance.has_value(), monitor);
  return SimulateRequest{.subject = subject,
                         .snrs_db = snrs_db,
                         .limit = stop_rule_from(options),
                         .seed = seed_from(options),
                         .failures_wanted = failures,
                         .cpu = failures != 0 ? backend_settings_from(options).cpu : CpuSettings(),
                         .importance = importance};
}

Request read_floor(const Options& options, const StepPatterns& step, Monitor& monitor) {
  const Subject subject = measured_subject(options, step, monitor);
  warn_of_estimator_options(options, /*samples=*/true, monitor);
  return FloorRequest{.subject = subject,
                      .snrs_db = required_snrs_from(options, subject.system),
                      .limit = importance_rule_from(options),
                      .seed = seed_from(options)};
}

/// Under importance sampling the relative error decides, unless a tolerance is given.
OperatingPointSettings with_estimator(OperatingPointSettings target, const Options& options,
                                      Monitor& monitor) {
  target.importance = importance_from(options);
  warn_of_estimator_options(options, target.importance.has_value(), monitor);
  if (target.importance && !options.has("tolerance")) {
    target.tolerance_db = limits::kSnrDb;
  }
  return target;
}

Request read_convergence(const Options& options, const StepPatterns& step, Monitor& monitor) {
  const Subject subject = measured_subject(options, step, monitor);
  const std::vector<double> snrs_db = required_snrs_from(options, subject.system);
  for (const char* name : {"snr", "ebn0", "esn0"}) {
    if (options.has(name) && snrs_db.size() > 1) {
      options.refuse(name, "convergence takes one value; for several, list them in a study's step");
    }
  }
  return ConvergenceRequest{.subject = subject,
                            .snr_db = snrs_db.front(),
                            .limit = stop_rule_from(options),
                            .seed = seed_from(options)};
}

Request read_operating_point(const Options& options, const StepPatterns& step, Monitor& monitor) {
  const std::vector<int> iterations = iteration_counts_from(options);
  return OperatingPointRequest{
      .subject = measured_subject(options, step, monitor, std::ranges::max(iterations)),
      .iterations = iterations,
      .target = with_estimator(operating_point_settings_from(options), options, monitor),
      .target_blers = target_blers_from(options),
      .seed = seed_from(options)};
}

Request read_compare(const Options& options, const StepPatterns& step, Monitor& monitor) {
  const auto [baseline, rival] = operands_from(options, step, monitor);
  baseline.pattern.warn_of_source(monitor);
  return CompareRequest{.subject = subject_from(rival.options, rival.pattern, monitor),
                        .baseline = system_from(baseline.options, baseline.pattern),
                        .baseline_label = baseline.pattern.label,
                        .found_for = rival.pattern.file.found_for,
                        .target = with_estimator(single_target_from(options), options, monitor),
                        .seed = seed_from(options),
                        .equal = choice_from(options, "equal", Equal::kNothing)};
}

Request read_predict(const Options& options, const StepPatterns& step, Monitor& monitor) {
  const Subject subject = measured_subject(options, step, monitor);
  return PredictRequest{.subject = subject,
                        .snrs_db = snrs_from(options, subject.system),
                        .target_bler = single_target_from(options).target_bler};
}

Request read_optimize(const Options& options, const StepPatterns& step, Monitor& monitor) {
  const ChosenPattern start =
      pattern_for(options, step, /*first_bits=*/options.is_on("keep-information"));
  Subject subject = subject_from(options, start, monitor);
  subject.label = step.found_label;
  const SearchSettings search = search_settings_from(options, subject.system);
  warn_of_search_options(options, search, subject.system, monitor);
  return OptimizeRequest{.subject = subject, .search = search, .start_label = start.label};
}

Request read_family(const Options& options, const StepPatterns& step, Monitor& monitor) {
  if (!step.pattern.label.empty()) {
    throw InputError("a family starts from the standard's patterns; leave out `pattern`");
  }
  FamilyRequest request{.standards = family_from(options, monitor),
                        .search = family_settings_from(options, kFamilyVary),
                        .label = step.found_label};
  warn_of_decoder_options(options, request.standards.front().decoder, monitor);
  warn_of_search_options(options, request.search, request.standards.front(), monitor);
  return request;
}

Request read_design(const Options& options, const StepPatterns& step, Monitor& monitor) {
  DesignRequest request{.brief = brief_from(options, step, monitor),
                        .search = family_settings_from(options, kDesignVary),
                        .label = step.found_label};
  warn_of_decoder_options(options, request.brief.standards.front().decoder, monitor);
  warn_of_search_options(options, request.search, request.brief.standards.front(), monitor);
  return request;
}

Request read_bench(const Options& options, const StepPatterns& step, Monitor& /*monitor*/) {
  const BackendSettings backend = backend_settings_from(options);
  return BenchRequest{
      .cases = bench_cases_from(options, step),
      .seconds_each = options.real("seconds", 0.001, 3600).value_or(BenchRequest().seconds_each),
      .seed = seed_from(options),
      .also_on_cpu =
          backend.kind == BackendKind::kAuto ? std::optional(backend.cpu) : std::nullopt};
}

Request read_devices(const Options& options, const StepPatterns& /*step*/, Monitor& /*monitor*/) {
  return DevicesRequest{.check = options.is_on("check"),
                        .threads = backend_settings_from(options).cpu.threads};
}

std::string code_block_advice(const Command& command) {
  return fmt::format(
      "{} works on one code block; give the --k, --n and --base-graph that `spat code` shows for "
      "the transport block",
      command.name);
}

}  // namespace

std::span<const Command> all_commands() {
  using enum OptionGroup;
  static const std::vector<Command> kCommands{
      {.name = CodeRequest::kCommand,
       .summary = "Describe a code and draw its pattern",
       .examples = {"spat code --k 64 --n 128", "spat code --prbs 52 --mcs 20 --layers 2",
                    "spat code --k 384 --n 512 --puncture-blocks 0,26 --export pattern",
                    "spat code --matrix shifts.txt --lifting 27 --export alist"},
       .groups = {kCode, kTransport, kDecoder, kLink, kExport, kOut, kReport, kRun},
       .read = read_code,
       .hardware = Command::Hardware::kNone},
      {.name = "encode",
       .summary = "Encode frames of k bits into frames of n bits",
       .operand = "[FILE]",
       .operand_options = {"input"},
       .examples =
           {"echo 10110010 | spat encode --k 8 --n 24",
            "spat encode --pattern pattern.json bits.npy --output sent.npy",
            "spat encode --tbs 9992 --n 20004 --modulation 16qam --n-rnti 1 --n-id 42 bits.txt"},
       .groups = {kCode, kTransport, kScrambling, kLink, kInput, kFrames, kRun},
       .action = Command::Action::kEncode},
      {.name = "decode",
       .summary = "Decode frames of n LLRs, log P(0)/P(1), into k bits",
       .operand = "[FILE]",
       .operand_options = {"input"},
       .examples = {"spat decode --k 64 --n 128 llrs.txt",
                    "spat decode --k 64 --n 128 --llr-sign opposite llrs.npy --output bits.npy",
                    "spat decode --k 64 --n 128 --rule min-sum --soft < llrs.txt",
                    "spat decode --k 64 --n 128 --rule min-sum --precision i8 --trace < llrs.txt"},
       .groups = {kCode, kTransport, kScrambling, kDecoder, kLink, kInput, kFrames, kLlrSign,
                  kPosteriors, kRun},
       .action = Command::Action::kDecode},
      {.name = SimulateRequest::kCommand,
       .summary = "Measure BLER and BER over a list of SNRs",
       .examples =
           {"spat simulate --k 64 --n 128 --snr 2:0.5:5",
            "spat simulate --k 384 --n 512 --ebn0 3,4 --rule min-sum --schedule layered",
            "spat simulate --k 384 --n 512 --modulation 16qam --snr 6:2:14 --retransmit 2,3,1",
            "spat simulate --matrix wimax.alist --ebn0 1:0.5:2.5 --iterations 50 --early-stop",
            "spat simulate --k 128 --n 256 --snr 3:0.5:5 --early-stop --estimator importance",
            "spat simulate --prbs 24 --mcs 16 --snr 4:1:10 --retransmit 2 --max-errors 100",
            "spat simulate --pattern pattern.json --snr 4 --max-frames 1e7 --json"},
       .groups = {kCode, kTransport, kDecoder, kLink, kSnr, kStopRule, kEstimator, kSampler,
                  kFailures, kOut, kReport, kRun},
       .read = read_simulate},
      {.name = OperatingPointRequest::kCommand,
       .summary = "Find the SNR at which the BLER meets a target",
       .examples =
           {"spat operating-point --k 64 --n 128",
            "spat operating-point --k 384 --n 512 --target-bler 1e-2 --tolerance 0.01",
            "spat operating-point --k 64 --n 128 --iterations 2:1:20 --target-bler 1e-2,1e-3"},
       .groups = {kCode, kTransport, kDecoder, kLink, kStopRule, kEstimator, kSampler, kTarget,
                  kOut, kReport, kRun},
       .read = read_operating_point,
       .list_options = {"iterations", "target-bler"}},
      {.name = TableRequest::kCommand,
       .summary = "Measure BLER against SNR for each MCS and block size",
       .examples = {"spat table --rule offset-min-sum --schedule layered --precision i8 --out "
                    "results --report",
                    "spat table --mcs-table 2 --mcs 20:1:27 --k 1056,8448 --target-bler 1e-2",
                    "spat table --prbs 4,52 --mcs 4,10,16 --early-stop"},
       .groups = {kCode, kTransport, kTable, kDecoder, kLink, kStopRule, kTarget, kOut, kReport,
                  kRun},
       .read = [](const Options& options, const StepPatterns& step, Monitor& monitor) -> Request {
         return table_request_from(options, step, monitor);
       },
       .list_options = {"k", "tbs", "prbs", "mcs"}},
      {.name = VectorsRequest::kCommand,
       .summary = "Save a fixed-point decoder's integers after each layer, for a test bench",
       .examples =
           {"spat vectors --k 64 --n 128 --rule min-sum --schedule layered --precision i8 --snr 3 "
            "--save-frames 4 --out vectors",
            "spat vectors --config decoder.toml --input llrs.txt --radix decimal --out vectors"},
       .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kInput, kLlrSign, kVectors, kOut, kRun},
       .read = [](const Options& options, const StepPatterns& step, Monitor& monitor) -> Request {
         return vectors_request_from(options, step, monitor);
       },
       .hardware = Command::Hardware::kNone},
      {.name = FloorRequest::kCommand,
       .summary = "Find the trapping sets and codewords behind an error floor",
       .examples =
           {"spat floor --k 256 --n 512 --rule min-sum --schedule layered --early-stop --snr 4.5",
            "spat floor --matrix wimax.alist --ebn0 2:0.5:5 --early-stop --out results --report"},
       .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kSampler, kOut, kReport, kRun},
       .read = read_floor},
      {.name = OptimizeRequest::kCommand,
       .summary = "Search for a better puncturing pattern, and measure its gain over 5G",
       .examples = {"spat optimize --k 64 --n 128 --out results",
                    "spat optimize --k 384 --n 512 --rule min-sum --method best --budget 60",
                    "spat optimize --k 64 --n 96 --retransmit 2",
                    "spat optimize --config configs/quickstart.toml --keep-information",
                    "spat optimize --k 384 --n 512 --objective bler --snr 5.5 --passes 2"},
       .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kTarget, kSearch, kBudget, kEdges, kOut,
                  kReport, kRun},
       .read = read_optimize},
      {.name = FamilyRequest::kCommand,
       .summary = "Search for one order of sending the blocks that serves many codes",
       .examples =
           {"spat optimize-family --k 1056,2112 --rate 3/4,5/6 --budget 120 --out results",
            "spat optimize-family --k 200,400 --n 400,600 --rule min-sum --schedule layered"},
       .groups = {kCode, kFamily, kDecoder, kLink, kTarget, kBudget, kOut, kReport, kRun},
       .read = read_family,
       .list_options = {"k", "n", "rate"}},
      {.name = DesignRequest::kCommand,
       .summary = "Design a base graph for a decoder and link, and measure its gain over 5G",
       .examples = {"spat design --k 384 --n 512 --budget 300 --out results",
                    "spat design --k 1056 --rate 2/3,5/6 --structure bg3 --iterations 5,15",
                    "spat design --matrix graph.qc --rule min-sum --schedule layered"},
       .groups = {kCode, kFamily, kDecoder, kLink, kTarget, kBudget, kEdges, kDesign, kOut, kReport,
                  kRun},
       .read = read_design,
       .list_options = {"k", "n", "rate", "iterations", "max-edges"}},
      {.name = CompareRequest::kCommand,
       .summary = "Measure the gain of B over A: patterns, matrices, or systems in TOML files",
       .operand = "A B",
       .operand_options = {"baseline", "pattern"},
       .examples = {"spat compare 5g catalogue --k 64 --n 128",
                    "spat compare old.json new.json --rule min-sum --tolerance 0.01",
                    "spat compare 5g graph.qc --rate 3/4 --iterations 5 --equal complexity",
                    "spat compare float.toml fixed.toml"},
       .groups = {kCode, kTransport, kBaseline, kDecoder, kLink, kStopRule, kEstimator, kSampler,
                  kTarget, kOut, kReport, kRun},
       .read = read_compare},
      {.name = PredictRequest::kCommand,
       .summary = "Estimate the operating point by density evolution, without simulating",
       .examples =
           {"spat predict --k 2048 --n 4096",
            "spat predict --k 4224 --n 6336 --rule min-sum --schedule layered --snr 4:0.25:6"},
       .groups = {kCode, kDecoder, kLink, kSnr, kTarget, kOut, kRun},
       .read = read_predict,
       .hardware = Command::Hardware::kNone},
      {.name = ConvergenceRequest::kCommand,
       .summary = "Measure BCE, BER and BLER after each iteration",
       .examples = {"spat convergence --k 64 --n 128 --snr 3 --iterations 50"},
       .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kOut, kReport, kRun},
       .read = read_convergence,
       .single_options = {"snr", "ebn0", "esn0"}},
      {.name = "run",
       .summary = "Run a study of codes, decoders and patterns, then write its report",
       .operand = "FILE.toml",
       .examples = {"spat run configs/paper/paper.toml --quick", "spat run study.toml --dry-run",
                    "spat run study.toml --out results/night",
                    "spat run configs/6g/method.toml --quick --rival graph.qc"},
       .groups = {kStopRule, kStudy, kFigures, kOut, kRun},
       .action = Command::Action::kStudy},
      {.name = "report",
       .summary = "Make plots, tables and one HTML page from a folder's stored results",
       .operand = "DIR",
       .examples = {"spat report results/quickstart",
                    "spat report results --axis ebn0 --curve aff3ct.txt --legend 5g=NR"},
       .groups = {kFigures, kOut, kRun},
       .action = Command::Action::kReport},
      {.name = BenchRequest::kCommand,
       .summary = "Measure the throughput of each back end, code and decoder",
       .examples = {"spat bench",
                    "spat bench --k 384 --n 512 --rule min-sum --early-stop --snr 5,7"},
       .groups = {kCode, kTransport, kDecoder, kLink, kSnr, kBench, kRun},
       .read = read_bench,
       .hardware = Command::Hardware::kFastKernels},
      {.name = DevicesRequest::kCommand,
       .summary = "List the back ends, and why one is not usable",
       .examples = {"spat devices", "spat devices --check"},
       .groups = {kCheck, kRun},
       .read = read_devices,
       .hardware = Command::Hardware::kNone},
  };
  return kCommands;
}

const Command& command_named(std::string_view name) {
  const auto found = std::ranges::find(all_commands(), name, &Command::name);
  if (found == all_commands().end()) {
    const std::vector<std::string_view> names = names_in(all_commands());
    throw InputError(fmt::format("unknown command {}{} The commands are {}; see spat --help",
                                 quote(name), suggestion(name, names), fmt::join(names, ", ")));
  }
  return *found;
}

Request request_from(const Command& command, const Options& options, const StepPatterns& step,
                     Monitor& monitor) {
  if (command.read == nullptr) {
    throw InputError(fmt::format("{} is no experiment, and has no request", command.name));
  }
  for (const char* name : {"tbs", "prbs"}) {
    if (options.has(name) && command.takes(OptionGroup::kCode) &&
        !command.takes(OptionGroup::kTransport)) {
      options.refuse(name, code_block_advice(command));
    }
  }
  Request request = command.read(options, step, monitor);
  validate(request);
  return request;
}

Request read_request(std::string_view command, const Options& options, Monitor& monitor) {
  return request_from(command_named(command), options, {}, monitor);
}

void refuse_word(const Command& command, std::string_view word) {
  const std::string see = fmt::format("See spat {} --help", command.name);
  if (!word.starts_with('-') || word.find_first_not_of("-0123456789.") == std::string_view::npos) {
    throw InputError(
        fmt::format("{} follows no flag; write a list as 3,4,5, and a file as --config FILE or "
                    "--pattern FILE. {}",
                    quote(word), see));
  }
  const std::string_view flag = word.substr(0, word.find('='));
  const std::string_view name = flag.substr(std::min(flag.find_first_not_of('-'), flag.size()));
  std::vector<std::string_view> names;
  for (const OptionSpec& spec : option_table()) {
    if (belongs(spec, command.groups)) {
      names.push_back(spec.name);
    }
  }
  // A study names its own codes, and takes others as rivals.
  const bool means_rival =
      command.takes(OptionGroup::kStudy) && (name == "matrix" || name == "pattern");
  const std::string advice = suggestion(means_rival ? "rival" : name, names, "--");
  if (const OptionSpec* spec = find_option(name);
      spec != nullptr && !belongs(*spec, command.groups)) {
    if (spec->group == OptionGroup::kTransport && command.takes(OptionGroup::kCode)) {
      throw InputError(fmt::format("--{}: {}", name, code_block_advice(command)));
    }
    throw InputError(
        fmt::format("{} does not take --{}; leave it out{} {}", command.name, name, advice, see));
  }
  throw InputError(fmt::format("unknown flag {}{} {}", quote(flag), advice, see));
}

}  // namespace spat
