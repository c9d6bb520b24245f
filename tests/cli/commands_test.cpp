#include <gmock/gmock.h>

#include "host/text/words.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

using Commands = ProgramTest;

constexpr const char* kQuickSearch =
    "spat optimize --k 12 --n 24 --target-bler 3e-2 --tolerance 0.1 --max-frames 2000";

TEST_F(Commands, CodeDrawsThePattern) {
  EXPECT_THAT(shell("spat code --k 64 --n 128").out, HasSubstr("..####ffff#######+......"));
  EXPECT_THAT(shell("LC_ALL=C.UTF-8 spat code --k 100 --n 1000").out, HasSubstr("··▓▓▓▓░░░░▓"));
}

TEST_F(Commands, APatternFileFixesTheCodeAndItsLayerOrder) {
  write(
      "p.json",
      shell("spat code --k 64 --n 128 --puncture-blocks 1 --layer-order 5,2 --export pattern").out);
  const std::string simulate =
      "spat simulate --snr 3 --max-frames 3000 --schedule layered --iterations 2 ";
  const auto from_file = json_of(simulate + "--pattern p.json");
  EXPECT_EQ(from_file, json_of(simulate + "--k 64 --n 128 --puncture-blocks 1 --layer-order 5,2"));
  for (const char* order :
       {"--pattern p.json --layer-order natural", "--pattern p.json --layer-order reversed"}) {
    EXPECT_NE(from_file["points"], json_of(simulate + order)["points"]);
  }
  expect_refusal("spat code --pattern p.json --n 130", {"--n", "p.json", "128"});
}

TEST_F(Commands, DecodeUndoesEncode) {
  const std::string bits = "10110010\n00000000\n11111111\n";
  const std::string chain =
      "spat encode --k 8 --n 30 --rv 3 | sed 's/1/-4 /g; s/0/4 /g' | spat decode --k 8 --n 30 --rv "
      "3";
  EXPECT_EQ(shell(chain, bits).out, bits);
  const std::string soft = shell(chain + " --soft", bits).out;
  EXPECT_EQ(split(soft, " \n").size(), 24U);
  EXPECT_THAT(soft, StartsWith("-"));
  const auto frames = shell(chain + " --json --early-stop", bits).json()["frames"];
  EXPECT_EQ(frames[0]["bits"], "10110010");
  EXPECT_LT(frames[0]["iterations"], 10);
}

TEST_F(Commands, LinesReadAsPeopleSaveThem) {
  const std::string encode = "spat encode --k 4 --n 12";
  const std::string clean = shell(encode, "1011\n0110\n").out;
  ASSERT_EQ(clean.size(), 26U);
  for (const char* text : {"\xEF\xBB\xBF"
                           "1011\r\n\r\n0110",
                           "1 0 1 1\r0\t1\t1\t0\r", "# bits\n1,0,1,1 # first\n;;;\n0;1;1;0\n",
                           "[1.0, 0.0, 1.0, 1.0]\n\"0110\"\n"}) {
    EXPECT_EQ(shell(encode, text).out, clean) << text;
  }
  const std::string decode = "spat decode --k 3 --n 3 --pattern first-bits --iterations 0 --soft";
  for (const char* text : {"1.5 -2 0.25", "+1.5,-2,2.5E-1\r\n", " 1.5; \u22122;\t.25;\n\n"}) {
    EXPECT_EQ(shell(decode, text).out, "1.5 -2 0.25\n") << text;
  }
  expect_refusal(decode, {"line 1", "decimal commas"}, "1,5;-2");
  expect_refusal(decode, {"line 3", "value 2", "nan"}, "\r\n\r\n1 nan 2");
  expect_refusal(decode, {"line 1", "value 1", "#DIV/0!"}, "#DIV/0!,1,2");
  expect_refusal(encode, {"line 1", "#N/A"}, "#N/A;0;1;1");
  expect_refusal(decode, {"UTF-16"},
                 "\xFF\xFE"
                 "1");
  expect_refusal(decode + " </dev/zero", {"binary"});
  expect_refusal("tr '\\0' ' ' </dev/zero | " + decode, {"64 MiB"});
}

TEST_F(Commands, ABadLineLosesNoEarlierOutput) {
  const Outcome outcome = shell("spat encode --k 4 --n 12", "1011\n1021\n");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.out.size(), 13U);
  EXPECT_THAT(outcome.err, HasSubstr("line 2"));
}

