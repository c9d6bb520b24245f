#include <fmt/format.h>

#include <csignal>

#include "spat/catalogue.hpp"
#include "spat/gain.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;
using Searches = ProgramTest;

constexpr const char* kLayered = " --rule min-sum --schedule layered --iterations 5";
constexpr const char* kRough = " --target-bler 3e-2 --tolerance 0.05";

std::string best(const std::string& flags) {
  return "spat optimize --method best --k 40 --n 80" + flags + kRough;
}

double sigma_of(const nlohmann::json& result) {
  return (result["gain_high"].get<double>() - result["gain_db"].get<double>()) / 1.96;
}

TEST_F(Searches, BestRepeatsOnAnyThreadsAndItsFileGivesItsGainAgain) {
  const std::string decoder =
      " --rule offset-min-sum --offset 1.5 --schedule layered --iterations 3";
  const std::string search = best(decoder + " --vary ALL --budget-frames 1e6 --backend cpu");
  auto result = json_of(search + " --threads 1 --out out --report");
  EXPECT_GT(result["gain_low"], 0.5);
  EXPECT_LE(result["search_frames"], 1e6);
  // One offset, or one for each iteration and layer.
  const auto& pattern = result["pattern"];
  EXPECT_LT(pattern.at(pattern.contains("offsets") ? "offsets" : "offset").flatten().front(), 1.5);
  ASSERT_EQ(result["baselines"].size(), 4U);
  EXPECT_GT(result["baselines"][3]["gain_low"], 0);
  EXPECT_LT(result["baselines"][3]["snr_high"], result["baselines"][1]["snr_low"]);
  EXPECT_THAT(read("out/report/index.html"), HasSubstr("5g-best-order"));

  auto threaded = json_of(search + " --threads 3");
  threaded["hardware"] = result["hardware"];
  EXPECT_EQ(threaded, result);

  // The file brings its Z, fillers, order and offset, and 5G gets none of them.
  auto standard = json_of("spat code --k 40 --n 80")["pattern"];
  standard["offset"] = 1.5;
  write("5g.json", standard.dump());
  const auto again = json_of(std::string("spat compare 5g.json out/pattern.json --rule "
                                         "offset-min-sum --schedule layered --iterations "
                                         "3") +
                             kRough);
  EXPECT_NEAR(again["gain_db"], result["gain_db"],
              5 * std::hypot(sigma_of(again), sigma_of(result)));
}

TEST_F(Searches, AKilledBestResumesToTheSamePattern) {
  const std::string search =
      best(" --iterations 40 --budget-frames 1e6 --json --backend cpu --guard-bler off");
  const pid_t process = start("exec " + search + " --threads 1 --out out");
  ASSERT_EQ(
      shell(
          R"(timeout 60 sh -c 'until grep -qs "journal .* 000000003" out/results.sqlite*; do sleep 0.02; done; sleep 0.1')")
          .status,
      0);
  kill(process, SIGKILL);
  EXPECT_EQ(finish(process).status, -1);
  const Outcome resumed = shell(search + " --out out");
  EXPECT_THAT(resumed.err, HasSubstr("came from the store"));
  EXPECT_EQ(resumed.out, shell(search).out);
}

TEST_F(Searches, CtrlCGivesTheLeaderAndNoGain) {
  const Outcome stopped = interrupt(best(" --budget 20 --json"), "searching");
  EXPECT_EQ(stopped.status, 130);
  EXPECT_TRUE(stopped.json()["gain_db"].is_null());
  EXPECT_EQ(stopped.json()["pattern"]["n"], 80);
}

TEST_F(Searches, ABudgetInSecondsIsNotSpentTwice) {
  const std::string search = best(" --budget 0.5 --json --out out");
  const Outcome first = shell(search);
  const Outcome again = shell(search);
  EXPECT_EQ(first.out, again.out);
  EXPECT_THAT(again.err,
              HasSubstr(fmt::format("{0} of {0} frames", first.json()["frames"].dump())));
}

