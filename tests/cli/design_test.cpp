#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

class Designs : public ProgramTest {
 protected:
  static constexpr const char* kDecoder =
      " --rule offset-min-sum --schedule layered --iterations 4";
  static constexpr const char* kTarget = " --target-bler 3e-2 --tolerance 0.05";

  static std::string design(const std::string& flags) {
    return "spat design " + flags + kDecoder + kTarget + " --backend cpu";
  }
  static double sigma(const nlohmann::json& gain) {
    return (gain["gain_high"].get<double>() - gain["gain_db"].get<double>()) / 1.96;
  }
};

TEST_F(Designs, OneGraphBeats5gAtEachLengthAndItsFilesGiveThatAgain) {
  const auto result =
      json_of(design("--k 192 --n 288,384 --modulation 16qam --structure bg3 --lifting 12 "
                     "--budget-frames 1e6 --guard-bler 3e-3 --out out --report"));
  EXPECT_EQ(result["qc"], read("out/graph.qc"));
  EXPECT_EQ(result["information_columns"], 16);
  EXPECT_EQ(result["baselines"].back()["name"], "5g-best-order");
  EXPECT_GT(result["baselines"].back()["gain_low"], 0.1);
  EXPECT_GT(result["guard_gain_low"], 0);
  ASSERT_EQ(result["codes"].size(), 2U);
  for (const auto& code : result["codes"]) {
    const std::string n = code["n"].dump();
    EXPECT_LE(code["edges"], json_of("spat code --k 192 --n " + n)["edges"]);
    const auto again = json_of("spat compare 5g out/pattern-192-" + n +
                               ".json --modulation 16qam --seed 7" + kDecoder + kTarget);
    EXPECT_EQ(again["edges"], code["edges"]);
    EXPECT_NEAR(again["gain_db"], code["gain_db"], 5 * std::hypot(sigma(again), sigma(code)));
    EXPECT_EQ(json_of("spat code --matrix out/graph.qc --n " + n)["edges"], code["edges"]);
    EXPECT_EQ(json_of("spat code --pattern out/block-order.json --n " + n)["pattern"]["sent"],
              code["pattern"]["sent"]);
  }
  EXPECT_THAT(read("out/report/index.html"), HasSubstr("The graph of found"));
  EXPECT_THAT(shell(std::string("spat compare 5g out/graph.qc --n 384") + kDecoder + kTarget).err,
              testing::AllOf(HasSubstr("layer order"), HasSubstr("out/pattern-192-384.json")));
}

TEST_F(Designs, ABudgetInFramesRepeatsOnAnyThreadsAndResumes) {
  const std::string command = design("--k 48 --n 96 --budget-frames 3e5 --guard-bler off");
  const auto whole = json_of(command + " --threads 1");
  const Outcome stopped = interrupt(command + " --threads 2 --out out", "measuring");
  EXPECT_THAT(stopped.status, testing::AnyOf(0, 130));
  const auto resumed = json_of(command + " --threads 2 --out out");
  EXPECT_EQ(resumed["qc"], whole["qc"]);
  EXPECT_EQ(resumed["gain_db"], whole["gain_db"]);
}

TEST_F(Designs, ItNeverReturnsLessThanItsStart) {
  write("own.qc", shell("spat code --k 80 --n 160 --lifting 8 --export qc").out);
  for (const std::string start :
       {"--k 64 --n 128 --pattern catalogue", "--matrix own.qc --rate 1/2"}) {
    const auto result =
        json_of(design(start + " --budget-frames 1e4 --max-edges off --guard-bler off"));
    EXPECT_EQ(result["baselines"].back()["name"], "start");
    EXPECT_GE(result["baselines"].back()["gain_high"], 0) << start;
  }
  EXPECT_GE(json_of(design("--k 40 --n 80 --budget-frames 1e4 --guard-bler off"))["gain_high"], 0);
}

TEST_F(Designs, AListOfIterationsMakesTheirMeanTheGain) {
  const auto result = json_of(
      std::string("spat design --k 96 --rate 1/2 --iterations 4,12 --lifting 8 --max-edges 600 "
                  "--budget-frames 2e5 --guard-bler off") +
      kTarget);
  const auto& counts = result["iterations"];
  ASSERT_EQ(counts.size(), 2U);
  EXPECT_EQ(counts[1]["iterations"], 12);
  EXPECT_NEAR(result["gain_db"],
              (counts[0]["gain_db"].get<double>() + counts[1]["gain_db"].get<double>()) / 2, 1e-9);
  EXPECT_LE(result["codes"][0]["edges"], 600);
  const auto& members = result["codes"][0]["iterations"];
  EXPECT_GT(members[0]["found"]["snr_low"], members[1]["found"]["snr_high"]);
}

