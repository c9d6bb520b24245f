// Links, HARQ and matrices, through the program.

#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

using Harq = ProgramTest;

TEST_F(Harq, SimulateGivesEachTransmissionAndTheThroughput) {
  const std::string simulate =
      "spat simulate --k 64 --n 128 --modulation qpsk --snr -2 --max-errors 0 --max-frames 5000 ";
  const auto point = json_of(simulate + "--retransmit 2,3,1 --out out")["points"][0];
  const auto& after = point["transmissions"];
  ASSERT_EQ(after.size(), 4U);
  EXPECT_EQ(after[0]["block_errors"], json_of(simulate)["points"][0]["block_errors"]);
  EXPECT_EQ(after[1]["block_errors"],
            json_of(simulate + "--retransmit 2")["points"][0]["block_errors"]);
  EXPECT_EQ(after[3]["bler"], point["bler"]);
  const double sent = 1 + after[0]["bler"].get<double>() + after[1]["bler"].get<double>() +
                      after[2]["bler"].get<double>();
  EXPECT_NEAR(point["throughput"], (1 - point["bler"].get<double>()) / sent, 1e-12);
  EXPECT_THAT(read("out/curve.csv"), HasSubstr(",bler_4,"));
  const Outcome again = shell(simulate + "--retransmit 2,3,1 --out out --json");
  EXPECT_THAT(again.err, HasSubstr("5000 of 5000 frames came from the store"));
  EXPECT_EQ(again.json()["points"][0], point);
}

TEST_F(Harq, EncodeAndDecodeTakeAllTransmissions) {
  const std::string flags = " --k 20 --n 16 --modulation 16qam --retransmit 2,3,1 --iterations 30";
  const std::string bits = "10110010011100001011\n";
  EXPECT_EQ(shell("spat encode" + flags.substr(0, flags.find(" --iter")) +
                      " | sed 's/0/+4 /g; s/1/-4 /g' | spat decode" + flags,
                  bits)
                .out,
            bits);
}

TEST_F(Harq, ASearchChangesTheSecondTransmissionWithinTheBuffer) {
  for (const char* method : {"--max-frames 2000", "--method best --budget-frames 3e5"}) {
    std::filesystem::remove_all(folder / "out");
    const std::string flags =
        " --iterations 3 --target-bler 0.05 --tolerance 0.1 --retransmit 2 --ncb 100 ";
    const auto found = json_of("spat optimize --k 16 --n 28 --out out --report" + flags + method);
    EXPECT_EQ(found["pattern"]["sent"], json_of("spat code --k 16 --n 28")["pattern"]["sent"]);
    EXPECT_GT(found["gain_low"], 0.3);
    for (const auto& run : found["pattern"]["retransmissions"][0]) {
      EXPECT_LE(run[0].get<int>() + run[1].get<int>(), 2 * 3 + 100);
    }
    EXPECT_NEAR(json_of("spat compare 5g out/pattern.json" + flags)["gain_db"], found["gain_db"],
                0.36);
    EXPECT_THAT(read("out/report/index.html"), HasSubstr("then rv 2, ncb 100"));
  }
  expect_refusal("spat compare 5g out/pattern.json", {"--retransmit"});
  EXPECT_EQ(json_of("spat code --pattern out/pattern.json --retransmit none")["max_transmissions"],
            1);
}

TEST_F(Harq, WhatMakesNoSenseIsRefused) {
  const std::string code = " --k 64 --n 128 --snr 0 --retransmit ";
  expect_refusal("spat simulate" + code + "2,4", {"--retransmit", "0 to 3"});
  expect_refusal("spat simulate" + code + "$(printf '0,%.0s' $(seq 40))",
                 {"--retransmit", "up to 32"});
  expect_refusal("spat convergence" + code + "2", {"--retransmit none"});
  expect_refusal("spat optimize" + code + "2 --method best --vary fillers", {"--vary"});
}

class OwnMatrix : public ProgramTest {
 protected:
  OwnMatrix() { write("base.qc", shell("spat code --k 40 --n 80 --lifting 4 --export qc").out); }
};

TEST_F(OwnMatrix, AnExportSaysHowToReadItBack) {
  const std::string simulate = "spat simulate --snr 3 --max-errors 0 --max-frames 3e4 ";
  for (const auto& [format, flags] :
       {std::pair("qc", " --shorten 2 --n 128"), {"alist", " --puncture-blocks 0:1:21"}}) {
    std::filesystem::remove_all(folder / "out");
    const Outcome outcome =
        shell(std::string("spat code --k 64 --n 128 --out out --export ") + format);
    EXPECT_THAT(outcome.err, HasSubstr(std::string("read it with") + flags + "\n"));
    write("h", outcome.out);
    const auto point = json_of(simulate + "--matrix h" + flags)["points"][0];
    // Sionna 1.2.1's count.
    EXPECT_TRUE(rates_agree(point["block_errors"], point["frames"], 3021, 67072));
    EXPECT_EQ(json_of(simulate + "--matrix h --pattern out/matrix-pattern.json")["points"][0],
              point);
  }
}