TEST_F(Searches, BestFindsAPatternWhere5gCannotDecode) {
  const std::string code =
      " --k 1000 --n 1020 --budget-frames 3e4 --target-bler 0.1 --tolerance 0.2";
  const auto result = json_of("spat optimize --method best" + code);
  EXPECT_TRUE(result["gain_db"].is_null());
  // Uncoded bits would need 11.38 dB.
  EXPECT_LT(result["found"]["snr_high"], 11.38);
  const Outcome hopeless = shell("spat optimize --method best --vary layers" + code + kLayered);
  EXPECT_EQ(hopeless.status, 1);
  EXPECT_THAT(hopeless.err, HasSubstr("cannot be reached"));
}

TEST_F(Searches, AStudyComparesAFoundPatternWithItsOwnOrderTo5g) {
  write("study.toml", R"(k = 40
n = 80
target-bler = 3e-2
tolerance = 0.1
schedule = "layered"
iterations = 3
step = [{command = "optimize", name = "mine", method = "best", vary = ["blocks", "layers"], budget-frames = 2e5},
        {command = "compare", pattern = "mine", baseline = ["5g", "first-bits"]},
        {command = "predict", pattern = "mine"},
        {command = "simulate", pattern = ["5g", "mine"], snr = "1:0.25:6", max-frames = 5000}]
)");
  const auto tasks = json_of("spat run study.toml --out out")["tasks"];
  ASSERT_EQ(tasks.size(), 6U);
  EXPECT_GT(tasks[1]["gain_low"], 0);
  EXPECT_EQ(tasks[2]["baseline"]["name"], "first-bits");
  EXPECT_EQ(tasks[5]["decoder"], tasks[0]["decoder"]);
  // Both sweeps stand in one figure, though their layer orders differ.
  EXPECT_EQ(shell("ls out/report/40-80-bler*.csv | wc -l").out, "1\n");
  EXPECT_THAT(read("out/report/gains.csv"), HasSubstr("mine"));
}

TEST_F(Searches, CompareTakesTheCodeFromEitherFile) {
  write("a.json", shell("spat code --k 40 --n 80 --pattern first-bits --export pattern").out);
  const auto forth = json_of(std::string("spat compare 5g a.json --iterations 3") + kRough);
  const auto back = json_of(std::string("spat compare a.json 5G --iterations 3") + kRough);
  EXPECT_GT(forth["gain_low"], 0);
  EXPECT_NEAR(forth["gain_db"], -back["gain_db"].get<double>(),
              5 * (sigma_of(forth) + sigma_of(back)));
  EXPECT_EQ(json_of(std::string("spat compare a.json first-bits") + kRough)["gain_high"], 0);

  write("b.json", shell("spat code --k 40 --n 90 --export pattern").out);
  expect_refusal("spat compare a.json b.json", {"a.json", "(40,90)", "same k and n"});
  expect_refusal("spat compare a.json", {"A B"});
  expect_refusal("spat compare missing.json a.json", {"operand A", "missing.json"});
  expect_refusal("spat compare 5g first-bits", {"--k"});
  EXPECT_EQ(shell("spat compare 5g first-bits --k 1000 --n 1020").status, 1);
}

TEST_F(Searches, AFamilysFileServesEachOfItsCodesAndOthers) {
  const auto result = json_of(std::string("spat optimize-family --k 40,80 --rate 1/2,0.625 "
                                          "--budget-frames 1e6 --out out --report") +
                              kLayered + kRough);
  EXPECT_GT(result["gain_low"], 0.1);
  ASSERT_EQ(result["codes"].size(), 4U);
  for (const auto& code : result["codes"]) {
    EXPECT_GE(code["gain_db"], result["worst"]["gain_db"]);
  }
  const auto& last = result["codes"][3];
  const auto again = json_of(std::string("spat compare 5g out/block-order.json --k 80 --n 128") +
                             kLayered + kRough);
  EXPECT_NEAR(again["gain_db"], last["gain_db"], 5 * std::hypot(sigma_of(again), sigma_of(last)));
  EXPECT_EQ(json_of("spat code --pattern out/block-order.json --k 500 --n 9000")["n"], 9000);
  expect_refusal("spat code --pattern out/block-order.json", {"block-order.json", "--k and --n"});
}

