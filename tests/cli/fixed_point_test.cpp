#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

using FixedPointCommands = ProgramTest;

TEST_F(FixedPointCommands, ResultsNameTheNumbersInUse) {
  const auto decoder = [&](const std::string& flags) {
    const auto json =
        json_of("spat simulate --k 8 --n 24 --snr 1 --max-frames 10 " + flags)["decoder"];
    return std::vector<double>{json["llr_step"], json["channel_bits"], json["message_bits"],
                               json["posterior_bits"]};
  };
  EXPECT_EQ(decoder("--rule min-sum --precision i8"), (std::vector<double>{0.375, 8, 6, 8}));
  EXPECT_EQ(decoder("--rule offset-min-sum --precision I8"), (std::vector<double>{0.5, 8, 6, 8}));
  EXPECT_EQ(decoder("--rule offset-min-sum --precision i8 --retransmit 2"),
            (std::vector<double>{0.25, 8, 6, 8}));
  EXPECT_EQ(decoder("--rule min-sum --precision i16"), (std::vector<double>{1.0 / 32, 13, 13, 16}));
  EXPECT_EQ(decoder("--rule min-sum --precision i16 --posterior-bits 7 --llr-step 0.5"),
            (std::vector<double>{0.5, 7, 5, 7}));
}

TEST_F(FixedPointCommands, AScaleOrAStepThatIsGivenKeepsThreeQuarters) {
  const auto scale = [&](const std::string& flags) {
    return json_of("spat simulate --k 8 --n 24 --snr 1 --max-frames 10 --rule normalized-min-sum " +
                   flags)["decoder"]["scale"];
  };
  EXPECT_EQ(scale("--precision i8"), 0.74);
  EXPECT_EQ(scale("--precision i8 --scale 0.75"), 0.75);
  EXPECT_EQ(scale("--precision i8 --llr-step 0.25"), 0.75);
  EXPECT_EQ(scale("--precision i16"), 0.75);
}

TEST_F(FixedPointCommands, BadNumbersAreRefusedWithTheirFlag) {
  const std::string i8 = "spat simulate --k 8 --n 24 --snr 1 --precision i8 ";
  expect_refusal(i8, {"--precision", "min-sum"});
  const std::string min_sum = i8 + "--rule min-sum ";
  expect_refusal(min_sum + "--posterior-bits 9", {"--posterior-bits", "i8", "2 to 8"});
  expect_refusal(min_sum + "--posterior-bits 6 --channel-bits 7", {"--channel-bits", "2 to 6"});
  expect_refusal(min_sum + "--message-bits 1", {"--message-bits", "2"});
  expect_refusal(min_sum + "--llr-step 0", {"--llr-step"});
}

TEST_F(FixedPointCommands, DoubtfulNumbersGetAWarning) {
  const auto warnings = [&](const std::string& flags) {
    return shell("spat simulate --k 8 --n 24 --snr 1 --max-frames 10 --quiet " + flags).err;
  };
  const std::string i8 = "--rule offset-min-sum --schedule layered --precision i8 ";
  EXPECT_EQ(warnings(i8), "");
  EXPECT_THAT(warnings(i8 + "--message-bits 8"), HasSubstr("two bits more"));
  for (const char* offset : {"0", "0.25", "0.3", "0.75", "0.65625", "0.3 --retransmit 2"}) {
    EXPECT_EQ(warnings(i8 + "--offset " + offset), "") << offset;
  }
  EXPECT_THAT(warnings(i8 + "--offset 0.3 --llr-step 0.25"), HasSubstr("acts as 0.25"));
  EXPECT_THAT(warnings("--llr-step 0.5"), HasSubstr("no effect without --precision"));
}

TEST_F(FixedPointCommands, EveryCommandWarnsOfSaturation) {
  const std::string flags = " --k 8 --n 24 --rule min-sum --precision i8 --quiet ";
  const std::string llrs = "3 -3 3 -3 3 -3 3 -3 3 -3 3 -3 1 1 1 1 1 1 1 1 1 1 1 1\n";
  for (const std::string command :
       {"simulate --snr 3 --max-frames 10", "convergence --snr 3 --max-frames 10", "decode",
        "operating-point --target-bler 0.1 --tolerance 0.3",
        "optimize --target-bler 0.1 --tolerance 0.3 --max-errors 10"}) {
    const std::string start = "spat " + command;
    const Outcome clipped = shell(start + flags + "--llr-step 0.01", llrs);
    EXPECT_EQ(clipped.status, 0) << command;
    EXPECT_THAT(clipped.err, AllOf(HasSubstr("% of the channel LLRs"), HasSubstr("--llr-step")))
        << command;
    EXPECT_THAT(shell(start + flags, llrs).err, Not(HasSubstr("saturate"))) << command;
  }
  EXPECT_THAT(shell("spat decode" + flags + "--llr-step 0.01", llrs).err, HasSubstr("50 %"));
}

TEST_F(FixedPointCommands, TheSaturatedShareIsThatOfTheNormalDistribution) {
  // At 0 dB an LLR has mean 2 and deviation 2, and 4 steps or more, from 3.5 x 4/7 = 2, saturate.
  const auto point = json_of(
      "spat simulate --k 64 --n 128 --snr 0 --max-frames 1 --rule min-sum --precision i8 "
      "--channel-bits 3 --llr-step 0.5714285714")["points"][0];
  EXPECT_NEAR(point["saturated_share"], 0.5 + 0.02275, 1e-4);
}

TEST_F(FixedPointCommands, AStudyKeepsDecodersOfOtherWidthsApart) {
  write("study.toml", R"(format = 1
k = 8
n = 24
rule = "min-sum"
[decoders]
float = {}
usual = {precision = "i8"}
coarse = {precision = "i8", llr-step = 2, posterior-bits = 4}
[[step]]
command = "simulate"
snr = [0, 1]
max-frames = 3000
)");
  const auto tasks = json_of("spat run study.toml --out out")["tasks"];
  ASSERT_EQ(tasks.size(), 3U);
  EXPECT_GT(tasks[2]["points"][0]["block_errors"], tasks[1]["points"][0]["block_errors"]);
  EXPECT_THAT(read("out/report/index.html"),
              AllOf(HasSubstr("min-sum in i8 (step 0.375, bits 8/6/8), flooding"),
                    HasSubstr("in i8 (step 2, bits 4/2/4)")));
}

}  // namespace
}  // namespace spat::test