TEST_F(Designs, ALaterStepOfAStudyTakesItsOwnLength) {
  write("study.toml", R"(format = 1
target-bler = 0.05
tolerance = 0.1
[codes]
high = {k = 96, n = 144}
low = {k = 96, n = 192}
[[step]]
command = "design"
name = "new"
lifting = 8
budget-frames = 1e5
guard-bler = "off"
[[step]]
command = "compare"
pattern = "new"
)");
  EXPECT_EQ(shell("spat run study.toml --dry-run").status, 0);
  const auto tasks = json_of("spat run study.toml --out out")["tasks"];
  ASSERT_EQ(tasks.size(), 3U);
  EXPECT_EQ(tasks[0]["qc"].get<std::string>(), read("out/graph-new.qc"));
  for (const int length : {0, 1}) {
    EXPECT_EQ(tasks[length + 1]["pattern"], tasks[0]["codes"][length]["pattern"]);
  }
}

TEST_F(Designs, BadBriefsAreRefusedWithTheirCure) {
  expect_refusal("spat design --k 100", {"--rate", "--n"});
  expect_refusal("spat design --k 100 --n 200,200", {"twice"});
  expect_refusal("spat design --k 100 --n 200 --structure bg4", {"--structure", "bg3"});
  expect_refusal("spat design --k 100 --n 200 --lifting 4 --information-columns 10",
                 {"hold 40 bits", "raise"});
  expect_refusal("spat design --k 100 --n 200 --lifting 384", {"--lifting"});
  expect_refusal("spat design --k 100 --n 200,300 --max-edges 500", {"--max-edges", "each length"});
  expect_refusal("spat design --k 100 --n 200 --vary bits", {"entries, shifts"});
  expect_refusal("spat design --k 100 --n 200 --vary shifts", {"--matrix"});
  expect_refusal("spat design --k 100 --n 200 --retransmit 2", {"--retransmit", "leave it out"});
  expect_refusal("spat design --k 100 --n 200 --iterations 0", {"--iterations"});
  expect_refusal("spat design --k 100 --n 200 --pattern 5g --information-columns 20",
                 {"leave out"});
  const Outcome starved = shell("spat design --k 100 --n 200 --max-edges 50 --budget-frames 1e4");
  EXPECT_EQ(starved.status, 1);
  EXPECT_THAT(starved.err, HasSubstr("--max-edges"));
}

TEST_F(Designs, CtrlCInTheSearchLeavesTheBestGraphSoFar) {
  const Outcome stopped = interrupt(
      "spat design --k 64 --n 128 --budget 30 --target-bler 1e-2 --backend cpu --json --out out",
      "candidates");
  ASSERT_EQ(stopped.status, 130) << stopped.err;
  EXPECT_EQ(stopped.json()["qc"], read("out/graph.qc"));
  EXPECT_GT(stopped.json()["search_cpu_seconds"], 0);
  EXPECT_GT(stopped.json()["search_frames"], 0);
}

TEST_F(Designs, AStartThatNothingBeatsIsSaidToBeKept) {
  write("own.qc", shell("spat code --k 80 --n 160 --lifting 8 --export qc").out);
  // Under flooding and BPSK, the orders change nothing.
  const std::string command =
      std::string(
          "spat design --matrix own.qc --rate 1/2 --vary rule --rule offset-min-sum --iterations 1 "
          "--budget-frames 1e4 --max-edges off --guard-bler off") +
      kTarget;
  const auto result = json_of(command);
  ASSERT_EQ(result["baselines"].back()["gain_db"], 0);
  EXPECT_EQ(result["kept_start"], true);
  EXPECT_THAT(shell(command).out, HasSubstr("the start was kept"));
}

TEST_F(Designs, ALimitOnEdgesThatBindsIsNamedWithOneThatWouldDo) {
  const std::string command =
      design("--k 48 --n 72,96 --budget-frames 3e4 --guard-bler off") + " --max-edges ";
  const Outcome refused = shell(command + "100,5000");
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err,
              testing::AllOf(HasSubstr("(48,72) has"), testing::Not(HasSubstr("(48,96) has"))));
  const std::size_t first = refused.err.find("--max-edges ") + std::string("--max-edges ").size();
  const std::string enough = refused.err.substr(first, refused.err.find(", or", first) - first);
  EXPECT_EQ(shell(command + enough).status, 0) << enough;
}

}  // namespace
}  // namespace spat::test
