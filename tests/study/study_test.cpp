#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kHead = R"(max-frames = 500
[codes]
tiny = {k = 12, n = 24}
small = {k = 20, n = 40}
[decoders]
"SPA F3" = {iterations = 3}
fast = {rule = "min-sum", schedule = "layered", iterations = 2}
)";

constexpr const char* kSearch = R"([[step]]
command = "optimize"
name = "best"
code = "tiny"
target-bler = 0.1
tolerance = 0.2
)";

class StudyTest : public ProgramTest {
 protected:
  /// Each task as "k label iterations".
  [[nodiscard]] std::vector<std::string> plan_of(const std::string& text,
                                                 const std::string& flags = "") const {
    write("s.toml", text);
    std::vector<std::string> rows;
    const auto plan = json_of("spat run s.toml --dry-run " + flags);
    for (const auto& task : plan["tasks"]) {
      rows.push_back(fmt::format("{} {} {}", task["k"].dump(), task["label"].get<std::string>(),
                                 task["decoder"]["iterations"].dump()));
    }
    return rows;
  }
};

TEST_F(StudyTest, AFamilyIsAStepWhoseOrderServesOtherCodes) {
  write("s.toml", std::string("target-bler = 0.1\ntolerance = 0.3\n") + kHead + R"([[step]]
command = "optimize-family"
name = "rule"
decoder = "fast"
budget-frames = 1e5
[[step]]
command = "code"
code = "tiny"
decoder = "fast"
k = 30
n = 70
pattern = "rule"
)");
  const auto tasks = json_of("spat run s.toml --out out")["tasks"];
  ASSERT_EQ(tasks.size(), 2U);
  const auto alone = json_of(
      "spat optimize-family --k 12,20 --n 24,40 --rule min-sum --schedule layered --iterations 2 "
      "--budget-frames 1e5 --target-bler 0.1 --tolerance 0.3");
  EXPECT_EQ(tasks[0]["codes"], alone["codes"]);
  EXPECT_EQ(tasks[1]["pattern"],
            json_of("spat code --k 30 --n 70 --pattern out/block-order-bg2-rule.json")["pattern"]);
  EXPECT_THAT(read("out/report/12-24-paired-gains.csv"), HasSubstr("rule,5g-reversed,"));
  EXPECT_EQ(json_of("spat run s.toml --out out --dry-run")["estimated_seconds"], 0);
}

TEST_F(StudyTest, ABaselineMayBeANamedPatternOrOneFoundEarlier) {
  write("s.toml", std::string(kHead) + "[patterns]\nzero = {puncture-blocks = [0]}\n" + kSearch +
                      R"(decoder = "SPA F3"
[[step]]
command = "compare"
code = "tiny"
decoder = "SPA F3"
baseline = ["best", "zero"]
pattern = "first-bits"
target-bler = 0.1
tolerance = 0.3
)");
  const auto tasks = json_of("spat run s.toml --out out")["tasks"];
  ASSERT_EQ(tasks.size(), 3U);
  EXPECT_EQ(tasks[1]["baseline"]["name"], "best");
  EXPECT_EQ(tasks[1]["baseline"]["pattern"], tasks[0]["pattern"]);
  EXPECT_EQ(tasks[2]["baseline"]["name"], "zero");
  EXPECT_EQ(tasks[2]["baseline"]["pattern"],
            json_of("spat code --k 12 --n 24 --puncture-blocks 0")["pattern"]);
  EXPECT_EQ(tasks[2]["pattern"],
            json_of("spat code --k 12 --n 24 --pattern first-bits")["pattern"]);
}

TEST_F(StudyTest, AStudyMayTimeAndListItsMachine) {
  write("s.toml", std::string(kHead) +
                      "[[step]]\ncommand = 'devices'\n[[step]]\ncommand = 'bench'\nseconds = "
                      "0.001\ncode = 'tiny'\n");
  EXPECT_EQ(json_of("spat run s.toml --dry-run")["tasks"].size(), 3U);
  const auto tasks = json_of("spat run s.toml --backend cpu")["tasks"];
  EXPECT_EQ(tasks.at(0)["devices"], json_of("spat devices")["devices"]);
  EXPECT_EQ(tasks.at(2)["results"][0]["decoder"]["rule"], "min-sum");
}

