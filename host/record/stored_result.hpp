#pragma once

#include <map>
#include <memory>
#include <numeric>
#include <string>
#include <variant>
#include <vector>

#include "host/record/report_layout.hpp"
#include "host/record/rows.hpp"
#include "host/record/table_rows.hpp"
#include "spat/experiment.hpp"

/// A store holds each result as its JSON, in the format of the version that wrote it. This is the
/// one place that reads it.
namespace spat {

/// A gain over one baseline, on shared noise.
struct StoredGain {
  std::string baseline;
  Decoder decoder;
  /// As describe_order(); missing in results that did not record it.
  std::optional<std::string> order;
  int edges = 0;
  GainRow gain;
};

struct StoredCurve {
  std::vector<PointRow> points;
};

struct StoredFloor {
  std::vector<PointRow> points;
  std::vector<TrappingClass> classes;
  std::vector<SetRow> sets;
};

struct StoredOperatingPoints {
  std::vector<OperatingRow> rows;
};

struct StoredConvergence {
  double snr_db = 0;
  std::vector<IterationRow> rows;
};

struct StoredGains {
  /// The baseline over which the gain is least, or null if that is the first.
  [[nodiscard]] const StoredGain* stronger_baseline() const;

  double target_bler = 0;
  /// Of the pattern.
  int edges = 0;
  std::vector<StoredGain> gains;
  Equal equal = Equal::kNothing;
};

/// The sides are the pattern and its first baseline.
struct StoredComparison {
  StoredGains gains;
  CrossingRow baseline;
  CrossingRow rival;
  /// As pattern_json() gives the baseline's code.
  std::string baseline_code;
  Link baseline_link;
  /// These three are for Equal::kComplexity.
  double rival_iterations = 0;
  RatioRow ratio;
  std::vector<OperatingRow> rival_points;
  bool interrupted = false;
};

struct StoredSearch {
  struct Side {
    CrossingRow crossing;
    std::vector<PointRow> points;
  };

  StoredGains gains;
  Side baseline;
  Side found;
  Objective objective = Objective::kOperatingPoint;
  std::uint64_t candidates = 0;
  std::uint64_t frames = 0;
  bool interrupted = false;
  double start_score = NAN;
  std::vector<StepRow> steps;
  std::vector<Swap> swaps;
  /// Empty without a guard.
  StoredGains guard;
};

/// Of a result that has a pattern to show, and nothing measured.
struct NoMeasurement {};

using Measurement =
    std::variant<NoMeasurement, StoredCurve, StoredOperatingPoints, StoredConvergence, StoredGains,
                 StoredComparison, StoredSearch, StoredFloor>;

/// Of a frame, which is a code block or a transport block.
struct FrameSize {
  [[nodiscard]] double rate() const { return static_cast<double>(k) / lengths.front(); }
  [[nodiscard]] int all_bits() const { return std::reduce(lengths.begin(), lengths.end()); }

  int k = 0;
  /// Of each transmission.
  std::vector<int> lengths;
  /// 0 unless it is a transport block.
  int code_blocks = 0;
};

/// What one result says of one code.
struct StoredResult {
  int model = 0;
  std::string label;
  /// For a transport block, that of its first code block.
  Code code;
  FrameSize size;
  Decoder decoder;
  Link link;
  CodeOrigin origin;
  Standard standard;
  std::uint64_t seed = 0;
  Measurement measurement;
  /// Of the decoding graph; 0 for a member of a family.
  int edges = 0;
  Names names;
  SnrAxis axis = SnrAxis::kSnr;
};

/// By their digests.
using Matrices = std::map<std::string, std::shared_ptr<const MotherCode>>;

/// All that a report is made from.
struct StoredWork {
  std::string title;
  /// Each program version and hardware that simulated frames.
  std::vector<std::string> machines;
  /// Oldest first.
  std::vector<StoredResult> results;
  std::vector<StoredTable> tables;
  ReportLayout layout;
};

/// Adds a result for each code in the record, or its table. Throws InputError for a command or a
/// name that this version does not know.
void add_record(const Json& record, const std::string& label, const Matrices& matrices,
                StoredWork& work);

}  // namespace spat
