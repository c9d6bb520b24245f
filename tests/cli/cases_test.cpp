// Inputs that other LDPC tools got wrong, through the program, on each SIMD target. The counts
// that they are held to come from an independent simulator.

#include <cmath>

#include "host/text/frame_lines.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/cpu_targets.hpp"
#include "tests/support/program.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

class Cases : public ProgramTest, public testing::WithParamInterface<std::string> {
 protected:
  static std::string spat(const std::string& words) {
    return "spat " + words + " --simd " + GetParam();
  }
  [[nodiscard]] nlohmann::json points(const std::string& flags) const {
    return json_of(spat("simulate " + flags))["points"];
  }
  static auto agrees(const nlohmann::json& point, double errors, double frames) {
    return rates_agree(point["block_errors"], point["frames"], errors, frames);
  }
};
INSTANTIATE_TEST_SUITE_P(, Cases, testing::ValuesIn(usable_simd_names()),
                         [](const auto& target) { return target.param; });

TEST_P(Cases, RatesUnderOneFifthRepeatTheirBits) {
  const auto code = json_of(spat("code --k 100 --n 1000"));
  EXPECT_EQ(code["base_graph"], 2);
  EXPECT_EQ(code["lifting"], 18);
  EXPECT_EQ(code["fillers"], 80);
  const std::string sent = shell(spat("encode --k 100 --n 1000"), std::string(99, '1') + "0").out;
  EXPECT_EQ(sent.substr(820, 180), sent.substr(0, 180));
  EXPECT_TRUE(agrees(points("--k 100 --n 1000 --snr -6 --max-frames 2e4")[0], 3763, 20000));
}

TEST_P(Cases, TheHighestRatesRun) {
  const auto result = json_of(spat("simulate --k 948 --n 1024 --snr 8 --max-frames 16000"));
  EXPECT_EQ(result["base_graph"], 1);
  EXPECT_EQ(result["lifting"], 44);
  EXPECT_TRUE(agrees(result["points"][0], 245, 8000));
}

TEST_P(Cases, ARateThatCannotDecodeSaysSo) {
  EXPECT_EQ(points("--k 1000 --n 1020 --snr 30 --max-frames 500")[0]["bler"], 1);
  const Outcome outcome = shell(spat("operating-point --k 1000 --n 1020"));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("cannot be reached"));
  EXPECT_LT(json_of(spat(
                "operating-point --k 1000 --n 1040 --target-bler 0.1 --tolerance 0.1"))["snr_db"],
            15);
}

TEST_P(Cases, OutputMayEndBeforeTheFillers) {
  const std::string bits = "1101001000100001000001101110111101111100101100111000111100001010";
  EXPECT_EQ(shell(spat("encode --k 64 --n 40"), bits).out, bits.substr(22, 40) + "\n");
  EXPECT_GT(points("--k 64 --n 40 --snr 20 --max-frames 2000")[0]["bler"], 0.99);
}

TEST_P(Cases, SpaHoldsAtHighSnr) {
  const auto found = points("--k 64 --n 128 --snr 4,10,20,40 --max-frames 3e5");
  // Sionna 1.2.1's count.
  EXPECT_TRUE(agrees(found[0], 1237, 334336));
  for (const int point : {1, 2, 3}) {
    EXPECT_EQ(found[point]["frames"], 300000);
    EXPECT_EQ(found[point]["block_errors"], 0);
  }
}

TEST_P(Cases, TheThreeMeasuresOfSnrAgree) {
  for (const std::string measure : {"--ebn0 2.7391", "--esn0 1.4897", "--snr 4.5"}) {
    const auto point = points("--k 384 --n 512 --max-frames 8000 " + measure)[0];
    EXPECT_NEAR(point["snr_db"], 4.5, 1e-4);
    EXPECT_NEAR(point["esn0_db"], 1.4897, 1e-4);
    EXPECT_NEAR(point["ebn0_db"], 2.7391, 1e-4);
    // Sionna 1.2.1's count.
    EXPECT_TRUE(agrees(point, 3007, 7680));
  }
}

TEST_P(Cases, BitsAreNotTakenForLlrs) {
  const std::string encode = "spat encode --k 64 --n 128 | ";
  const std::string bits(64, '1');
  expect_refusal(encode + spat("decode --k 64 --n 128"), {"line 1", "expected 128 LLRs"}, bits);
  const Outcome spaced = shell(encode + "sed 's/./& /g' | " + spat("decode --k 64 --n 128"), bits);
  EXPECT_EQ(spaced.status, 0);
  EXPECT_EQ(spaced.out.size(), 65U);
  EXPECT_THAT(spaced.err, HasSubstr("look like bits"));
}