TEST_F(StudyTest, ListsMultiplyOutAndADryRunWritesNothing) {
  const std::string step = std::string(kHead) + "[[step]]\ncommand = 'simulate'\nsnr = [1, 2]\n";
  EXPECT_THAT(plan_of(step), ElementsAre("12 5g 3", "12 5g 2", "20 5g 3", "20 5g 2"));
  EXPECT_THAT(
      plan_of(step + "code = 'SMALL'\ndecoder = 'spa_f3'\niterations = [7, 8]\n"
                     "pattern = ['first-bits', 'mine']\n[patterns]\nmine.puncture-blocks = [1]"),
      ElementsAre("20 first-bits 7", "20 mine 7", "20 first-bits 8", "20 mine 8"));
  EXPECT_THAT(
      plan_of("k = [8, 9]\nn = 30\n[[step]]\ncommand = 'code'\npuncture-blocks = [[0], [1, 2]]"),
      ElementsAre("8 without blocks 0 10", "9 without blocks 0 10", "8 without blocks 1,2 10",
                  "9 without blocks 1,2 10"));
  EXPECT_THAT(plan_of("k = 8\nn = 30\n[[step]]\ncommand = 'operating-point'\niterations = [2, 3]\n"
                      "[[step]]\ncommand = 'convergence'\nsnr = [1, 2]"),
              ElementsAre("8 5g 3", "8 5g 10", "8 5g 10"));
  EXPECT_THAT(shell("spat run s.toml --dry-run").out, HasSubstr("estimate about"));
  EXPECT_EQ(shell("ls").out, "s.toml\n");
}

TEST_F(StudyTest, FlagsComeFirstThenQuickThenTheStepThenTheTop) {
  write("s.toml",
        "k = 8\nn = 30\nsnr = 1\nmax-frames = 10\nquick.max-frames = 3\n"
        "[[step]]\ncommand = 'simulate'\n"
        "[[step]]\ncommand = 'simulate'\nmax-frames = 20\nquick = {max-frames = 5}");
  for (const auto& [flags, frames] :
       {std::pair("", 30), {"--quick", 8}, {"--quick --max-frames 100", 200}}) {
    EXPECT_EQ(json_of(std::string("spat run s.toml ") + flags)["frames"], frames);
  }
  EXPECT_EQ(shell("ls results").out, "s\ns-quick\n");
}

TEST_F(StudyTest, ALaterStepUsesThePatternFoundForItsCodeAndDecoder) {
  const std::string text =
      std::string(kHead) + kSearch +
      "[[step]]\ncommand = 'simulate'\ncode = 'tiny'\npattern = 'best'\nsnr = 3\n";
  EXPECT_THAT(plan_of(text + "decoder = 'fast'\niterations = 9"),
              ElementsAre("12 best 3", "12 best (fast) 2", "12 best 9", "12 best (fast) 9"));
  write("s.toml", text);
  const auto result = json_of("spat run s.toml --out out");
  const auto& tasks = result["tasks"];
  ASSERT_EQ(tasks.size(), 4U);
  EXPECT_EQ(tasks[2]["pattern"], tasks[0]["pattern"]);
  EXPECT_EQ(tasks[3]["pattern"], tasks[1]["pattern"]);
  EXPECT_EQ(tasks[2]["points"],
            json_of("spat simulate --pattern out/pattern-12-24-best.json --iterations 3 --snr 3 "
                    "--max-frames 500")["points"]);
  EXPECT_THAT(read(result["report"]), HasSubstr("best"));

  const auto again = json_of("spat run s.toml --out out");
  EXPECT_EQ(again["tasks"], tasks);
  EXPECT_EQ(again["reused_frames"], result["frames"]);
  EXPECT_EQ(json_of("spat run s.toml --out out --dry-run")["estimated_seconds"], 0);
}

