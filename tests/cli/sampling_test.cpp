#include <fmt/format.h>
#include <gmock/gmock.h>

#include "host/text/words.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

class Sampling : public ProgramTest {
 protected:
  const std::string saturating =
      " --k 256 --n 512 --rule offset-min-sum --schedule layered --early-stop --precision i8 "
      "--llr-step 0.25 ";
  const std::string tiny = " --k 16 --n 40 --rule min-sum --iterations 4 ";
};

TEST_F(Sampling, APointSaysHowItWasEstimatedAndResumes) {
  const std::string command =
      "spat simulate --estimator importance --snr 2,5 --out out" + saturating;
  const auto result = json_of(command);
  const auto& point = result["points"][1];
  EXPECT_EQ(point["estimator"], "importance");
  EXPECT_EQ(point["reliable"], true);
  EXPECT_GE(point["effective_errors"], 100);
  EXPECT_GT(point["floor_share"], 0.9);
  EXPECT_LT(point["bler_low"], point["bler"]);
  EXPECT_GT(point["bler_high"], point["bler"]);
  EXPECT_EQ(result["check"]["passed"], true);
  const Outcome again = shell(command + "--json");
  EXPECT_EQ(again.json(), result);
  EXPECT_THAT(again.err, HasSubstr("came from the store"));
}

TEST_F(Sampling, ALowerBoundIsShownAsOne) {
  const std::string command =
      "spat simulate --estimator importance --snr 5 --max-frames 3e4" + saturating;
  const auto point = json_of(command)["points"][0];
  EXPECT_EQ(point["reliable"], false);
  EXPECT_TRUE(point["bler_high"].is_null());
  EXPECT_THAT(point["reason"], HasSubstr("too few frames"));
  EXPECT_THAT(shell(command + "--out out --report").out, HasSubstr("a lower bound"));
  EXPECT_THAT(read("out/report/figures.gp"), HasSubstr("lower bound"));

  const auto found =
      json_of("spat operating-point --estimator importance --target-bler 1e-6 --max-frames 3e4" +
              saturating);
  EXPECT_EQ(found["reliable"], false);
  EXPECT_TRUE(found["snr_high"].is_null());
}

TEST_F(Sampling, AGainAgainstABoundIsABoundEverywhere) {
  // The short buffer repeats bits, and under QPSK the sampler then vouches for nothing under 1e-7.
  write("repeats.toml", "ncb = 42\n");
  write("once.toml", "pattern = 'first-bits'\n");
  const std::string flags =
      " --k 16 --n 32 --modulation qpsk --iterations 3 --estimator importance --target-bler 1e-8"
      " --relative-error 0.3 --max-frames 2e6 --out out";
  const auto result = json_of("spat compare repeats.toml once.toml" + flags);
  ASSERT_TRUE(result["baseline"]["snr_high"].is_null());
  EXPECT_TRUE(result["gain_db"].is_null());
  EXPECT_TRUE(result["gain_high"].is_null());
  EXPECT_DOUBLE_EQ(result["gain_low"].get<double>(), result["baseline"]["snr_low"].get<double>() -
                                                         result["rival"]["snr_high"].get<double>());
  const std::string gain =
      fmt::format("at least {:.2f}", std::floor(100 * result["gain_low"].get<double>()) / 100);
  EXPECT_THAT(shell("spat compare repeats.toml once.toml --report" + flags).out,
              HasSubstr("gain     " + gain));
  EXPECT_THAT(read("out/report/index.html"), HasSubstr(gain));
  EXPECT_THAT(read("out/report/summary.tex"),
              testing::ContainsRegex("at least [0-9.]+ & [0-9.]+ & at least"));
}

TEST_F(Sampling, NoShareOrCauseStandsBesideABound) {
  const std::string command = "spat floor --ebn0 5 --max-frames 3e4" + saturating;
  const auto result = json_of(command);
  EXPECT_TRUE(result["points"][0]["floor_share"].is_null());
  ASSERT_FALSE(result["sets"].empty());
  EXPECT_TRUE(result["sets"][0]["share"].is_null());
  EXPECT_TRUE(result["classes"][0]["share"].is_null());
  EXPECT_THAT(shell(command).out,
              testing::AllOf(HasSubstr("At Eb/N0 5.00 dB, the BLER is only a bound"),
                             testing::Not(HasSubstr("of the floor"))));
}

TEST_F(Sampling, EachSnrIsInTheMeasureThatWasGiven) {
  const Outcome floor =
      shell("spat floor --k 24 --n 32 --rule min-sum --ebn0 9 --out out --report");
  EXPECT_THAT(floor.out,
              testing::AllOf(HasSubstr("At Eb/N0 9.00 dB"), HasSubstr("check    at Eb/N0")));
  EXPECT_THAT(read("out/report/index.html"), HasSubstr("at Eb/N0 9.00 dB"));
}

