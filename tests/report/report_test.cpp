#include <fmt/format.h>
#include <gmock/gmock.h>

#include "host/text/words.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

constexpr const char* kBler = "out/report/12-24-bler-spa-flooding-10-iterations";

class Report : public ProgramTest {
 protected:
  void sweep(const std::string& flags) const {
    ASSERT_EQ(shell("spat simulate --k 12 --n 24 --out out " + flags).status, 0);
  }
  [[nodiscard]] std::string bler(const std::string& extension) const {
    return read(kBler + extension);
  }
};

TEST_F(Report, EveryKindOfResultHasItsFiguresAndThePageNeedsNoOtherFile) {
  write("s.toml", R"(k = 12
n = 24
target-bler = 0.1
tolerance = 0.2
step = [{command = "optimize", name = "best", max-frames = 500},
        {command = "operating-point", iterations = [2, 5], pattern = ["5g", "best"]},
        {command = "convergence", snr = 3, max-frames = 500}])");
  const auto result = json_of("spat run s.toml --out out");
  for (const std::string name :
       {"patterns", "base-graph-2", "bler-spa-flooding-10-iterations",
        "ber-spa-flooding-10-iterations", "bce-at-snr-3-db-spa-flooding",
        "operating-point-at-bler-0-1-spa-flooding", "gain-over-5g-at-bler-0-1-spa-flooding",
        "search-for-best-spa-flooding-10-iterations"}) {
    EXPECT_THAT(read("out/report/12-24-" + name + ".svg"), HasSubstr("</svg>")) << name;
    EXPECT_THAT(read("out/report/12-24-" + name + ".pdf"), StartsWith("%PDF")) << name;
    EXPECT_THAT(read("out/report/12-24-" + name + ".csv"), StartsWith("format,")) << name;
  }
  EXPECT_THAT(bler(".svg"), AllOf(HasSubstr("normal approximation"), HasSubstr(" dB<")));
  EXPECT_THAT(read("out/report/gains.csv"),
              HasSubstr(result["tasks"][0]["gain_db"].dump().substr(0, 8)));
  EXPECT_EQ(shell("grep -o 'src=\"[a-z]*' out/report/index.html | sort -u").out, "src=\"data\n");
  EXPECT_THAT(read("out/report/index.html"),
              AllOf(Not(HasSubstr("<script")), Not(HasSubstr("<link"))));
}

TEST_F(Report, APointWithoutErrorsShowsAsAnUpperBound) {
  sweep("--snr 3 --max-frames 1000 --report");
  EXPECT_THAT(bler(".svg"), AllOf(HasSubstr("</svg>"), Not(HasSubstr("upper bound"))));
  sweep("--snr 20 --max-frames 1000 --report");
  EXPECT_THAT(bler(".svg"), HasSubstr("upper bound"));
  // 1 - 0.025^(1/1000)
  EXPECT_THAT(read("out/report/figures.gp"), HasSubstr("\n20 0.00368208 "));
}

TEST_F(Report, RunsOfOneCurveJoinAndTheLargerCountStands) {
  sweep("--snr 1,2 --max-frames 300");
  sweep("--snr 2,3 --max-frames 200");
  sweep("--snr 1 --max-frames 100 --seed 2 --report");
  EXPECT_EQ(shell(std::string("cut -d, -f3,4,7 ") + kBler + ".csv").out,
            "seed,snr_db,frames\n1,1.0,300\n1,2.0,300\n1,3.0,200\n2,1.0,100\n");
}

TEST_F(Report, WithoutOperatingPointsTheGainIsReadOffTheCurves) {
  const std::string command =
      "spat simulate --k 64 --n 128 --snr 4:0.5:5 --max-frames 2e5 --out out ";
  ASSERT_EQ(shell(command + "&& " + command + "--pattern first-bits --report").status, 0);
  const std::string row = shell("tail -n 1 out/report/gains.csv").out;
  EXPECT_THAT(row, testing::EndsWith(",curves,,,\n"));
  // The 5G pattern's operating point is 4.43 dB, and 200 errors know it to 0.03.
  EXPECT_NEAR(std::stod(std::string(split(row, ",").rbegin()[3])), 4.43, 5 * 0.03);
}