TEST_F(StudyTest, TheWholeFileIsCheckedBeforeAnyWork) {
  const auto expect = [&](const std::string& last_step, const std::string& line,
                          const std::string& words) {
    write("s.toml", std::string(kHead) + kSearch + "[[step]]\n" + last_step);
    expect_refusal("spat run s.toml", {"s.toml:" + line, words});
  };
  const std::string simulate = "command = 'simulate'\nsnr = 1\n";
  expect("", "14", "needs `command =`");
  expect("command = 'decode'", "15", "simulate");
  expect("command = 'simulate'", "14", "--snr is missing");
  expect(simulate + "itertions = 3", "17", "did you mean iterations");
  expect(simulate + "iterations = [3, -1]", "17", "whole number");
  expect(simulate + "iterations = []", "17", "empty");
  expect(simulate + "code = 'smal'", "17", "did you mean small?");
  expect(simulate + "pattern = 'best'", "14", "no earlier step finds 'best' for (20,40)");
  expect(simulate + "pattern = 'nowhere.json'", "17", "no file");
  expect(simulate + "passes = 2", "17", "simulate does not take it");
  expect(simulate + "threads = 2", "17", "top of the file");
  expect(simulate + "name = 'x'", "17", "only an optimize, optimize-family or design step");
  expect(simulate + "ebn0 = 2", "17", "keep one");
  expect(simulate + "quick = {frames = 2}", "17", "did you mean max-frames");
  expect(simulate + "[patterns]\nx = {rule = 'spa'}", "18", "move it to a step");
  const std::string hundred = fmt::format("[{}]", fmt::join(std::vector(100, 30), ","));
  expect(fmt::format("{0}k = {1}\nn = {1}\nseed = {1}", simulate, hundred), "19", "100000 tasks");
  write("s.toml", "format = 2\n");
  expect_refusal("spat run s.toml", {"s.toml:1", "update spat"});
  write("s.toml", "k = 64\n");
  expect_refusal("spat run s.toml", {"[[step]]", "--config"});
  EXPECT_EQ(shell("ls").out, "s.toml\n");
}

TEST_F(StudyTest, ATaskThatCannotBeDoneCostsNoOther) {
  write("s.toml",
        "k = 64\nn = 40\n[[step]]\ncommand = 'optimize'\nname = 'x'\n"
        "[[step]]\ncommand = 'simulate'\nsnr = 1\npattern = ['x', '5g']");
  const Outcome outcome = shell("spat run s.toml --json");
  EXPECT_EQ(outcome.status, 1);
  const auto tasks = outcome.json()["tasks"];
  EXPECT_THAT(tasks[0]["error"], HasSubstr("cannot be reached"));
  EXPECT_THAT(tasks[1]["error"], HasSubstr("search"));
  EXPECT_GT(tasks[2]["points"][0]["frames"], 0);
}

TEST_F(StudyTest, CtrlCLeavesAReportOfWhatIsKnown) {
  write("s.toml", std::string(kHead) + "[[step]]\ncommand = 'simulate'\nsnr = 1\n" + kSearch +
                      "passes = 100\n[[step]]\ncommand = 'code'");
  const Outcome outcome = interrupt("spat run s.toml", "replaces");
  EXPECT_EQ(outcome.status, 130);
  EXPECT_THAT(read("results/s/report/index.html"), HasSubstr("BLER: fast"));
}

TEST_F(StudyTest, ThePapersStudyIsSoundAtBothScales) {
  const std::string command = "spat run '" SPAT_SOURCE_DIR "/configs/paper/paper.toml' --dry-run";
  const auto full = json_of(command);
  for (const auto& task : full["tasks"]) {
    if (task["command"] == "simulate" || task["command"] == "convergence") {
      EXPECT_EQ(task["settings"]["stop"]["max_frames"], 1'000'000);
    }
  }
  EXPECT_EQ(json_of(command + " --quick")["tasks"].size(), full["tasks"].size());
}

}  // namespace
}  // namespace spat::test