TEST_P(Cases, NMustFillWholeSymbols) {
  expect_refusal(spat("simulate --k 64 --n 128 --modulation 64qam --snr 12"),
                 {"multiple of 6", "126 or 132"});
}

constexpr const char* kQam = "--k 1000 --n 1500 --modulation 64qam --max-frames 6000 ";

TEST_P(Cases, TheDemapperKnowsTheNoiseVariance) {
  const auto point = points(kQam + std::string("--esn0 14.875"))[0];
  EXPECT_NEAR(point["ebn0_db"], 8.854, 1e-3);
  // Sionna 1.2.1's count.
  EXPECT_TRUE(agrees(point, 3012, 22400));
}

TEST_P(Cases, QamLlrsFitEightBits) {
  const std::string flags =
      kQam + std::string("--rule normalised-min-sum --schedule layered --iterations 5 --esn0 ");
  // The loss is under 0.15 dB.
  EXPECT_LT(points(flags + "15.65 --precision i8")[0]["bler"], points(flags + "15.5")[0]["bler"]);
  EXPECT_THAT(shell(spat("simulate " + flags + "15 --precision i8 --llr-step 0.05")).err,
              testing::ContainsRegex("[3-5][0-9] % of the channel LLRs"));
}

std::string matrix(const std::string& name) {
  return " --matrix '" + (reference_folder() / "matrices" / name).string() + "' ";
}

constexpr const char* kEthernet = "10GBPS-ETHERNET_1723_2048.alist";

TEST_P(Cases, RawErrorsFollowTheTrueRate) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::string flags = matrix(kEthernet) + "--ebn0 3.9 --iterations 0 --max-frames 2000";
  const double ber = std::erfc(std::sqrt(1723.0 / 2048 * std::pow(10, 0.39))) / 2;
  const double margin = 5 * std::sqrt(ber / 1723 / 2000);
  EXPECT_NEAR(points(flags)[0]["ber"], ber, margin);
  EXPECT_GT(points(flags + " --rule min-sum --precision i8")[0]["ber"], ber - margin);
}

TEST_P(Cases, KIsTheColumnsLessTheRank) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const auto code = json_of(spat("code" + matrix(kEthernet)));
  EXPECT_EQ(code["rank"], 325);
  EXPECT_EQ(code["k"], 1723);
}

TEST_P(Cases, AParityPartNeedNotBeTriangular) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const auto& [name, k] :
       {std::pair("AR4JA_4096_8192.qc", 4096), {"MACKAY_504_1008.alist", 504}}) {
    Random random(k);
    const std::string bits = format_bits(random_bits(random, k));
    const auto frame = shell(spat("encode" + matrix(name)) + " | sed 's/0/+4 /g; s/1/-4 /g' | " +
                                 spat("decode --json" + matrix(name)),
                             bits)
                           .json()["frames"][0];
    EXPECT_EQ(frame["bits"], bits);
    EXPECT_EQ(frame["syndrome_ok"], true);
  }
}

TEST_P(Cases, PaddedAndUnpaddedAlistsSurviveAnExport) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const char* name : {"WIFI_540_648.alist", "DEBUG_6_3.alist"}) {
    write("again", shell(spat("code --export alist" + matrix(name))).out);
    EXPECT_EQ(json_of(spat("code --matrix again"))["pattern"],
              json_of(spat("code" + matrix(name)))["pattern"]);
  }
  EXPECT_THAT(read("again"), HasSubstr("\n1 3 0\n"));
}

TEST_P(Cases, AMalformedAlistIsRefused) {
  write("empty.alist", "");
  expect_refusal(spat("code --matrix empty.alist"), {"empty.alist", "line 1", "empty"});
  SKIP_WITHOUT_REFERENCE_DATA();
  std::string text = read(reference_folder() / "matrices/DEBUG_6_3.alist");
  text.resize(text.rfind('\n') + 1);
  write("wrong.alist", text + "3 4 7");
  write("short.alist", text);
  expect_refusal(spat("code --matrix wrong.alist"), {"wrong.alist", "line 19", "column 7"});
  expect_refusal(spat("code --matrix short.alist"), {"short.alist", "line 19", "ends before"});
}

}  // namespace
}  // namespace spat::test