TEST_F(Commands, AFullDiskIsAnError) {
  const Outcome outcome = shell("spat code --k 4 --n 12 >/dev/full");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("cannot write"));
}

TEST_F(Commands, CountsDependOnTheSeedAndNotOnTheThreads) {
  const std::string simulate =
      "spat simulate --k 64 --n 128 --snr 2,3 --max-errors 500 --early-stop ";
  const auto points = json_of(simulate + "--threads 1")["points"];
  EXPECT_EQ(points, json_of(simulate + "--threads 7")["points"]);
  EXPECT_NE(points, json_of(simulate + "--seed 18446744073709551615")["points"]);
  EXPECT_LT(points[1]["bler_low"], points[1]["bler"]);
  EXPECT_LT(points[1]["mean_iterations"], points[0]["mean_iterations"]);

  auto one = json_of(std::string(kQuickSearch) + " --threads 1");
  auto three = json_of(std::string(kQuickSearch) + " --threads 3");
  one.erase("hardware");
  three.erase("hardware");
  EXPECT_EQ(one, three);
}

TEST_F(Commands, ConvergenceGivesEachIterationsCounts) {
  const std::string flags =
      " --k 64 --n 128 --ebn0 3 --max-frames 3000 --max-errors 0 --iterations ";
  const auto rows = json_of("spat convergence" + flags + "6")["iterations"];
  ASSERT_EQ(rows.size(), 6U);
  EXPECT_EQ(rows[3]["iteration"], 4);
  EXPECT_EQ(rows[3]["ber"], json_of("spat simulate" + flags + "4")["points"][0]["ber"]);
  EXPECT_LT(rows[5]["bce_high"], rows[0]["bce_low"]);
}

TEST_F(Commands, OperatingPointTakesLists) {
  const std::string command = "spat operating-point --k 64 --n 128 --tolerance 0.2 ";
  const auto rows =
      json_of(command + "--iterations 0:2:4 --target-bler 1e-1,1e-2")["operating_points"];
  ASSERT_EQ(rows.size(), 6U);
  // Punctured information bits are never known without an iteration.
  EXPECT_TRUE(rows[0]["snr_db"].is_null());
  EXPECT_EQ(rows[5]["iterations"], 4);
  EXPECT_LT(rows[4]["snr_db"], rows[5]["snr_db"]);
  EXPECT_LT(rows[5]["snr_db"], rows[3]["snr_db"]);
  EXPECT_EQ(shell(command + "--iterations 0 --target-bler 1e-1,1e-2").status, 1);
}

TEST_F(Commands, NothingIsWrittenWithoutOut) {
  EXPECT_THAT(shell(kQuickSearch).out, HasSubstr("over 5g"));
  EXPECT_EQ(shell("ls").out, "");
}

TEST_F(Commands, OutSavesThePatternAndCurvesAndOverwritesNothing) {
  write("out/pattern.json", "mine");
  const auto result = json_of(std::string(kQuickSearch) + " --out out");
  EXPECT_EQ(read("out/pattern.json"), "mine");
  EXPECT_EQ(json_of("spat code --pattern out/pattern-2.json")["pattern"], result["pattern"]);
  const std::string csv = read("out/curves-2.csv");
  EXPECT_THAT(csv, StartsWith("format,pattern,k,n,decoder,seed,snr_db,"));
  EXPECT_EQ(split(csv, "\n").size(),
            1 + result["baseline"]["points"].size() + result["found"]["points"].size());

  // The same result again needs no new files.
  EXPECT_EQ(shell(std::string(kQuickSearch) + " --out out >/dev/null; ls -A out").out,
            "curves-2.csv\npattern-2.json\npattern.json\nresults.sqlite\n");
  expect_refusal(std::string(kQuickSearch) + " --out out/pattern.json",
                 {"--out", "out/pattern.json"});
}

