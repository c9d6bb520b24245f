#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "spat/equal_complexity.hpp"
#include "spat/family.hpp"
#include "spat/floor.hpp"
#include "spat/graph_design.hpp"
#include "spat/graph_summary.hpp"
#include "spat/integer_trace.hpp"
#include "spat/mcs.hpp"
#include "spat/pattern_file.hpp"
#include "spat/prediction.hpp"
#include "spat/test_vectors.hpp"
#include "spat/throughput.hpp"
#include "spat/waterfall_grid.hpp"

/// The program's commands as a library: a typed request goes to run(), and a typed result comes
/// back. Each request has
///
/// - `kCommand`, the command's name;
/// - `settings()`, all that its result depends on besides system_of() it, as JSON;
/// - `forecast()`, its rough cost, which simulates nothing.
///
/// run() throws InputError for a bad request, and UnreachableTarget. When the simulator is stopped,
/// it returns what is known by then.
namespace spat {

/// How a code was asked for. Results repeat it, since the positions sent do not show it.
struct CodeOrigin {
  /// The name of the matrix's file.
  std::string matrix;
  /// The redundancy version of each retransmission; missing where the pattern has its own.
  std::vector<std::optional<int>> versions;
  int buffer_bits = 0;
};

struct Standard {
  Code code;
  Decoder decoder;
};

/// The system that a request is about.
struct Subject {
  System system;
  /// What results call its pattern, or the pattern that a search finds.
  std::string label = "pattern";
  CodeOrigin origin;
  /// What searches and reports measure it against; by default, baseline_of() the system.
  std::optional<Standard> standard;
  /// The measure in which text, tables and figures show its SNRs.
  SnrAxis axis = SnrAxis::kSnr;
};

struct Forecast {
  /// Of system_of() the request.
  double frames = 0;
  /// Of a budget, on top of those.
  double seconds = 0;
};

/// What every result says of the run behind it.
struct RunInfo {
  std::string backend;
  std::string hardware;
  std::optional<std::uint64_t> seed;
  bool interrupted = false;
  /// Whether a check that was asked for failed.
  bool failed = false;
};

/// Is given each point of a curve as it ends.
using PointObserver = std::function<void(const Point&)>;

enum class ExportFormat : std::uint8_t { kPattern, kAlist, kQc, kMatrixMarket, kNpy };
inline constexpr auto kExportFormats = std::to_array<Name<ExportFormat>>(
    {{.value = ExportFormat::kPattern, .name = "pattern"},
     {.value = ExportFormat::kAlist, .name = "alist"},
     {.value = ExportFormat::kQc, .name = "qc"},
     {.value = ExportFormat::kMatrixMarket, .name = "mtx", .aliases = "matrix-market"},
     {.value = ExportFormat::kNpy, .name = "npy"}});
constexpr const auto& names_of(ExportFormat /*format*/) { return kExportFormats; }

struct CodeRequest {
  static constexpr std::string_view kCommand = "code";
  [[nodiscard]] static std::string settings() { return "{}"; }
  [[nodiscard]] static Forecast forecast() { return {}; }

  Subject subject;
  /// What the code's pattern file gives the decoder.
  std::optional<double> offset;
  std::optional<double> scale;
  std::optional<ExportFormat> export_format;
  /// MatrixFile::reading, for a matrix from a file.
  std::string matrix_reading;
  /// As `offset` and `scale`.
  Weights offsets;
  Weights scales;
};

struct CodeResult {
  CodeRequest request;
  RunInfo info;
  PatternFile pattern;
  /// The bytes of the file in the format asked for; or empty.
  std::string exported;
  /// For an exported matrix: the same code as a pattern on it.
  std::optional<PatternFile> matrix_pattern;
  /// Missing with an export.
  std::optional<GraphSummary> graph;
};

CodeResult run(Simulator& simulator, const CodeRequest& request);

struct SimulateRequest {
  static constexpr std::string_view kCommand = "simulate";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  Subject subject;
  std::vector<double> snrs_db;
  StopRule limit;
  std::uint64_t seed = 1;
  /// The failing frames to return for each SNR, and where to draw them again.
  std::size_t failures_wanted = 0;
  CpuSettings cpu;
  /// For importance sampling, in place of `limit`.
  std::optional<ImportanceRule> importance;
};

struct SimulateResult {
  SimulateRequest request;
  RunInfo info;
  std::vector<Point> points;
  /// For each point.
  std::vector<std::vector<DrawnFrame>> failures;
};

void validate(const SimulateRequest& request);
SimulateResult run(Simulator& simulator, const SimulateRequest& request,
                   const PointObserver& on_point = {});

struct TableCase {
  int mcs = 0;
  /// In the unit that TableRequest::size_name gives.
  int size = 0;
  System system;
};

struct TableRequest {
  static constexpr std::string_view kCommand = "table";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  McsTable table = McsTable::kQam64;
  std::vector<TableCase> cases;
  /// "k", "tbs" or "prbs".
  std::string size_name = "k";
  WaterfallGrid grid;
  std::string label = "pattern";
};

struct TableCurve {
  /// What link adaptation aims at (TS 38.214 clause 5.2.2.1).
  static constexpr double kLinkBler = 0.1;

