#include "host/record/stored_result.hpp"
#include "host/experiment/baseline.hpp"
#include "host/record/first_sampler.hpp"

#include <fmt/format.h>

#include "host/code/link_fields.hpp"
#include "host/code/pattern_json.hpp"
#include "host/decoder/json.hpp"
#include "host/record/system_records.hpp"
#include "host/text/words.hpp"
#include "spat/baseline.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

/// `gain` is the object with its figures, which for the main baseline of `compare` is not `side`.
StoredGain stored_gain(const Json& side, const Json& gain) {
  return {.baseline = side.at("name"),
          .decoder = decoder_from(side.at("decoder")),
          .order = value_from<std::optional<std::string>>(side.value("order", Json())),
          .edges = side.at("edges"),
          .gain = value_from<GainRow>(gain)};
}

StoredGains stored_gains(const Json& record, int edges, const Json& baselines) {
  StoredGains stored{.target_bler = record.at("target_bler"), .edges = edges};
  for (const Json& baseline : baselines) {
    stored.gains.push_back(stored_gain(baseline, baseline));
  }
  return stored;
}

class RecordReader {
 public:
  using Results = std::vector<StoredResult>;

  RecordReader(const Json& record, const std::string& label, const Matrices& matrices,
               std::vector<StoredTable>& tables)
      : record_(record), label_(label), matrices_(matrices), tables_(tables) {}

  /// Every kind of request needs a read() below.
  template <std::size_t kKind = 0>
  [[nodiscard]] Results read_any() const {
    if constexpr (kKind == std::variant_size_v<Request>) {
      throw InputError(
          fmt::format("the store holds a result of the unknown command {}; update spat",
                      quote(record_.at("command").get<std::string>())));
    } else {
      using Kind = std::variant_alternative_t<kKind, Request>;
      return record_.at("command") == Kind::kCommand ? read(Of<Kind>()) : read_any<kKind + 1>();
    }
  }

 private:
  template <class Kind>
  using Of = std::type_identity<Kind>;

  [[nodiscard]] Results read(Of<CodeRequest> /*kind*/) const { return one(NoMeasurement()); }
  [[nodiscard]] Results read(Of<PredictRequest> /*kind*/) const { return one(NoMeasurement()); }
  [[nodiscard]] static Results read(Of<BenchRequest> /*kind*/) { return {}; }
  [[nodiscard]] static Results read(Of<DevicesRequest> /*kind*/) { return {}; }

  [[nodiscard]] Results read(Of<VectorsRequest> /*kind*/) const { return one(NoMeasurement()); }

  [[nodiscard]] Results read(Of<TableRequest> /*kind*/) const {
    tables_.push_back(stored_table(record_, label_));
    return {};
  }

  [[nodiscard]] Results read(Of<SimulateRequest> /*kind*/) const {
    return one(StoredCurve{value_from<std::vector<PointRow>>(record_.at("points"))});
  }

  [[nodiscard]] Results read(Of<FloorRequest> /*kind*/) const {
    return one(StoredFloor{.points = value_from<std::vector<PointRow>>(record_.at("points")),
                           .classes = value_from<std::vector<TrappingClass>>(record_.at("classes")),
                           .sets = value_from<std::vector<SetRow>>(record_.at("sets"))});
  }

  [[nodiscard]] Results read(Of<ConvergenceRequest> /*kind*/) const {
    return one(
        StoredConvergence{.snr_db = record_.at("snr_db"),
                          .rows = value_from<std::vector<IterationRow>>(record_.at("iterations"))});
  }

  [[nodiscard]] Results read(Of<OperatingPointRequest> /*kind*/) const {
    return one(StoredOperatingPoints{
        value_from<std::vector<OperatingRow>>(record_.at("operating_points"))});
  }

  [[nodiscard]] Results read(Of<CompareRequest> /*kind*/) const {
    // Only the first baseline is in every format-1 record.
    StoredGains stored =
        stored_gains(record_, record_.at("edges"), record_.value("baselines", Json::array()));
    if (stored.gains.empty()) {
      stored.gains = {stored_gain(record_.at("baseline"), record_)};
    }
    stored.equal = value_from<Equal>(record_.value("equal", Json("none")));
    const Json& baseline = record_.at("baseline");
    const Json& rival = record_.at("rival");
    Json code = baseline.at("pattern");
    code.erase("layer_order");
    Link link = link_of(record_);
    read_json(baseline, link);
    return one(StoredComparison{
        .gains = std::move(stored),
        .baseline = value_from<CrossingRow>(baseline),
        .rival = value_from<CrossingRow>(rival),
        .baseline_code = code.dump(),
        .baseline_link = link,
        .rival_iterations = rival.value<double>("iterations", decoder().iterations),
        .ratio = value_from<RatioRow>(record_),
        .rival_points =
            value_from<std::vector<OperatingRow>>(rival.value("operating_points", Json::array())),
        .interrupted = record_.value("interrupted", false)});
  }

