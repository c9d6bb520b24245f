#include "host/config/option_table.hpp"

#include <algorithm>
#include <array>

#include <fmt/ranges.h>
#include "host/decoder/fields.hpp"
#include "host/frames/frame_format.hpp"
#include "host/text/name_lookup.hpp"
#include "host/text/words.hpp"
#include "spat/choose_backend.hpp"
#include "spat/experiment.hpp"
#include "spat/importance.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

using enum OptionGroup;

template <class Table>
std::string one_of(const Table& table) {
  return fmt::to_string(fmt::join(names_in(table), "|"));
}

std::vector<OptionSpec> decoder_options() {
  std::vector<OptionSpec> specs;
  Decoder decoder;
  for_each_field(decoder, [&]<class Value>(const Field& field, const Value& value) {
    specs.push_back(
        {flag_of(field), kDecoder, std::string(field.placeholder), field.help, field.sets});
    if constexpr (NamedEnum<Value>) {
      specs.back().value = one_of(names_of(value));
    }
  });
  return specs;
}

std::vector<OptionSpec> other_options() {
  return {
      {"k", kCode, "BITS",
       "information bits, 1 to 8448; optimize-family, design and table take a list", "k"},
      {"n", kCode, "BITS", "bits sent; optimize-family and design take a list", "n"},
      {"rate", kCode, "RATE",
       "in place of --n, as 0.75 or 682.5/1024; optimize-family and design take a list", "n"},
      {"mcs", kCode, "INDEX", "sets the rate and the modulation; table takes a list", "n"},
      {"mcs-table", kCode, one_of(kMcsTables),
       "of TS 38.214 clause 5.1.3.1 (default 1), or 6.1.4.1"},
      {"base-graph", kCode, "1|2", "base graph (default: the standard's choice)"},
      {"lifting", kCode, "Z",
       "lifting size (default: the standard's choice), or that of a table of shifts or a design"},
      {"matrix", kCode, "FILE",
       "a parity-check matrix or a table of shifts, in place of the 5G code"},
      {"matrix-format", kCode, one_of(kMatrixFormats),
       "what the matrix's file is, where its content cannot say"},
      {"shorten", kCode, "BITS", "with --matrix: make its last information bits fillers"},
      {"rv", kCode, "0..3", "redundancy version of the 5g pattern (default 0)"},
      {"retransmit", kCode, "LIST",
       "HARQ: the redundancy versions that follow a failure, such as 2,3,1"},
      {"retransmit-n", kCode, "LIST", "the bits of each retransmission (default: as the first)"},
      {"ncb", kCode, "BITS", "limit the circular buffer to this size", "ncb"},
      {"pattern", kCode, "5g|first-bits|catalogue|FILE", "which bits are sent (default 5g)",
       "pattern"},
      {"baseline", kBaseline, "5g|original|first-bits|catalogue|FILE",
       "what to beat, in place of A (default 5g, or a matrix's original)"},
      {"equal", kBaseline, one_of(kEquals),
       "complexity: run B at A's iterations x edges, and give the complexity ratio too"},
      {"puncture-blocks", kCode, "LIST", "send the first n bits outside these blocks; 0,1 is 5g",
       "pattern"},
      {"tbs", kTransport, "BITS",
       "a transport block before its CRC, in place of --k; --n is then G, and --rate the target",
       "k"},
      {"prbs", kTransport, "COUNT", "resource blocks, which give the size and G", "k"},
      {"symbols", kTransport, "COUNT", "with --prbs: OFDM symbols (default 14)"},
      {"dmrs-re", kTransport, "COUNT", "with --prbs: DM-RS elements in each (default 12)"},
      {"overhead", kTransport, "COUNT", "with --prbs: other elements without data (default 0)"},
      {"tb-scaling", kTransport, "1|0.5|0.25", "with --prbs: scales the size (default 1)"},
      {"layers", kTransport, "1..4", "MIMO layers of the codeword (default 1)"},
      {"tbs-lbrm", kTransport, "BITS", "limit the buffers to those of this size at rate 2/3",
       "ncb"},
      {"n-rnti", kScrambling, "NUMBER", "scramble for this RNTI, with --n-id"},
      {"n-id", kScrambling, "NUMBER", "the scrambling identity, 0 to 1023"},
      {"codeword", kScrambling, "0|1", "q in the scrambler's seed (default 0)"},
      {"modulation", kLink, one_of(kModulations),
       "the modulation (default bpsk, also named pi/2-bpsk)"},
      {"channel", kLink, one_of(kChannels), "the channel (default awgn)"},
      {"demapper", kLink, one_of(kDemappers), "the demapper of QAM (default exact)"},
      {"snr", kSnr, "LIST", "in dB, 1/sigma^2 for BPSK and else Es/N0: 4, 3,4,5 or start:step:stop",
       "snr"},
      {"ebn0", kSnr, "LIST", "Eb/N0 in dB, in place of --snr", "snr"},
      {"esn0", kSnr, "LIST", "Es/N0 in dB, in place of --snr", "snr"},
      {"max-frames", kStopRule, "COUNT",
       "end a point after this many frames (simulate: 1e6; importance: 3e6 to 3e7; table: 3e4)"},
      {"max-errors", kStopRule, "COUNT",
       "or this many block errors (simulate: 1e4; table: 300); 0 is no limit"},
      {"estimator", kEstimator, one_of(kEstimators),
       "plain (default) counts errors; importance samples them, to reach low BLERs"},
      {"relative-error", kSampler, "SHARE",
       "importance: end a point at this standard error over the estimate (default 0.1)"},
      {"target-bler", kTarget, "BLER",
       "the BLER to reach (default 1e-3); operating-point takes a list"},
      {"tolerance", kTarget, "DB",
       "how far the 95 % interval may reach to each side (default 0.02)"},
      {"method", kSearch, one_of(kMethods),
       "spat (default) swaps blocks; best goes further, for a budget"},
      {"vary", kBudget, "LIST",
       "blocks, bits, layers, order, fillers, lifting, rule, weights, all; design: entries, "
       "shifts"},
      {"budget", kBudget, "SECONDS", "how long best, a family or a design searches (default 60)",
       "budget"},
      {"budget-frames", kBudget, "COUNT",
       "a budget in frames, with which the search repeats exactly", "budget"},
      {"guard-bler", kBudget, "BLER",
       "measure the gain at this BLER too (default: a hundredth of the target), or off"},
      {"plain-races", kBudget, "",
       "race on the channel as it is, without tilting it toward errors"},
      {"max-edges", kEdges, "COUNT",
       "the most edges that the decoder may keep: a count, 5g (a design's default) or off"},
      {"structure", kDesign, one_of(kStructures),
       "the parity part and puncturing: nr (default) as 5G's, or bg3 as 3GPP's for 6G"},
      {"information-columns", kDesign, "COUNT",
       "of the base graph (default: searched, as is --lifting)"},
      {"evaluator", kSearch, one_of(kEvaluators),
       "race (default) drops losers early; grid is the paper's"},
      {"objective", kSearch, one_of(kObjectives),
       "what to lower (default operating-point); bler needs one SNR"},
      {"passes", kSearch, "COUNT", "passes over the punctured blocks (default 1)"},
      {"keep-information", kSearch, "",
       "start from first-bits, and never puncture an information bit"},
      {"export", kExport, one_of(kExportFormats), "print the pattern file, or the matrix"},
      {"input", kInput, "FILE", "the frames to read (encode and decode: standard input)"},
      {"input-format", kInput, one_of(kFrameFormats),
       "auto (default) knows text, .npy and .mat; the last three are raw numbers"},
      {"output", kFrames, "FILE",
       "write here, and not to standard output; a name with .npy gives that format"},
      {"llr-sign", kLlrSign, one_of(kLlrSigns),
       "normal (default) is log P(0)/P(1); opposite is Sionna's"},
      {"soft", kPosteriors, "", "print posterior LLRs, not bits"},
      {"trace", kPosteriors, "",
       "print every posterior after each layer, or each flooding iteration"},
      {"save-frames", kVectors, "COUNT", "how many frames to save (default 1, or all of --input)"},
      {"first-frame", kVectors, "NUMBER", "skip the frames before this one (default 0)"},
      {"pick", kVectors, one_of(kPicks), "any (default), or only those decoded right, or wrong"},
      {"radix", kVectors, one_of(kRadixes), "hex (default) is two's complement, for $readmemh"},
      {"save-failures", kFailures, "COUNT",
       "save this many failing frames of each SNR in --out, as input for decode"},
      {"check", kCheck, "", "test each back end against known answers"},
      {"seconds", kBench, "TIME", "how long to time each row (default 0.5)"},
      {"dry-run", kStudy, "", "show the plan and an estimate of its time, and do no work"},
      {"quick", kStudy, "", "apply the study's [quick] settings"},
      {"rival", kStudy, "FILES",
       "matrices or pattern files to add to each step that lists patterns to measure"},
      {"axis", kFigures, one_of(kSnrAxes),
       "the measure of the SNR in text and figures (default: the one that each run was given)"},
      {"legend", kFigures, "OLD=NEW", "rename a line in every legend"},
      {"curve", kFigures, "FILES",
       "add another tool's curve to the figures, from a CSV file or AFF3CT's text"},
      {"out", kOut, "DIR", "store the results in this folder, and reuse what it holds"},
      {"report", kReport, "", "end by writing the report of the --out folder"},
      {"seed", kRun, "NUMBER", "the same seed gives the same counts (default 1)"},
      {"threads", kRun, "COUNT", "threads (default: every core)"},
      {"backend", kRun, one_of(kBackendKinds),
       "auto (default) takes the GPUs that work, or else the CPU"},
      {"devices", kRun, "LIST", "the GPUs to use, as `spat devices` numbers them (default: all)"},
      {"gpu-kernels", kRun, one_of(kGpuKernelKinds),
       "auto (default) compiles fast kernels in the background; fast waits for them"},
      {"simd", kRun, "NAME", "instruction set, as `spat devices` lists them (default auto)"},
      {"json", kRun, "", "print one JSON object, not a table"},
      {"quiet", kRun, "", "no progress; only warnings and errors"},
      {"config", kRun, "FILE.toml", "read options from a file; flags override it"},
  };
}

}  // namespace