TEST_F(Sampling, WhatIsNotServedIsRefusedByName) {
  const std::string command = "spat simulate --estimator importance --snr 5" + tiny;
  expect_refusal(command + "--channel rayleigh", {"rayleigh", "plain"});
  expect_refusal(command + "--retransmit 2", {"HARQ", "plain"});
  expect_refusal(command + "--save-failures 2 --out out", {"--save-failures", "spat floor"});
  expect_refusal(command + "--relative-error 0", {"--relative-error"});
  expect_refusal("spat floor --snr 5 --channel rayleigh" + tiny, {"rayleigh"});
  expect_refusal("spat compare 5g first-bits --estimator importance --equal complexity" + tiny,
                 {"--equal"});
  expect_refusal("spat optimize --guard-bler 0.1" + tiny, {"--guard-bler", "--target-bler"});
  expect_refusal("spat optimize --guard-bler low" + tiny, {"--guard-bler", "off"});
}

TEST_F(Sampling, TheFloorsFramesProvokeItsSets) {
  const auto result = json_of("spat floor --snr 5,4 --out out --report" + saturating);
  EXPECT_EQ(result["points"][1]["snr_db"], 5);
  EXPECT_EQ(result["sets"][0]["blocks"], nlohmann::json({2, 13, 17}));
  EXPECT_EQ(result["classes"][0]["a"], 3);
  EXPECT_THAT(read("out/trapping-sets.csv"), HasSubstr(",2 13 17,"));
  EXPECT_THAT(read("out/report/index.html"), HasSubstr("Waterfall and floor"));

  const auto decoded = json_of("spat decode out/failures.txt" + saturating)["frames"];
  const std::string sent = shell(R"(sed -n 's/.* bits \([01]*\)$/\1/p' out/failures.txt)").out;
  ASSERT_GE(decoded.size(), 10U);
  ASSERT_EQ(split(sent, "\n").size(), decoded.size());
  for (std::size_t frame = 0; frame < decoded.size(); ++frame) {
    EXPECT_NE(decoded[frame]["bits"].get<std::string>(), split(sent, "\n")[frame]);
  }
}

TEST_F(Sampling, CompareAgreesWithPlainCounts) {
  const std::string command = "spat compare 5g first-bits --target-bler 2e-4" + tiny;
  const auto plain = json_of(command + "--tolerance 0.1");
  const auto sampled = json_of(command + "--estimator importance");
  const auto sigma = [](const nlohmann::json& result) {
    return (result["gain_high"].get<double>() - result["gain_db"].get<double>()) / 1.96;
  };
  EXPECT_EQ(sampled["reliable"], true);
  EXPECT_NEAR(sampled["gain_db"], plain["gain_db"], 5 * std::hypot(sigma(plain), sigma(sampled)));
}

TEST_F(Sampling, EverySearchReportsItsGuard) {
  const std::string target = " --target-bler 0.02 --tolerance 0.1";
  for (const std::string& command :
       {"spat optimize" + tiny + target,
        "spat optimize --channel rayleigh --guard-bler 2e-3" + tiny + target,
        "spat optimize-family --k 16,20 --rate 0.4 --iterations 4 --budget-frames 2e4" + target}) {
    const auto result = json_of(command);
    EXPECT_LT(result["guard_bler"], 0.01);
    EXPECT_LE(result["guard_gain_low"].get<double>(), result["guard_gain_db"].get<double>());
    EXPECT_GE(result["guard_gain_high"].get<double>(), result["guard_gain_db"].get<double>());
  }
  EXPECT_TRUE(json_of("spat optimize --guard-bler off" + tiny + target)["guard_gain_db"].is_null());
}

// A search near BLER 0.3 is blind to the floor.
TEST_F(Sampling, BestDropsAPatternThatLosesAtTheGuard) {
  const std::string search =
      "spat optimize --method best --k 40 --n 60 --puncture-blocks 0 --vary rule --rule "
      "offset-min-sum --target-bler 0.3 --tolerance 0.05 --budget-frames 5e4 --backend cpu --json "
      "--guard-bler ";
  EXPECT_GT(shell(search + "off").json()["gain_low"], 0);
  const Outcome guarded = shell(search + "1e-6");
  EXPECT_THAT(guarded.err, HasSubstr("is dropped for 5g"));
  EXPECT_EQ(guarded.json()["gain_db"], 0);
  EXPECT_EQ(guarded.json()["pattern"], json_of("spat code --k 40 --n 60")["pattern"]);
}

}  // namespace
}  // namespace spat::test
