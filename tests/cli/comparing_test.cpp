// `compare` on graphs, decoders and precisions.

#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

class Comparing : public ProgramTest {
 protected:
  Comparing() {
    for (const char* name : {"good.qc", "multi-edge.qc", "dense.txt"}) {
      std::filesystem::copy(std::filesystem::path(SPAT_SOURCE_DIR "/tests/data/files") / name,
                            folder);
    }
  }

  [[nodiscard]] nlohmann::json compare(const std::string& words) const {
    return json_of("spat compare --target-bler 0.1 --tolerance 0.1 " + words);
  }

  /// Expects each side at the operating point that these flags give alone.
  void expect_sides(const nlohmann::json& result, const std::string& baseline,
                    const std::string& rival) const {
    for (const auto& [side, flags] : {std::pair("baseline", baseline), {"rival", rival}}) {
      const auto alone =
          json_of("spat operating-point --target-bler 0.1 --tolerance 0.05 " + flags);
      const double margin =
          result[side]["snr_high"].get<double>() - result[side]["snr_db"].get<double>();
      EXPECT_NEAR(result[side]["snr_db"], alone["snr_db"], 5 * std::hypot(margin, 0.05) / 1.96)
          << flags;
      EXPECT_EQ(result[side]["complexity"], alone["complexity"]) << flags;
    }
  }
};

TEST_F(Comparing, AMatrixFileIsAnOperandOnEitherSide) {
  expect_sides(compare("5g good.qc"), "--k 21 --n 42", "--matrix good.qc");
  expect_sides(compare("good.qc 5g --rate 0.6 --modulation qpsk"),
               "--matrix good.qc --n 36 --modulation qpsk", "--k 21 --n 36 --modulation qpsk");
  expect_sides(compare("good.qc multi-edge.qc"), "--matrix good.qc", "--matrix multi-edge.qc");
  EXPECT_EQ(compare("original good.qc")["gain_db"], 0);
  ASSERT_EQ(shell("spat code --k 20 --n 40 --pattern first-bits --export pattern > first").status,
            0);
  expect_sides(compare("first good.qc --shorten 1"), "--pattern first",
               "--matrix good.qc --shorten 1 --n 40");
}

TEST_F(Comparing, AConfigNamesAWholeSystemAndTheFlagsFillItIn) {
  write("a.toml", "k = 21\nn = 44\nmodulation = '16qam'\niterations = 2\nsnr = 3");
  write("b.toml",
        "matrix = 'good.qc'\nmodulation = '16qam'\ndemapper = 'max-log'\nrule = 'min-sum'");
  const auto result = compare("a.toml b.toml --iterations 7");
  expect_sides(result, "--config a.toml", "--config b.toml --n 44 --iterations 7");
  EXPECT_EQ(result["baseline"]["demapper"], "exact");
  EXPECT_EQ(result["demapper"], "max-log");
  expect_sides(compare("5g a.toml"), "--k 21 --n 44 --modulation 16qam", "--config a.toml");
  EXPECT_THAT(
      shell("spat compare a.toml a.toml --iterations 3 --target-bler 0.1 --tolerance 0.3").err,
      HasSubstr("--iterations has no effect"));
}

TEST_F(Comparing, AFixedPointLossIsPaired) {
  write("coarse.toml", "precision = 'i8'\nllr-step = 2");
  const auto result = compare("5g coarse.toml --k 64 --n 128 --rule min-sum --tolerance 0.03");
  EXPECT_EQ(result["baseline"]["decoder"]["precision"], "f32");
  EXPECT_LT(result["gain_high"], 0);
  const auto width = [](const nlohmann::json& figure, const std::string& stem) {
    return figure[stem + "_high"].get<double>() - figure[stem + "_low"].get<double>();
  };
  EXPECT_LT(width(result, "gain"),
            0.9 * std::hypot(width(result["rival"], "snr"), width(result["baseline"], "snr")));
}

TEST_F(Comparing, ACodeWithTwiceTheIterationsIsItselfAtEqualComplexity) {
  write("twice.toml", "iterations = 8");
  const std::string words = "5g twice.toml --k 64 --n 128 --iterations 4 --tolerance 0.05";
  EXPECT_GT(compare(words)["gain_low"], 0.3);
  const auto result = compare(words + " --equal complexity");
  EXPECT_EQ(result["gain_db"], 0);
  EXPECT_EQ(result["complexity_ratio"], 1);
  EXPECT_LE(result["complexity_ratio_low"], 1);
  EXPECT_GE(result["complexity_ratio_high"], 1);
  EXPECT_EQ(result["rival"]["iterations"], 4);
}