TEST_F(Searches, PredictGivesACurveAndAnOperatingPoint) {
  const auto result = json_of("spat predict --k 2048 --n 4096 --snr 2,2.5,3");
  EXPECT_GT(result["points"][0]["bler"], 1e-3);
  EXPECT_LT(result["points"][2]["bler"], 1e-3);
  EXPECT_EQ(result["points"][0]["ber_by_iteration"].size(), 11U);
  EXPECT_GT(json_of("spat predict --k 2048 --n 4096 --iterations 5")["snr_db"], result["snr_db"]);
  EXPECT_EQ(shell("spat predict --k 1000 --n 1020").status, 1);
}

TEST_F(Searches, TheCatalogueIsPickedByCodeAndDecoderAndOnlyOnRequest) {
  const std::string code = " --k 64 --n 128 --pattern Catalogue";
  const auto flooding = json_of("spat code" + code)["pattern"];
  const auto layered = json_of("spat code" + code + kLayered)["pattern"];
  EXPECT_FALSE(flooding.contains("layer_order"));
  EXPECT_TRUE(layered.contains("layer_order"));
  EXPECT_THAT(shell("spat simulate --snr 3 --max-frames 64 --iterations 50" + code).err,
              HasSubstr("was found for spa, flooding, 10"));
  expect_refusal("spat code --k 65 --n 128 --pattern catalogue",
                 {"--pattern", "(65,128)", "(64,128)"});

  const auto result =
      json_of("spat optimize --method best --budget-frames 1e4 --tolerance 0.2" + code);
  EXPECT_EQ(result["baselines"].back()["name"], "start");
  EXPECT_GE(result["baselines"].back()["gain_high"], 0);
}

TEST_F(Searches, TheCatalogueGoesByTheLinkAndOtherwiseGives5g) {
  const std::string code = "spat code --k 512 --n 1536 --pattern catalogue --modulation ";
  const auto standard = json_of("spat code --k 512 --n 1536")["pattern"];
  EXPECT_EQ(json_of(code + "qpsk")["pattern"], json_of(code + "bpsk")["pattern"]);
  EXPECT_NE(json_of(code + "256qam")["pattern"], json_of(code + "bpsk")["pattern"]);
  for (const std::string link : {"64qam", "bpsk --channel rayleigh"}) {
    EXPECT_EQ(json_of(code + link)["pattern"], standard);
    EXPECT_THAT(shell(code + link).err, HasSubstr("nothing that beats 5G"));
  }
  EXPECT_GT(json_of("spat compare 5g catalogue --k 512 --n 1536 --modulation 256qam --target-bler "
                    "1e-2 --tolerance 0.1")["gain_low"],
            0);
}

TEST_F(Searches, TheCataloguesMinSumPatternOf384HasNoHigherFloorThan5g) {
  const std::string deep =
      "spat simulate --k 384 --n 512 --rule min-sum --schedule layered --iterations 5 --early-stop "
      "--snr 7.5 --estimator importance --max-frames 4e5 --backend cpu ";
  // Plain counts give 2e-7 and 3e-7, and 7e-7 for the pattern that a search at 1e-3 prefers.
  EXPECT_LT(json_of(deep + "--pattern catalogue")["points"][0]["bler_low"],
            json_of(deep + "--layer-order 6,4,5,7,8,9,0,1,3,2")["points"][0]["bler"]);
}