TEST_F(Report, LabelsStayPlainText) {
  write("s.toml", R"toml(title = "<script>alert(1)</script> $(touch run)"
k = 12
n = 24
[patterns]
"=1+1,\"a\"" = {puncture-blocks = [0]}
"'`touch ran`@x_1^{2}\\" = {puncture-blocks = [1]}
"<script>&#x;]]> 50%s\nEND" = {puncture-blocks = [2]}
"Δοκιμή 試験" = {puncture-blocks = [3]}
[[step]]
command = "simulate"
pattern = ["=1+1,\"a\"", "'`touch ran`@x_1^{2}\\", "<script>&#x;]]> 50%s\nEND", "Δοκιμή 試験"]
snr = [1, 2]
max-frames = 100)toml");
  const Outcome outcome = shell("spat run s.toml --out out");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, Not(HasSubstr("warning")));
  EXPECT_THAT(read("out/report/index.html"),
              AllOf(Not(HasSubstr("<script")), HasSubstr("<h1>&#60;script&#62;alert(1)"),
                    HasSubstr("Δοκιμή 試験")));
  EXPECT_THAT(read("out/report/figures.gp"), AllOf(Not(HasSubstr("`")), Not(HasSubstr("@"))));
  for (const std::string& svg : {bler(".svg"), read("out/report/12-24-patterns.svg")}) {
    EXPECT_THAT(
        svg, AllOf(HasSubstr("=1+1,\"a\""), HasSubstr("'`touch ran`@x_1^{2}\\"),
                   HasSubstr("&lt;script>&amp;"), HasSubstr("50%s END"), HasSubstr("Δοκιμή 試験"),
                   Not(HasSubstr("&#x;")), Not(HasSubstr("]]>"))));
  }
  EXPECT_THAT(bler(".csv"), HasSubstr(R"(1,"'=1+1,""a""",1,)"));
}

TEST_F(Report, WithoutGnuplotTheTablesStillAppear) {
  sweep("--snr 1 --max-frames 321");
  write("broken/gnuplot", "#!/bin/sh\necho no such terminal; exit 1\n");
  for (const auto& [path, words] :
       {std::pair("/nowhere", "apt install"), {"$PWD/broken", "no such terminal"}}) {
    const Outcome outcome = shell(std::string("chmod +x broken/*; spat=$(command -v spat); PATH=") +
                                  path + " $spat report out");
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.err, HasSubstr(words));
    EXPECT_THAT(read("out/report/index.html"),
                AllOf(HasSubstr("<td>321"), HasSubstr("··████░░░░")));
    EXPECT_THAT(bler(".csv"), HasSubstr(",321,"));
  }
}

TEST_F(Report, ItReplacesItsOwnFilesAndNeverTheUsers) {
  sweep("--snr 1 --max-frames 100 --report");
  write("out/report/notes.txt", "mine");
  sweep("--snr 2 --max-frames 100 --report");
  EXPECT_EQ(split(bler(".csv"), "\n").size(), 3U);
  write(kBler + std::string(".svg"), "retouched");
  EXPECT_EQ(json_of("spat report out")["report"], "out/report-2/index.html");
  EXPECT_EQ(bler(".svg"), "retouched");
  EXPECT_EQ(read("out/report/notes.txt"), "mine");
  expect_refusal("spat report nowhere", {"nowhere", "--out"});
}

using StudyGains = ProgramTest;

TEST_F(StudyGains, EachHasOneFigureInTheStudysMeasureBesideTheStrongestBaselines) {
  write("study.toml", R"(axis = "esn0"
    [[step]]
    command = "optimize"
    k = 64
    n = 128
    rule = "min-sum"
    schedule = "layered"
    iterations = 3
    method = "best"
    vary = "layers"
    budget-frames = 2e5
    target-bler = 3e-2
    tolerance = 0.04
    guard-bler = "off")");
  const auto result = json_of("spat run study.toml --out out")["tasks"][0];
  const std::string gain = fmt::format("{},{},{}", result["gain_db"].dump(),
                                       result["gain_low"].dump(), result["gain_high"].dump());
  for (const char* const file : {"gains.csv", "summary.csv", "*paired-gains.csv"}) {
    EXPECT_THAT(shell(std::string("cat out/report/") + file).out, testing::HasSubstr(gain)) << file;
  }
  const auto& reversed = result["baselines"][2];
  ASSERT_EQ(reversed["name"], "5g-reversed");
  const std::string over_reversed =
      fmt::format("{:.3f}", std::abs(reversed["gain_db"].get<double>()));
  EXPECT_THAT(read("out/report/summary.tex"),
              testing::AllOf(testing::HasSubstr("& Es/N0, dB &"),
                             testing::HasSubstr(fmt::format(
                                 "{:.2f} &", std::abs(result["found"]["esn0_db"].get<double>()))),
                             testing::ContainsRegex(over_reversed + ".*5g-reversed")));
  EXPECT_THAT(shell("COLUMNS=400 spat run study.toml --out again").out,
              testing::ContainsRegex("strongest baseline, 5g-reversed, -?" + over_reversed));
}

}  // namespace
}  // namespace spat::test