TEST_F(Commands, AFileNameStaysTextInCsv) {
  write("=a,\"b\".json", shell("spat code --k 8 --n 24 --export pattern").out);
  ASSERT_EQ(shell("spat simulate --pattern ?a* --snr 1 --max-frames 9 --out out").status, 0);
  EXPECT_THAT(read("out/curve.csv"), HasSubstr(R"(1,"'=a,""b"".json",8,24,)"));
}

TEST_F(Commands, TheQuickstartSearchBeatsTheStandard) {
  // Few frames a race, and a wide interval, keep it short.
  const auto result = json_of("spat optimize --config '" SPAT_SOURCE_DIR
                              "/configs/quickstart.toml' --max-frames 5e4 --tolerance 0.05");
  EXPECT_EQ(result["candidates"], 371);
  EXPECT_GT(result["gain_low"], 0.1);
  EXPECT_NEAR(result["baseline"]["snr_db"], 4.43, 5 * 0.02);
}

TEST_F(Commands, CtrlCPrintsThePointsSoFar) {
  const Outcome outcome =
      interrupt("spat simulate --k 64 --n 128 --snr 1,20 --max-frames 1e12 --json", "20.00 dB");
  EXPECT_EQ(outcome.status, 130);
  EXPECT_EQ(outcome.json()["interrupted"], true);
  EXPECT_GT(outcome.json()["points"][1]["frames"], 0);
  EXPECT_EQ(outcome.err.find('\r'), std::string::npos);
}

TEST_F(Commands, CtrlCSavesTheBestPatternSoFar) {
  const Outcome outcome =
      interrupt("spat optimize --k 64 --n 128 --passes 100 --out out", "replaces");
  EXPECT_EQ(outcome.status, 130);
  EXPECT_THAT(outcome.out, HasSubstr("best so far"));
  EXPECT_NE(json_of("spat code --pattern out/pattern.json")["pattern"],
            json_of("spat code --k 64 --n 128")["pattern"]);
}

TEST_F(Commands, AResumedSearchReplacesItsOwnUnchangedDraftAndNoOtherFile) {
  const std::string search =
      "spat optimize --k 64 --n 128 --target-bler 1e-2 --max-errors 200 --backend cpu --out ";
  ASSERT_EQ(interrupt(search + "out --threads 1", "replaces").status, 130);
  const std::string draft = read("out/pattern.json");
  ASSERT_EQ(shell("cp -r out edited && echo >> edited/pattern.json").status, 0);

  EXPECT_THAT(shell("spat code --k 8 --n 24 --out out").err, HasSubstr("pattern-2.json"));
  EXPECT_EQ(read("out/pattern.json"), draft);
  EXPECT_THAT(shell(search + "out").err, HasSubstr("saved out/pattern.json"));
  EXPECT_NE(read("out/pattern.json"), draft);

  EXPECT_EQ(shell(search + "edited").status, 0);
  EXPECT_EQ(read("edited/pattern.json"), draft + "\n");
  EXPECT_EQ(read("edited/pattern-2.json"), read("out/pattern.json"));
}

TEST_F(Commands, BenchNamesTheHardwareAndItsFiguresAgree) {
  const auto rows = json_of("spat bench --k 64 --n 128 --backend cpu --seconds 0.01")["results"];
  ASSERT_EQ(rows.size(), 4U);
  for (const auto& row : rows) {
    const double rate = row["frames"].get<double>() / row["seconds"].get<double>();
    EXPECT_THAT(row["hardware"], HasSubstr("thread"));
    EXPECT_DOUBLE_EQ(row["frames_per_second"], rate);
    EXPECT_DOUBLE_EQ(row["information_mbit_per_second"], rate * 64e-6);
    EXPECT_DOUBLE_EQ(row["edge_updates_per_second"],
                     rate * 453 * row["decoder"]["iterations"].get<int>());
  }
}

TEST_F(Commands, WithoutAGpuAutoSaysWhyAndCudaFails) {
  const std::string simulate =
      "CUDA_VISIBLE_DEVICES= spat simulate --k 8 --n 24 --snr 1 --max-frames 9 ";
  const Outcome automatic = shell(simulate + "--json");
  EXPECT_EQ(automatic.json()["backend"], "cpu");
  EXPECT_THAT(automatic.err, HasSubstr("using the CPU: "));
  const Outcome cuda = shell(simulate + "--backend cuda");
  EXPECT_EQ(cuda.status, 1);
  EXPECT_THAT(cuda.err, testing::ContainsRegex("CUDA is not usable: .*(driver|no CUDA)"));
}

TEST_F(Commands, DevicesChecksEachBackEnd) {
  int passed = 0;
  const auto result = json_of("spat devices --check");
  for (const auto& device : result["devices"]) {
    EXPECT_TRUE(device["usable"] == true ? device["check"] == "passed" : device.contains("reason"));
    passed += device["usable"] == true ? 1 : 0;
  }
  EXPECT_GT(passed, 0);
}

}  // namespace
}  // namespace spat::test