TEST_F(Searches, TheOrderOfSendingAndTheWeightsGain) {
  // On a short code, the order is worth little at a high BLER.
  const std::string qam = " --modulation 256qam --target-bler 1e-3 --tolerance 0.05";
  const auto order = json_of(
      "spat optimize --method best --k 64 --n 128 --vary order --budget-frames 2e6 --guard-bler "
      "off --out order" +
      qam);
  EXPECT_GT(order["gain_low"], 0.1);
  EXPECT_EQ(order["edges"], order["baseline"]["edges"]);
  const auto again = json_of("spat compare 5g order/pattern.json" + qam);
  EXPECT_NEAR(again["gain_db"], order["gain_db"], 5 * std::hypot(sigma_of(again), sigma_of(order)));
  EXPECT_THAT(shell(best(" --vary order,bits --budget-frames 1e4")).err,
              HasSubstr("order has no effect"));

  const std::string decoder =
      " --rule normalized-min-sum --scale 0.4 --schedule layered --iterations 3";
  const auto weights = json_of(best(decoder + " --vary weights --budget-frames 1e6 --out weights"));
  EXPECT_GT(weights["gain_low"], 0.1);
  EXPECT_EQ(json_of("spat simulate --snr 3 --max-frames 64 --pattern weights/pattern.json --rule "
                    "normalized-min-sum --schedule layered --iterations 3")["decoder"],
            weights["decoder"]);
  expect_refusal(best(" --vary blocks,entries"), {"spat design"});
}

TEST_F(Searches, AFamilyTakesAMatrix) {
  write("bg2.qc", shell("spat code --k 80 --n 240 --lifting 8 --export qc").out);
  const auto result = json_of(std::string("spat optimize-family --matrix bg2.qc --k 80 --n 128,160 "
                                          "--budget-frames 5e5 --out out --report") +
                              kLayered + kRough);
  EXPECT_GT(result["gain_low"], 0.1);
  EXPECT_EQ(result["baselines"][0]["name"], "original");
  const auto again =
      json_of(std::string("spat compare original out/block-order.json --matrix bg2.qc --n 160") +
              kLayered + kRough);
  const auto& last = result["codes"][1];
  EXPECT_NEAR(again["gain_db"], last["gain_db"], 5 * std::hypot(sigma_of(again), sigma_of(last)));
}

TEST(Catalogue, EveryEntryBeats5gWithItsDecoder) {
  const std::vector<CatalogueEntry> entries = catalogue();
  EXPECT_GE(entries.size(), 24U);
  const auto backend = make_cpu_backend();
  Simulator simulator(*backend);
  NoiseSource noise(1, Purpose::kComparison);
  double sum = 0;
  for (const auto& [pattern, decoder, link] : entries) {
    Decoder ordered = decoder;
    ordered.layer_order = pattern.layer_order;
    const System standard(standard_code({.k = pattern.code.k(), .n = pattern.code.n()}), decoder,
                          link);
    const Estimate gain = measure_gain(simulator, standard, {pattern.code, ordered, link},
                                       {.target_bler = 0.1, .tolerance_db = 0.1}, noise)
                              .gain_db.value_or(Estimate{.value = -1});
    EXPECT_GT(gain.value, -5 * gain.sigma) << pattern.code.k() << " " << pattern.code.n();
    sum += gain.value;
  }
  EXPECT_GT(sum / static_cast<double>(entries.size()), 0.2);
}

TEST_F(Searches, BadSettingsAreRefusedAndIdleOnesNamed) {
  expect_refusal(best(" --vary blocks,layer"), {"--vary", "did you mean layers"});
  expect_refusal(best(" --vary layers"), {"--vary", "--schedule layered"});
  expect_refusal(best(" --vary rule") + kLayered, {"--vary", "offset-min-sum"});
  expect_refusal(best(" --budget 0"), {"--budget"});
  expect_refusal(best(" --budget 5 --budget-frames 1e6"), {"--budget", "keep one"});
  expect_refusal(best(" --max-edges 0"), {"--max-edges"});
  expect_refusal("spat optimize-family --k 100,200", {"--rate"});
  expect_refusal("spat optimize-family --k 100,200 --n 300", {"--n", "for each k"});
  expect_refusal("spat optimize-family --k 100 --rate 1/0", {"--rate", "1/0"});
  expect_refusal("spat optimize-family --k 100,5000 --rate 1/2", {"--base-graph"});
  expect_refusal("spat optimize-family --k 100 --rate 1/2 --vary bits", {"only blocks"});
  expect_refusal("spat optimize-family --k 1:1:200 --rate 1/2", {"--k", "1 to 100"});
  EXPECT_THAT(shell(best(" --budget 0.1 --passes 2")).err, HasSubstr("--passes has no effect"));
}

}  // namespace
}  // namespace spat::test