  [[nodiscard]] Results read(Of<OptimizeRequest> /*kind*/) const {
    const auto side = [&](const char* name) {
      return StoredSearch::Side{
          .crossing = value_from<CrossingRow>(record_.at(name)),
          .points = value_from<std::vector<PointRow>>(record_.at(name).at("points"))};
    };
    StoredGains guard =
        stored_gains(record_, record_.at("edges"), record_.value("guard_baselines", Json::array()));
    guard.target_bler = value_from<double>(record_.value("guard_bler", Json()));
    return one(StoredSearch{.gains = stored_gains(record_, record_.at("edges"),
                                                  record_.value("baselines", Json::array())),
                            .baseline = side("baseline"),
                            .found = side("found"),
                            .objective = value_from<Objective>(record_.at("objective")),
                            .candidates = record_.at("candidates"),
                            .frames = record_.at("search_frames"),
                            .interrupted = record_.at("interrupted"),
                            .start_score = value_from<double>(record_.value("start_score", Json())),
                            .steps = value_from<std::vector<StepRow>>(record_.at("steps")),
                            .swaps = value_from<std::vector<Swap>>(record_.at("swaps")),
                            .guard = std::move(guard)});
  }

  [[nodiscard]] Results read(Of<FamilyRequest> /*kind*/) const {
    Results results;
    for (const Json& member : record_.at("codes")) {
      const CodeSize size{.k = member.at("k"),
                          .n = member.at("n"),
                          .lifting = member.at("lifting"),
                          .matrix = matrix_of(record_.at("pattern"))};
      StoredGains gains =
          stored_gains(record_, member.at("found").at("edges"), member.at("baselines"));
      const Code code = pattern_from_json(record_.at("pattern"), size).code;
      const Standard standard{.code = baseline_code(code, {.base_graph = code.mother().base_graph,
                                                           .lifting = size.lifting}),
                              .decoder = gains.gains.front().decoder};
      results.push_back(result_for(code, standard, std::move(gains)));
    }
    return results;
  }

  [[nodiscard]] Results read(Of<DesignRequest> /*kind*/) const {
    Results results;
    for (const Json& length : record_.at("codes")) {
      const Code code = code_of(length.at("pattern"));
      const Code standard = code_of(length.at("baseline_pattern"));
      for (const Json& member : length.at("iterations")) {
        StoredGains gains = stored_gains(record_, length.at("edges"), member.at("baselines"));
        const Decoder theirs = gains.gains.front().decoder;
        results.push_back(
            result_for(code, {.code = standard, .decoder = theirs}, std::move(gains)));
        results.back().decoder.iterations = theirs.iterations;
      }
    }
    return results;
  }

  /// Null if the store has none for it.
  [[nodiscard]] std::shared_ptr<const MotherCode> matrix_of(const Json& pattern) const {
    const auto matrix = matrices_.find(pattern.value(Json::json_pointer("/matrix/digest"), ""));
    return matrix != matrices_.end() ? matrix->second : nullptr;
  }

  [[nodiscard]] Code code_of(const Json& pattern) const {
    return pattern_from_json(pattern, {.matrix = matrix_of(pattern)}).code;
  }

  [[nodiscard]] Decoder decoder() const {
    return decoder_from(record_.value("decoder", Json::object()));
  }

  /// Without `standard`, the baseline is the plain 5G pattern with the result's Z and decoder.
  [[nodiscard]] Results one(Measurement measurement) const {
    const Code code = code_of(record_.at("pattern"));
    const Json given = record_.value("standard", Json::object());
    const Standard standard{
        .code =
            given.contains("pattern")
                ? code_of(given.at("pattern"))
                : baseline_code(code, {.base_graph = code.mother().base_graph,
                                       .lifting = given.value("lifting", code.mother().lifting)}),
        .decoder = given.contains("decoder") && record_.contains("decoder")
                       ? decoder_from(given.at("decoder"))
                       : decoder()};
    return {result_for(code, standard, std::move(measurement))};
  }

  [[nodiscard]] FrameSize size_with(const Code& code) const {
    if (!record_.contains("tbs")) {
      return {.k = code.k(), .lengths = code.lengths()};
    }
    std::vector<int> lengths = record_.value("retransmit_n", std::vector<int>());
    lengths.insert(lengths.begin(), record_.at("n").get<int>());
    lengths.resize(code.transmissions(), lengths.front());
    return {.k = record_.at("tbs"), .lengths = lengths, .code_blocks = record_.at("code_blocks")};
  }

  [[nodiscard]] StoredResult result_for(const Code& code, const Standard& standard,
                                        Measurement measurement) const {
    return {
        .model = record_.value("model", 1),
        .label = label_,
        .code = code,
        .size = size_with(code),
        .decoder = decoder(),
        .link = link_of(record_),
        .origin = origin_of(record_),
        .standard = standard,
        .seed = value_from<std::optional<std::uint64_t>>(record_.value("seed", Json())).value_or(0),
        .measurement = std::move(measurement),
        .edges = record_.value("edges", 0),
        .names = value_from<Names>(record_.value("names", Json::object())),
        .axis = value_from<SnrAxis>(record_.value("axis", Json("snr")))};
  }

  const Json& record_;
  const std::string& label_;
  const Matrices& matrices_;
  std::vector<StoredTable>& tables_;
};

}  // namespace

const StoredGain* StoredGains::stronger_baseline() const {
  std::vector<GainOver> each(gains.size());
  std::ranges::transform(gains, each.begin(), [](const StoredGain& one) {
    return GainOver{.baseline = one.baseline, .gain_db = estimate_of(one.gain.gain_db)};
  });
  const std::size_t least = least_gain(each);
  return least == 0 ? nullptr : &gains[least];
}

void add_record(const Json& record, const std::string& label, const Matrices& matrices,
                StoredWork& work) {
  std::ranges::move(
      RecordReader(without_first_samplers_claims(record), label, matrices, work.tables).read_any(),
      std::back_inserter(work.results));
}

}  // namespace spat
