#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

using McsTables = ProgramTest;

TEST_F(McsTables, EachCurveFollowsItsWaterfall) {
  const auto table = json_of(
      std::string("spat table --mcs 0,12,27 --k 64,1056 --target-bler 5e-3") + kQuickDecoder);
  ASSERT_EQ(table["curves"].size(), 6);
  for (const auto& curve : table["curves"]) {
    const auto& points = curve["points"];
    EXPECT_GE(points.front()["bler"], 0.99);
    EXPECT_LT(points.back()["bler"], 5e-3);
    EXPECT_GE(std::count_if(
                  points.begin(), points.end(),
                  [](const auto& point) { return point["bler"] >= 1e-2 && point["bler"] <= 0.9; }),
              5);
    EXPECT_LT(points.size(), 25);
    const auto point =
        json_of(fmt::format("spat operating-point --k {} --mcs {} --target-bler 0.1 --seed 2{}",
                            curve["k"].dump(), curve["mcs"].dump(), kQuickDecoder));
    const auto margin = [](const auto& one) {
      return one["snr_high"].template get<double>() - one["snr_db"].template get<double>();
    };
    EXPECT_NEAR(curve["snr_db"].get<double>(), point["snr_db"].get<double>(),
                5 / 1.96 * std::hypot(margin(curve), margin(point)));
  }
}

TEST_F(McsTables, TheFilesHoldTheMeasuredPoints) {
  const std::string command =
      std::string(
          "spat table --mcs-table 2 --mcs 4 --tbs 104,8456 --target-bler 0.05 --max-errors 60 "
          "--out out --report --json") +
      kQuickDecoder;
  const auto curves = shell(command).json()["curves"];
  const auto table =
      nlohmann::json::parse(read("out/sionna.json"))["category"]["1"]["index"]["2"]["MCS"]["4"];
  const std::vector<double> snrs_db = table["SNR_db"];
  ASSERT_EQ(table.size(), 2);
  EXPECT_TRUE(std::ranges::is_sorted(snrs_db, std::less_equal()));
  for (const auto& [index, size] : {std::pair(0, "120"), {1, "4264"}}) {
    const std::vector<double> blers = table["CBS"][size]["BLER"];
    ASSERT_EQ(blers.size(), snrs_db.size());
    EXPECT_EQ(blers.front(), 1);
    EXPECT_LT(blers.back(), 1e-8);
    for (const auto& point : curves[index]["points"]) {
      const auto place = std::ranges::find(snrs_db, point["snr_db"].get<double>());
      const double bler = blers.at(place - snrs_db.begin());
      EXPECT_TRUE(point["code_block_errors"] == 0
                      ? bler > 0 && bler <= 1.000001 * point["code_block_bler_high"].get<double>()
                      : bler == point["code_block_bler"]);
    }
  }
  EXPECT_EQ(std::ranges::count(read("out/table.csv"), '\n'),
            1 + curves[0]["points"].size() + curves[1]["points"].size());
  EXPECT_THAT(read("out/snr-by-mcs.csv"), HasSubstr(curves[1]["snr_db"].dump()));
  EXPECT_THAT(read("out/report/table-5g-throughput.svg"), HasSubstr("TBS 8456"));
  EXPECT_EQ(shell(command).json()["curves"], curves);
}

TEST_F(McsTables, SionnasCurvesGoOnAlongTheirSlopes) {
  const std::string flags = std::string(" --mcs 4 --k 64") + kQuickDecoder;
  const auto points =
      json_of(std::string("spat table --mcs 4 --k 64,104 --target-bler 1e-2 --out out") +
              kQuickDecoder)["curves"][0]["points"];
  const auto table =
      nlohmann::json::parse(read("out/sionna.json"))["category"]["1"]["index"]["1"]["MCS"]["4"];
  const std::vector<double> snrs_db = table["SNR_db"];
  const std::vector<double> blers = table["CBS"]["64"]["BLER"];
  const auto beyond =
      std::ranges::lower_bound(snrs_db, points.back()["snr_db"].get<double>() + 0.5);
  ASSERT_NE(beyond, snrs_db.end());
  const double measured = json_of(fmt::format("spat simulate --snr {} --max-errors 100{}", *beyond,
                                              flags))["points"][0]["bler"];
  EXPECT_NEAR(std::log10(blers[beyond - snrs_db.begin()] / measured), 0, 0.5);
}

// Both send the same bits in the same symbols, so they need nearly the same Es/N0. As SNRs they
// would be 3 dB apart.
TEST_F(McsTables, Pi2BpskSharesTheAxisOfEsN0) {
  const std::string command = std::string(
                                  "spat table --mcs-table transform-precoding --mcs 1,2 --k "
                                  "104,320 --target-bler 0.05 --max-errors 60") +
                              kQuickDecoder;
  const std::string with_bpsk = command + "--modulation pi/2-bpsk --out out";
  const auto curves = json_of(with_bpsk)["curves"];
  EXPECT_EQ(curves[0]["modulation"], "bpsk");
  EXPECT_EQ(curves[1]["modulation"], "qpsk");
  const double esn0_db = curves[0]["esn0_db"];
  EXPECT_NEAR(esn0_db, json_of(command)["curves"][0]["snr_db"].get<double>(), 1);
  EXPECT_THAT(shell(with_bpsk).out, HasSubstr(fmt::format("{:.2f}", esn0_db)));
  const auto table =
      nlohmann::json::parse(read("out/sionna.json"))["category"]["0"]["index"]["1"]["MCS"]["1"];
  EXPECT_LT(table["SNR_db"].front(), esn0_db);
  EXPECT_THAT(table["SNR_db"].get<std::vector<double>>(),
              testing::Contains(testing::DoubleNear(curves[0]["points"][0]["esn0_db"], 1e-9)));
}

TEST_F(McsTables, ABlockThatNeverDecodesHasNoSnr) {
  const Outcome outcome =
      shell("spat table --mcs 5 --k 64 --iterations 0 --json --out out --report");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("no SNR brings the BLER of MCS 5"));
  EXPECT_TRUE(outcome.json()["curves"][0]["snr_db"].is_null());
}

TEST_F(McsTables, ACodeBlockHasTheBaseGraphOfItsTransportBlock) {
  const auto table = json_of(
      std::string("spat table --mcs 7 --k 3840 --target-bler 0.1 --max-frames 64") + kQuickDecoder);
  EXPECT_EQ(table["curves"][0]["base_graph"], 2);
}

TEST_F(McsTables, BadFlagsNameTheCure) {
  expect_refusal("spat table --rate 1/2", {"--rate", "--mcs"});
  expect_refusal("spat table --mcs 0:1:29", {"--mcs", "28"});
  expect_refusal("spat table --k 9000", {"--k", "8448"});
  expect_refusal("spat table --k 1:1:100", {"--k", "list fewer"});
  expect_refusal("spat table --k 100 --retransmit 2", {"--retransmit none"});
  expect_refusal("spat table --target-bler 0.5", {"--target-bler", "0.1"});
}

}  // namespace
}  // namespace spat::test