  std::vector<Point> points;
  /// At that BLER.
  std::optional<Estimate> snr_db;
};

struct TableResult {
  TableRequest request;
  RunInfo info;
  /// For each case that was finished.
  std::vector<TableCurve> curves;
};

void validate(const TableRequest& request);
TableResult run(Simulator& simulator, const TableRequest& request);

enum class Pick : std::uint8_t { kAny, kPassing, kFailing };
inline constexpr auto kPicks =
    std::to_array<Name<Pick>>({{.value = Pick::kAny, .name = "any"},
                               {.value = Pick::kPassing, .name = "passing"},
                               {.value = Pick::kFailing, .name = "failing"}});
constexpr const auto& names_of(Pick /*pick*/) { return kPicks; }

enum class Radix : std::uint8_t { kHex, kDecimal };
inline constexpr auto kRadixes =
    std::to_array<Name<Radix>>({{.value = Radix::kHex, .name = "hex"},
                                {.value = Radix::kDecimal, .name = "decimal", .aliases = "dec"}});
constexpr const auto& names_of(Radix /*radix*/) { return kRadixes; }

/// Its simulator must be on the CPU, which draws the frames.
struct VectorsRequest {
  static constexpr std::string_view kCommand = "vectors";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] static Forecast forecast() { return {}; }

  Subject subject;
  double snr_db = 0;
  std::uint64_t seed = 1;
  std::uint64_t first_frame = 0;
  /// Those wanted, and the most to try for them.
  std::uint64_t frames = 1;
  std::uint64_t max_frames = StopRule().max_frames;
  Pick pick = Pick::kAny;
  /// The caller's frames, in place of simulated ones.
  std::vector<float> llrs;
  Radix radix = Radix::kHex;
  CpuSettings cpu;
};

struct VectorsResult {
  VectorsRequest request;
  RunInfo info;
  UpdateOrder order;
  /// The caller's have no information bits.
  std::vector<DrawnFrame> frames;
  std::vector<IntegerTrace> traces;
};

void validate(const VectorsRequest& request);
VectorsResult run(Simulator& simulator, const VectorsRequest& request);

struct FloorRequest {
  static constexpr std::string_view kCommand = "floor";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  Subject subject;
  /// They are measured in ascending order, and the sets are those of the highest.
  std::vector<double> snrs_db;
  ImportanceRule limit;
  std::uint64_t seed = 1;
};

struct FloorResult {
  FloorRequest request;
  RunInfo info;
  Floor floor;
};

void validate(const FloorRequest& request);
FloorResult run(Simulator& simulator, const FloorRequest& request,
                const PointObserver& on_point = {});

struct ConvergenceRequest {
  static constexpr std::string_view kCommand = "convergence";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  Subject subject;
  double snr_db = 0;
  StopRule limit;
  std::uint64_t seed = 1;
};

struct ConvergenceResult {
  ConvergenceRequest request;
  RunInfo info;
  /// With its counts after each iteration.
  Point point;
};

void validate(const ConvergenceRequest& request);
ConvergenceResult run(Simulator& simulator, const ConvergenceRequest& request);

struct OperatingPointRequest {
  static constexpr std::string_view kCommand = "operating-point";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  Subject subject;
  /// Lists in place of the decoder's one count, and of the one BLER in `target`.
  std::vector<int> iterations{subject.system.decoder.iterations};
  OperatingPointSettings target;
  std::vector<double> target_blers{target.target_bler};
  std::uint64_t seed = 1;
};

struct OperatingPointResult {
  OperatingPointRequest request;
  RunInfo info;
  std::vector<TableEntry> entries;
  /// If there is only one entry: the same, with the points that it rests on.
  std::optional<OperatingPoint> single;
  std::uint64_t frames = 0;
};

void validate(const OperatingPointRequest& request);
OperatingPointResult run(Simulator& simulator, const OperatingPointRequest& request);

/// What a comparison makes equal, by changing the subject's iterations.
enum class Equal : std::uint8_t { kNothing, kComplexity };

inline constexpr auto kEquals =
    std::to_array<Name<Equal>>({{.value = Equal::kNothing, .name = "none"},
                                {.value = Equal::kComplexity, .name = "complexity"}});
constexpr const auto& names_of(Equal /*equal*/) { return kEquals; }

/// The gain of the subject over a baseline with the same k, n, modulation and channel.
struct CompareRequest {
  static constexpr std::string_view kCommand = "compare";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  Subject subject;
  System baseline;
  std::string baseline_label = "baseline";
  /// From the subject's pattern file.
  std::optional<FoundFor> found_for;
  OperatingPointSettings target;
  std::uint64_t seed = 1;
  Equal equal = Equal::kNothing;
};

