// The parts of 3GPP's method for 6G, through the program.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;
using testing::Not;

using SixG = ProgramTest;

// The reference figures are from an independent simulator, and good to about 0.03 dB.
TEST_F(SixG, Bg1HasTheReferenceLengthsEdgesAndOperatingPoints) {
  for (const auto& [rate, n, edges, snr_db] : {std::tuple("948", 9128, 29184, 25.95),
                                               {"885", 9776, 31744, 24.31},
                                               {"797", 10856, 40592, 22.15},
                                               {"682.5", 12680, 55344, 19.50}}) {
    const auto result =
        json_of(fmt::format("spat operating-point --k 8448 --rate {}/1024 --modulation 256qam "
                            "--demapper max-log --rule offset-min-sum "
                            "--schedule layered --layer-order reversed --iterations 5 "
                            "--target-bler 1e-2 --tolerance 0.03",
                            rate));
    EXPECT_EQ(result["n"], n);
    EXPECT_DOUBLE_EQ(result["complexity"], 5.0 * edges / 8448);
    EXPECT_NEAR(result["snr_db"], snr_db, 5 * std::hypot(0.03, 0.03) / 1.96);
  }
}

TEST_F(SixG, TheStudyIsSoundAtBothScalesAndTakesAUsersGraph) {
  const std::string run = "spat run " SPAT_SOURCE_DIR "/configs/6g/method.toml --dry-run ";
  ASSERT_EQ(shell("spat code --k 8448 --n 12680 --export qc > graph.qc").status, 0);
  const auto comparisons = [&](const std::string& flags) {
    return std::ranges::count_if(json_of(run + flags)["tasks"],
                                 [](const auto& task) { return task["command"] == "compare"; });
  };
  EXPECT_EQ(comparisons("--quick"), 4 * 4);
  EXPECT_EQ(comparisons("--quick --rival graph.qc"), 2 * 4 * 4);
  EXPECT_EQ(comparisons(""), 4 * 4 * 4 * 2);
}

TEST_F(SixG, ARateRoundsUpToWholeSymbolsInEveryCommand) {
  EXPECT_EQ(json_of("spat code --k 100 --rate 0.75")["n"], 134);
  EXPECT_EQ(json_of("spat code --k 100 --rate '3 / 4' --modulation 1024qam")["n"], 140);
  EXPECT_EQ(json_of("spat code --k 21 --rate 0.35")["n"], 60);
  EXPECT_EQ(shell("spat encode --k 4 --rate 1/3", "1011").out.size(), 13U);
  EXPECT_EQ(json_of("spat optimize-family --k 20 --rate 0.45 --budget-frames 1e4 --target-bler 0.1 "
                    "--tolerance 0.5")["codes"][0]["n"],
            45);
  ASSERT_EQ(shell("spat code --k 100 --n 200 --export pattern > p.json").status, 0);
  EXPECT_EQ(json_of("spat code --pattern p.json --rate 1/2")["n"], 200);
  expect_refusal("spat code --pattern p.json --rate 1/3", {"--rate", "300", "200"});
  expect_refusal("spat code --k 100 --rate 682.5", {"--rate", "682.5/1024"});
  expect_refusal("spat code --k 100 --rate 0.5 --n 200", {"--rate", "--n", "keep one"});
  expect_refusal("spat code --k 100 --rate 0.5,0.6", {"--rate", "one rate"});
}