TEST_F(OwnMatrix, BothSearchesBeatItsOwnPattern) {
  const std::string flags = " --iterations 3 --target-bler 0.05 --tolerance 0.1 --modulation qpsk ";
  for (const char* method : {"--max-frames 2000", "--method best --vary all --budget-frames 3e5"}) {
    std::filesystem::remove_all(folder / "out");
    const auto found = json_of("spat optimize --matrix base.qc --out out" + flags + method);
    EXPECT_EQ(found["baseline"]["name"], "original");
    EXPECT_GT(found["gain_low"], 0.3);
    EXPECT_GT(json_of("spat compare original out/pattern.json" + flags)["gain_low"], 0.3);
  }
}

TEST_F(OwnMatrix, AStudyFindsItBesideItselfAndTheStoreKeepsIt) {
  write("study/h.alist", shell("spat code --k 16 --n 40 --pattern first-bits --export alist").out);
  write("study/s.toml", R"(codes = {mine = {matrix = "h.alist"}}
      step = [{command = "simulate", snr = 3, max-frames = 1e3, channel = ["awgn", "rayleigh"]}])");
  const auto tasks = json_of("spat run study/s.toml --out out")["tasks"];
  EXPECT_LT(tasks[0]["points"][0]["bler"], tasks[1]["points"][0]["bler"]);
  std::filesystem::remove_all(folder / "study");
  std::filesystem::remove_all(folder / "out/report");
  ASSERT_EQ(shell("spat report out").status, 0);
  EXPECT_THAT(read("out/report/index.html"), HasSubstr("h.alist, bpsk, rayleigh"));
}

TEST_F(OwnMatrix, WhatDoesNotFitItIsRefused) {
  const std::string code = "spat code --matrix base.qc ";
  EXPECT_EQ(json_of(code + "--puncture-blocks 0,51")["n"], 200);
  expect_refusal(code + "--k 39", {"--k", "40", "--shorten"});
  expect_refusal(code + "--lifting 8", {"--lifting"});
  expect_refusal(code + "--puncture-blocks 52", {"--puncture-blocks", "0 to 51"});
  write("other.qc", "3 1 4\n0 1 2\n");
  write("other.json", shell("spat code --matrix other.qc --export pattern").out);
  expect_refusal(code + "--pattern other.json", {"other.json", "another matrix"});
  write("5g.json", shell("spat code --k 40 --n 80 --export pattern").out);
  expect_refusal(code + "--pattern 5g.json", {"5g.json", "5G code"});
}

using LooseInput = ProgramTest;

TEST_F(LooseInput, ConfigsAndPatternsReadLikeCleanOnes) {
  write("p.json",
        "# mine\r\n{\"Format\": 1; \"K\": 8, \"n\": 24, \"Base_Graph\": 2, \"lifting\": 2, // "
        "Z\r\n\"sent\": [[4\t4]; [20; 20],], \"layer_order\": NULL,}");
  write("c.toml",
        "Pattern = 'p.json' // mine\r\nSNR = [1; 2.5\t3,]\r\nEarly_Stop = TRUE\r\nmodulation = "
        "'16-QAM'");
  EXPECT_EQ(json_of("spat simulate --max-frames 64 --config c.toml"),
            json_of("spat simulate --max-frames 64 --k 8 --n 24 --snr 1,2.5,3 --early-stop "
                    "--modulation 16qam"));
}

TEST_F(LooseInput, AnyKindOfTextMayEndTheFile) {
  for (const std::string mark : {"'", "\"", "'''", R"(""")"}) {
    write("c.toml", fmt::format("k = 8\nn = {0}24{0}", mark));
    EXPECT_EQ(json_of("spat code --config c.toml")["n"], 24) << mark;
  }
}

TEST_F(LooseInput, AFlagWithoutANameIsUnknown) {
  expect_refusal("spat simulate --=3", {"unknown flag", "--help"});
}

TEST_F(LooseInput, ADecimalCommaIsNamed) {
  write("a.toml", "k = 8\noffset = 0,5\n");
  write("b.toml", "k = 8\nsnr = [1,5; 2,5]\n");
  expect_refusal("spat simulate --config a.toml", {"a.toml:2", "decimal comma"});
  expect_refusal("spat simulate --config b.toml", {"b.toml:2", "decimal comma"});
  expect_refusal("spat simulate --k 8 --n 24 --snr '1,5;2,5'", {"--snr", "decimal comma"});
}

TEST_F(LooseInput, InputPastALimitIsRefusedInLittleMemory) {
#ifdef __SANITIZE_ADDRESS__
  const std::string limited = "spat ";  // The shadow memory alone would pass the limit.
#else
  const std::string limited = "ulimit -d 300000; spat ";
#endif
  std::string many;
  for (int value = 0; value < 9'000'000; ++value) {
    many += "1,";
  }
  write("c.toml", "snr = [" + many + "]");
  write("p.json", "{\"sent\": [" + many + "]}");
  expect_refusal(limited + "simulate --config c.toml", {"c.toml:1", "limit"});
  expect_refusal(limited + "code --pattern p.json", {"p.json:1", "limit"});
  expect_refusal("spat decode --k 8 --n 28", {"line 1", "found 9000000"}, many);
  write("h.qc", "2000 600 1024\n");
  expect_refusal(limited + "code --matrix h.qc", {"h.qc", "1048576"});
}

}  // namespace
}  // namespace spat::test