struct CompareResult {
  CompareRequest request;
  RunInfo info;
  /// The request's and, where only the subject has a layer order, the same in other orders.
  std::vector<Baseline> baselines;
  std::uint64_t frames = 0;
  /// Under Equal::kComplexity, with the first baseline. The gains above are then of that kind.
  std::optional<EqualComplexity> equal_complexity;
};

void validate(const CompareRequest& request);
CompareResult run(Simulator& simulator, const CompareRequest& request);

struct PredictRequest {
  static constexpr std::string_view kCommand = "predict";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] static Forecast forecast() { return {}; }

  Subject subject;
  std::vector<double> snrs_db;
  double target_bler = OperatingPointSettings().target_bler;
};

struct PredictResult {
  PredictRequest request;
  RunInfo info;
  std::vector<Prediction> points;
  std::optional<double> operating_point_db;
  /// Why no SNR reaches the target.
  std::string obstacle;
};

void validate(const PredictRequest& request);
PredictResult run(Simulator& simulator, const PredictRequest& request);

/// The subject's system is the start.
struct OptimizeRequest {
  static constexpr std::string_view kCommand = "optimize";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  Subject subject;
  SearchSettings search;
  std::string start_label = "the given pattern";
};

struct OptimizeResult {
  OptimizeRequest request;
  RunInfo info;
  Optimization optimization;
};

void validate(const OptimizeRequest& request);
OptimizeResult run(Simulator& simulator, const OptimizeRequest& request);

struct FamilyRequest {
  static constexpr std::string_view kCommand = "optimize-family";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  /// The 5G pattern of each code, or a matrix's own, with one decoder.
  std::vector<System> standards;
  SearchSettings search;
  std::string label = "found";
};

struct FamilyResult {
  FamilyRequest request;
  RunInfo info;
  FamilyOptimization optimization;
};

void validate(const FamilyRequest& request);
FamilyResult run(Simulator& simulator, const FamilyRequest& request);

struct DesignRequest {
  static constexpr std::string_view kCommand = "design";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  DesignBrief brief;
  SearchSettings search;
  std::string label = "found";
};

struct DesignResult {
  DesignRequest request;
  RunInfo info;
  /// As design_graph() gives it.
  FamilyOptimization optimization;
};

void validate(const DesignRequest& request);
DesignResult run(Simulator& simulator, const DesignRequest& request);

struct BenchCase {
  System system;
  double snr_db = 0;
};

struct BenchRequest {
  static constexpr std::string_view kCommand = "bench";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Forecast forecast() const;

  /// A back end skips those whose precision it lacks.
  std::vector<BenchCase> cases;
  double seconds_each = 0.5;
  std::uint64_t seed = 1;
  /// If given, a simulator on GPUs is followed by this CPU.
  std::optional<CpuSettings> also_on_cpu;
};

struct BenchTable {
  std::string backend;
  std::string hardware;
  std::vector<std::pair<BenchCase, Throughput>> rows;
};

struct BenchResult {
  BenchRequest request;
  RunInfo info;
  std::vector<BenchTable> tables;
};

BenchResult run(Simulator& simulator, const BenchRequest& request);

struct DevicesRequest {
  static constexpr std::string_view kCommand = "devices";
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] static Forecast forecast() { return {}; }

  /// Whether to test each against known answers.
  bool check = false;
  int threads = 0;
};

struct DeviceState {
  std::string backend;
  /// The GPU's number or the instruction set; neither where CUDA finds no GPU.
  std::variant<std::monostate, int, std::string> device;
  std::string hardware;
  /// Why it is not usable.
  std::string obstacle;
  /// If it was checked: what went wrong, or nothing.
  std::optional<std::string> fault;
  bool is_default = false;
};

struct DevicesResult {
  DevicesRequest request;
  RunInfo info;
  std::vector<DeviceState> devices;
};

DevicesResult run(Simulator& simulator, const DevicesRequest& request);

using Request =
    std::variant<CodeRequest, SimulateRequest, ConvergenceRequest, OperatingPointRequest,
                 CompareRequest, PredictRequest, OptimizeRequest, FamilyRequest, BenchRequest,
                 DevicesRequest, FloorRequest, DesignRequest, TableRequest, VectorsRequest>;
using Result = std::variant<CodeResult, SimulateResult, ConvergenceResult, OperatingPointResult,
                            CompareResult, PredictResult, OptimizeResult, FamilyResult, BenchResult,
                            DevicesResult, FloorResult, DesignResult, TableResult, VectorsResult>;

/// Throws InputError for what run() would refuse before any work.
void validate(const Request& request);
Result run(Simulator& simulator, const Request& request, const PointObserver& on_point = {});

std::string_view command_of(const Request& request);
/// The first of its systems; null if it has none.
const System* system_of(const Request& request);
/// Of its pattern; empty for a request about the machine.
std::string label_of(const Request& request);
Forecast forecast_of(const Request& request);

Request request_of(const Result& result);
const RunInfo& info_of(const Result& result);

}  // namespace spat