TEST_F(SixG, WeightsComeFromFlagsOrAPatternFile) {
  const std::string sweep =
      "spat simulate --snr 3 --max-frames 2000 --rule offset-min-sum --schedule layered "
      "--precision i8 ";
  const auto errors = [&](const std::string& flags) {
    return json_of(sweep + flags)["points"][0]["bit_errors"];
  };
  const std::string code =
      R"("format": 1, "k": 20, "n": 40, "base_graph": 2, "lifting": 4, "sent": [[8, 12], [40, 28]])";
  write("p.json", "{" + code + R"(, "offsets": [[1, 0.5], 0.25]})");
  EXPECT_EQ(errors("--pattern p.json"), errors("--k 20 --n 40 --offsets '[[1,0.5],[0.25]]'"));
  EXPECT_NE(errors("--pattern p.json"), errors("--pattern p.json --offsets 1,0.25"));
  EXPECT_EQ(errors("--pattern p.json --offset 1"), errors("--k 20 --n 40 --offsets 1,1"));
  const Outcome listed = shell(sweep + "--k 20 --n 40 --offsets 0.5,0.25 --json");
  EXPECT_EQ(listed.json()["decoder"]["offsets"], nlohmann::json({0.5, 0.25}));
  EXPECT_EQ(listed.json()["decoder"]["llr_step"], 0.25);
  EXPECT_THAT(listed.err + shell(sweep + "--k 20 --n 40 --offsets 0.5").err,
              Not(HasSubstr("warning")));
  const auto exported = shell("spat code --pattern p.json --export pattern").json();
  EXPECT_EQ(exported["format"], 2);
  EXPECT_EQ(exported["offsets"], nlohmann::json::parse("[[1, 0.5], 0.25]"));

  write("bad.json", "{" + code + R"(, "scales": [0.5, [2]]})");
  expect_refusal("spat code --pattern bad.json", {"bad.json", "scales", "0.001 to 1"});
  expect_refusal(sweep + "--k 20 --n 40 --offsets 1,-1", {"--offsets", "0 to 100"});
  expect_refusal(sweep + "--k 20 --n 40 --offsets 1 --offset 1", {"keep one"});
  expect_refusal("spat code --k 20 --n 40 --rule adjusted-min-sum --precision i8",
                 {"--precision", "f32"});
}

TEST_F(SixG, PredictionsFollowTheWeights) {
  const auto bers = [&](const std::string& flags) {
    return json_of(
        "spat predict --k 1056 --n 1408 --snr 7 --iterations 3 --rule normalized-min-sum " +
        flags)["points"][0]["ber_by_iteration"];
  };
  EXPECT_EQ(bers("--scales 0.8,0.8,0.3")[2], bers("--scale 0.8")[2]);
  EXPECT_GT(bers("--scales 0.8,0.8,0.3")[3], bers("--scale 0.8")[3]);
}

TEST_F(SixG, EveryResultHasItsComplexity) {
  const std::string flags = " --k 64 --n 128 --iterations 8 --early-stop ";
  const std::string target = "--target-bler 0.1 --tolerance 0.2";
  const double most = 8.0 * 453 / 64;
  for (const std::string command :
       {"spat code", "spat predict", "spat convergence --snr 3 --max-frames 99"}) {
    EXPECT_EQ(json_of(command + flags)["complexity"], most) << command;
  }
  const auto point = json_of("spat simulate --snr 3 --max-frames 999" + flags)["points"][0];
  EXPECT_EQ(point["complexity"], most);
  EXPECT_DOUBLE_EQ(point["mean_complexity"], point["mean_iterations"].get<double>() * 453 / 64);
  const double mean = json_of("spat operating-point" + flags + target)["mean_complexity"];
  EXPECT_THAT(mean, testing::AllOf(testing::Gt(most / 4), testing::Lt(most)));
  EXPECT_NEAR(json_of("spat compare 5g first-bits" + flags + target)["baseline"]["mean_complexity"],
              mean, 0.15 * mean);
}

TEST_F(SixG, MaxLogIsExactWithoutQamAndLosesWithIt) {
  const auto point = [&](const std::string& flags) {
    return json_of("spat simulate --k 200 --n 600 --max-frames 4000 " + flags)["points"][0];
  };
  EXPECT_EQ(point("--snr 0 --demapper max-log"), point("--snr 0"));
  const double exact = point("--snr 10.5 --modulation 256qam")["block_errors"];
  EXPECT_GT(point("--snr 10.5 --modulation 256qam --demapper max-log")["block_errors"],
            exact + 5 * std::sqrt(2 * exact));
}

}  // namespace
}  // namespace spat::test