TEST_F(Comparing, AtEqualComplexityTheRivalLiesBetweenItsNearestCounts) {
  const auto result =
      compare("5g first-bits --k 64 --n 128 --iterations 4 --early-stop --equal complexity");
  const auto& rival = result["rival"];
  const double iterations = 4.0 * 453 / rival["edges"].get<double>();
  EXPECT_DOUBLE_EQ(rival["iterations"], iterations);
  EXPECT_DOUBLE_EQ(rival["complexity"], 4.0 * 453 / 64);
  EXPECT_LT(rival["mean_complexity"], rival["complexity"]);
  std::map<int, double> points;
  for (const auto& point : rival["operating_points"]) {
    points[point["iterations"]] = point["snr_db"];
  }
  const auto fewer = static_cast<int>(iterations);
  EXPECT_NEAR(rival["snr_db"],
              std::lerp(points.at(fewer), points.at(fewer + 1), iterations - fewer), 1e-9);
  EXPECT_EQ(result["gain_db"] > 0, result["complexity_ratio"] < 1);
}

TEST_F(Comparing, SystemsThatCannotBeComparedAreRefused) {
  write("qam.toml", "k = 21\nn = 44\nmodulation = '16qam'");
  write("bpsk.toml", "k = 21\nn = 44");
  write("bad.toml", "k = 21\nrule = 'sp'");
  expect_refusal("spat compare bpsk.toml qam.toml", {"same modulation"});
  expect_refusal("spat compare good.qc dense.txt", {"(21,42)", "(4,7)", "same k and n"});
  expect_refusal("spat compare 5g bad.toml --n 44", {"bad.toml:2", "spa"});
  expect_refusal("spat compare 5g none.qc", {"operand B", "none.qc"});
  expect_refusal("spat compare 5g good.qc --equal time", {"--equal", "complexity"});
}

TEST_F(Comparing, InAStudyEachSideHasItsOwnGraphAndDecoder) {
  write("s.toml", R"(target-bler = 0.1
tolerance = 0.3
k = 21
n = 42
schedule = "layered"
layer-order = "reversed"
[decoders]
float = {rule = "min-sum"}
fixed = {rule = "min-sum", precision = "i8", iterations = 3}
[patterns]
single = {matrix = "good.qc", layer-order = [1]}
double = {matrix = "multi-edge.qc"}
open = {puncture-blocks = []}
[[step]]
command = "compare"
decoder = "fixed"
baseline-decoder = "float"
baseline = "single"
pattern = ["double", "open"])");
  const auto tasks = json_of("spat run s.toml --out out --rival good.qc")["tasks"];
  ASSERT_EQ(tasks.size(), 3U);
  for (const auto& task : tasks) {
    EXPECT_EQ(task["baseline"]["edges"], 91);
    EXPECT_EQ(task["baseline"]["order"], "rows 1");
    EXPECT_EQ(task["baseline"]["decoder"]["iterations"], 10);
    EXPECT_EQ(task["rival"]["order"], "reversed");
    EXPECT_EQ(task["decoder"]["precision"], "i8");
  }
  EXPECT_EQ(tasks[0]["edges"], 98);
  EXPECT_EQ(tasks[1]["base_graph"], 2);
  EXPECT_EQ(tasks[2]["label"], "good.qc");
  expect_refusal("spat run s.toml --matrix good.qc", {"--rival"});

  write("own.json", shell("spat code --matrix good.qc --schedule layered --layer-order 2 --export "
                          "pattern")
                        .out);
  const auto ordered = json_of("spat run s.toml --out out --rival own.json")["tasks"];
  EXPECT_EQ(ordered[1]["rival"]["order"], "reversed");
  EXPECT_EQ(ordered[2]["rival"]["order"], "rows 2");
}

TEST_F(Comparing, CtrlCPrintsTheEstimateSoFar) {
  for (const std::string command : {"compare 5g first-bits", "operating-point"}) {
    const Outcome outcome =
        interrupt("spat " + command + " --k 64 --n 128 --target-bler 1e-9", " %");
    EXPECT_EQ(outcome.status, 130);
    EXPECT_THAT(outcome.out,
                testing::ContainsRegex("(gain|SNR) +about -?[0-9.]+ dB \\(with no interval"));
  }
}

}  // namespace
}  // namespace spat::test