std::string flag_of(const Field& field) { return canonical_name(field.key); }

std::span<const OptionSpec> option_table() {
  static const std::vector<OptionSpec> kOptions = [] {
    std::vector<OptionSpec> specs = other_options();
    const std::vector<OptionSpec> decoder = decoder_options();
    specs.insert(std::ranges::find(specs, kLink, &OptionSpec::group), decoder.begin(),
                 decoder.end());
    return specs;
  }();
  return kOptions;
}

bool belongs(const OptionSpec& spec, const OptionGroups& groups) {
  // Whatever writes a report takes the options of its figures.
  return std::ranges::count(groups, spec.group) != 0 ||
         (spec.group == kFigures && std::ranges::count(groups, kReport) != 0);
}

std::vector<std::string_view> choices_of(const OptionSpec& spec) {
  std::vector<std::string_view> choices = split(spec.value, "|");
  std::erase(choices, "FILE");
  return choices.size() > 1 ? choices : std::vector<std::string_view>();
}

const OptionSpec* find_option(std::string_view name) {
  const auto found = std::ranges::find(option_table(), name, &OptionSpec::name);
  return found != option_table().end() ? &*found : nullptr;
}

bool are_alike(std::string_view one, std::string_view other) {
  const OptionSpec* first = find_option(one);
  const OptionSpec* second = find_option(other);
  return one == other || (first != nullptr && second != nullptr && !first->sets.empty() &&
                          first->sets == second->sets);
}

bool exclude_each_other(std::string_view one, std::string_view other, bool in_transport_block) {
  return are_alike(one, other) && (!in_transport_block || (one == "n") == (other == "n"));
}

std::string_view title_of(OptionGroup group) {
  switch (group) {
    case kCode:
    case kBaseline:
    case kFamily:
      return "Code";
    case kTransport:
    case kScrambling:
      return "Transport block";
    case kDecoder:
      return "Decoder";
    case kLink:
    case kSnr:
      return "Link";
    case kBench:
    case kStopRule:
    case kEstimator:
    case kSampler:
    case kTarget:
      return "Measurement";
    case kInput:
    case kFrames:
    case kLlrSign:
    case kVectors:
    case kPosteriors:
      return "Frames";
    case kFigures:
      return "Report";
    case kSearch:
    case kBudget:
    case kEdges:
    case kDesign:
      return "Search";
    default:
      return "Run";
  }
}

}  // namespace spat
