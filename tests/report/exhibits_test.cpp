// Figures and tables across codes and decoders, and what the user may change in them.

#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr const char* kRivalsStudy = R"(target-bler = 0.1
tolerance = 0.3
max-frames = 2000
[codes]
tiny = {k = 21, n = 42}
[decoders]
exact = {iterations = 4}
cheap = {rule = "min-sum", iterations = 4}
[patterns]
NR = "5g"
"a_b & <c>" = {matrix = "good.qc"}
[[step]]
command = "simulate"
pattern = ["NR", "a_b & <c>"]
ebn0 = [2, 3]
[[step]]
command = "compare"
decoder = "exact"
baseline = "NR"
pattern = "a_b & <c>"
iterations = [3, 5]
equal = "complexity"
)";

class Exhibits : public ProgramTest {
 protected:
  Exhibits() { std::filesystem::copy(SPAT_SOURCE_DIR "/tests/data/files/good.qc", folder); }

  /// The commands that draw one figure.
  [[nodiscard]] std::string plot(const std::string& name) const {
    const std::string script = read("out/report/figures.gp");
    const std::size_t start = script.find("\n# " + name + "\n");
    return start == std::string::npos ? ""
                                      : script.substr(start, script.find("replot", start) - start);
  }
};

TEST_F(Exhibits, RivalsOfOneSizeShareFiguresUnderTheStudysNames) {
  write("s.toml", kRivalsStudy);
  const Outcome run = shell("COLUMNS=300 spat run s.toml --out out");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.out, HasSubstr("simulate tiny (21,42), NR; cheap: min-sum"));
  EXPECT_THAT(read("out/report/bler-tiny-21-42.svg"),
              AllOf(HasSubstr(">NR, exact<"), HasSubstr(">NR, cheap<"),
                    HasSubstr("a_b &amp; &lt;c>, cheap"), HasSubstr("Eb/N0")));
  EXPECT_THAT(plot("bler-tiny-21-42"), HasSubstr("END\n2 0."));
  EXPECT_THAT(read("out/report/tiny-21-42-bler-cheap-4-iterations.svg"), HasSubstr(">NR<"));
  EXPECT_THAT(read("out/report/operating-point-at-bler-0-1-against-complexity-tiny-21-42.svg"),
              AllOf(HasSubstr(">NR<"), HasSubstr("a_b")));
  EXPECT_EQ(shell("cut -d, -f3-6,9,10 out/report/summary.csv").out,
            "baseline,code,k,n,iterations,equal\nNR,tiny,21,42,3,complexity\nNR,tiny,21,42,5,"
            "complexity\n");
  EXPECT_THAT(read("out/report/summary.tex"),
              AllOf(HasSubstr(R"(a\_b \& \textless{}c\textgreater{}, over NR)"),
                    HasSubstr("tiny (21,42) & 0.500 & 5 &")));
  EXPECT_THAT(read("out/report/index.html"), Not(HasSubstr("<c>")));
}

TEST_F(Exhibits, AStudyChoosesItsFiguresAndTheReportRemembersThem) {
  write("peer.csv", "Es/N0,FER\n0,0.25\n");
  write("s.toml", std::string(kRivalsStudy) + R"([[figure]]
title = "Two decoders"
pattern = "NR"
axis = "snr"
legend = {cheap = "min-sum", peer = "theirs"}
curve = "peer.csv"
[[table]]
title = "For the paper"
decoder = "exact"
[[figure]]
title = "Empty"
decoder = "cheap"
show = "gain")");
  EXPECT_THAT(shell("spat run s.toml --out out").err, HasSubstr("lacks 'Empty'"));
  ASSERT_EQ(shell("rm -r peer.csv out/report && spat report out --legend exact=SPA").status, 0);
  EXPECT_THAT(plot("two-decoders"),
              AllOf(HasSubstr("\"SPA\""), HasSubstr("\"min-sum\""), HasSubstr("\"theirs\""),
                    HasSubstr("\n3.01029996 0.25 "), HasSubstr("SNR"), Not(HasSubstr("a\\137b"))));
  EXPECT_THAT(read("out/report/for-the-paper.tex"), HasSubstr("complexity ratio"));
}

TEST_F(Exhibits, TheAxisFollowsTheRunUnlessAFlagSetsIt) {
  write("a.csv", "ebn0,bler\n4,0.125\n");
  write("b.csv", "snr,ber\n4,0.5\n");
  ASSERT_EQ(
      shell("spat simulate --k 12 --n 48 --ebn0 3 --max-frames 500 --out out --report").status, 0);
  const std::string name = "12-48-bler-spa-flooding-10-iterations";
  EXPECT_THAT(plot(name), AllOf(HasSubstr("Eb\\057N0"), HasSubstr("END\n3 0.")));
  const Outcome again =
      shell("spat report out --axis esn0 --curve a.csv --curve b.csv --legend 5g=NR,6g=next");
  EXPECT_THAT(again.err, HasSubstr("no line is labelled '6g'"));
  EXPECT_THAT(plot(name), AllOf(HasSubstr("END\n-3.02059991 0."),
                                HasSubstr("END\n-2.02059991 0.125 "), HasSubstr("\"NR\"")));
  EXPECT_THAT(plot("12-48-ber-spa-flooding-10-iterations"), HasSubstr("END\n0.989700043 0.5 "));
}

TEST_F(Exhibits, OperatingPointsMakeATableAcrossRatesAndIterations) {
  write("s.toml", R"(k = 24
rate = ["1/2", "1/3"]
target-bler = 0.1
tolerance = 0.3
step = [{command = "operating-point", iterations = [2, 4], pattern = ["5g", "first-bits"]}])");
  ASSERT_EQ(shell("spat run s.toml --out out").status, 0);
  EXPECT_EQ(shell("cut -d, -f2,3,6,9 out/report/summary.csv").out,
            "pattern,baseline,n,iterations\nfirst-bits,5g,72,2\nfirst-bits,5g,72,4\nfirst-bits,5g,"
            "48,2\nfirst-bits,5g,48,4\n");
}

TEST_F(Exhibits, EverySearchShowsItsStart) {
  for (const std::string flags :
       {"", "--evaluator grid", "--objective bler --snr 2", "--method best --budget-frames 2e4",
        "--method best --budget-frames 2e4 --objective bler --snr 2 --pattern first-bits"}) {
    const auto result = json_of(
        "rm -rf out; spat optimize --k 12 --n 24 --target-bler 0.1 --tolerance 0.3 --max-frames "
        "300 --out out --report " +
        flags);
    EXPECT_GT(result["start_score"], 0) << flags;
    EXPECT_THAT(shell("cat out/report/*search-for*.csv").out,
                HasSubstr("\n1,0,0," + result["start_score"].dump()))
        << flags;
  }
}

TEST_F(Exhibits, AFaultInAFigureIsRefusedBeforeAnyWork) {
  for (const auto& [keys, cure] : {std::pair("decoder = 'chaep'", "cheap"),
                                   {"shows = 'ber'", "show"},
                                   {"show = 'speed'", "complexity"},
                                   {"axis = 'watts'", "ebn0"},
                                   {"curve = 'missing.csv'", "missing.csv"},
                                   {"pattern = 'LTE'", "[patterns]"}}) {
    write("s.toml", std::string(kRivalsStudy) + "[[figure]]\n" + keys);
    expect_refusal("spat run s.toml --out out", {"s.toml:24", cure});
  }
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));
}

}  // namespace
}  // namespace spat::test
