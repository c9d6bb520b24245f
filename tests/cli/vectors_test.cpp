#include <gmock/gmock.h>

#include "host/text/words.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

using TestVectors = ProgramTest;

/// The bits sent, from the comments of a file of failing frames.
std::vector<std::string> bits_sent(const std::string& text) {
  std::vector<std::string> frames;
  for (const std::string_view line : split(text, "\n")) {
    if (line.starts_with("# snr_db")) {
      frames.emplace_back(split(line, " ").back());
    }
  }
  return frames;
}

TEST_F(TestVectors, DecodeReplaysTheFailuresThatSimulateSaved) {
  // The second code repeats bits.
  for (const std::string flags :
       {" --k 16 --n 40 --early-stop ",
        " --k 4 --n 150 --rule normalized-min-sum --schedule layered --precision i8 "}) {
    std::filesystem::remove_all(folder / "out");
    const auto point = json_of(
        "spat simulate --ebn0 1 --max-frames 900 --save-failures 900 "
        "--backend cpu --out out" +
        flags)["points"][0];
    const std::vector<std::string> sent = bits_sent(read("out/failures.txt"));
    const auto frames = json_of("spat decode --backend cpu < out/failures.txt" + flags)["frames"];
    ASSERT_EQ(point["block_errors"], sent.size());
    ASSERT_EQ(frames.size(), sent.size());
    int bit_errors = 0;
    int undetected = 0;
    for (std::size_t frame = 0; frame < sent.size(); ++frame) {
      const std::string bits = frames[frame]["bits"];
      for (std::size_t bit = 0; bit < bits.size(); ++bit) {
        bit_errors += bits[bit] != sent[frame][bit] ? 1 : 0;
      }
      undetected += frames[frame]["syndrome_ok"] ? 1 : 0;
    }
    EXPECT_EQ(point["bit_errors"], bit_errors);
    EXPECT_EQ(point["undetected_errors"], undetected);
    EXPECT_GT(undetected, 0);
  }
}

TEST_F(TestVectors, FailuresAmongStoredFramesAreFoundAgain) {
  const std::string simulate = "spat simulate --k 16 --n 40 --snr 3,4 --max-errors 40 ";
  ASSERT_EQ(shell(simulate + "--save-failures 30 --out fresh").status, 0);
  ASSERT_EQ(shell(simulate + "--max-frames 1024 --out stored").status, 0);
  ASSERT_EQ(shell(simulate + "--save-failures 30 --out stored").status, 0);
  EXPECT_EQ(bits_sent(read("fresh/failures.txt")).size(), 60U);
  // The second run's curve differs from the first's, so its files take the next number.
  EXPECT_EQ(read("stored/failures-2.txt"), read("fresh/failures.txt"));
}

TEST_F(TestVectors, WhatCannotBeSavedOrTracedIsRefused) {
  const std::string simulate = "spat simulate --k 64 --n 128 --snr 3 --save-failures ";
  expect_refusal(simulate + "5", {"--save-failures", "--out"});
  expect_refusal(simulate + "1e6 --out out", {"--save-failures", "156250 or fewer"});
  expect_refusal("spat decode --k 8 --n 24 --trace --backend cuda", {"--trace", "CPU"});
}

TEST_F(TestVectors, ATraceGoesFromTheChannelToTheResult) {
  write("llrs.txt", "3 -3 3 -3 2 -3 3 -3 3 -1 3 -3 1 1 1 2 1 1 1 -4 1 1 1 1\n");
  const std::string decode =
      "spat decode --k 8 --n 24 --rule min-sum --precision i8 --llr-step 1 --iterations 2 --soft "
      "< llrs.txt ";
  const std::string layered = decode + "--schedule layered --layer-order 3,1 ";
  const auto json = json_of(layered + "--trace");
  const auto& trace = json["frames"][0]["trace"];
  const std::size_t rows = (trace.size() - 1) / 2;
  EXPECT_EQ(json["positions"].size(), trace[0]["posteriors"].size());
  EXPECT_EQ(trace[0]["posteriors"][4], 3);
  EXPECT_EQ(trace[1]["row"], 3);
  EXPECT_EQ(trace[rows + 2]["row"], 1);
  EXPECT_EQ(trace[rows + 2]["iteration"], 2);
  std::vector<float> last = trace.back()["posteriors"];
  last.resize(8);
  EXPECT_EQ(json_of(layered)["frames"][0]["posteriors"], last);
  EXPECT_EQ(json_of(decode + "--trace")["frames"][0]["trace"].size(), 3U);

  const std::string text = shell(layered + "--trace").out;
  EXPECT_THAT(text, HasSubstr("\n# iteration 2 row 3: "));
  EXPECT_THAT(text, testing::EndsWith("\n" + shell(layered).out));
}

class IntegerVectors : public ProgramTest {
 protected:
  [[nodiscard]] std::vector<int> numbers_in(const std::string& name, int base = 10) const {
    std::vector<int> numbers;
    const std::string text = read(name);
    for (const std::string_view line : split(text, "\n")) {
      numbers.push_back(std::stoi(std::string(line), nullptr, base));
    }
    return numbers;
  }

  /// Of the vectors in this folder.
  [[nodiscard]] Outcome run_test_bench(const std::string& out) const {
    return shell("cd " + out +
                 " && iverilog -g2012 -o bench " SPAT_SOURCE_DIR
                 "/examples/verilog/*.v && vvp -n bench");
  }
};

TEST_F(IntegerVectors, TheVerilogTestBenchMatchesEveryLayer) {
  if (shell("command -v iverilog").status != 0) {
    GTEST_SKIP() << "Icarus Verilog is not installed";
  }
  for (const std::string decoder :
       {"--rule offset-min-sum --offsets 1,0.5 --precision i8 --early-stop --layer-order reversed",
        "--rule normalized-min-sum --precision i16 --message-limit 5 --iterations 3",
        "--rule min-sum --precision i8 --channel-bits 4 --message-bits 4 --posterior-bits 6"}) {
    std::filesystem::remove_all(folder / "out");
    const auto result = json_of(
        "spat vectors --k 30 --n 96 --modulation 16qam --snr 5 --save-frames 3 --schedule layered "
        "--out "
        "out " +
        decoder);
    const int updates =
        result["sizes"]["all_iterations"].get<int>() * result["sizes"]["layers"].get<int>();
    EXPECT_THAT(run_test_bench("out").out,
                HasSubstr(std::to_string(updates) + " layer updates in 3 frames match"));
  }
  std::string messages = read("out/messages.hex");
  messages[messages.size() - 2] = messages[messages.size() - 2] == '0' ? '1' : '0';
  write("out/messages.hex", messages);
  const Outcome spoilt = run_test_bench("out");
  EXPECT_NE(spoilt.status, 0);
  EXPECT_THAT(spoilt.out, HasSubstr("frame 2, iteration 10"));
}

TEST_F(IntegerVectors, TheyAreTheFramesThatSimulateCounts) {
  const std::string flags = " --k 40 --n 80 --rule min-sum --precision i8 --early-stop ";
  const auto point = json_of(
      "spat simulate --snr 2 --max-frames 200 --save-failures 200 --backend cpu "
      "--out saved" +
      flags)["points"][0];
  const std::string drawn = "spat vectors --snr 2 --max-frames 200 --save-frames 200" + flags;
  const auto failing = json_of(drawn + "--pick failing --radix decimal --out failing")["frames"];
  const auto passing = json_of(drawn + "--pick passing --out passing")["frames"];
  EXPECT_EQ(point["block_errors"], failing.size());
  EXPECT_EQ(failing.size() + passing.size(), 200);
  EXPECT_EQ(read("passing/bits.hex"), read("passing/decisions.hex"));
  EXPECT_NE(read("failing/bits.txt"), read("failing/decisions.txt"));
  EXPECT_EQ(
      json_of("spat vectors --snr 2 --first-frame 70 --out one" + flags)["frames"][0]["frame"], 70);

  const auto given = json_of("spat vectors --input saved/failures.txt --out given" + flags);
  EXPECT_EQ(given["frames"].size(), failing.size());
  for (const auto& [name, bits] : {std::pair("channel", 8), {"messages", 6}, {"posteriors", 8}}) {
    std::vector<int> values = numbers_in(std::string("given/") + name + ".hex", 16);
    for (int& value : values) {
      value -= value >= 1 << (bits - 1) ? 1 << bits : 0;
    }
    EXPECT_LT(std::ranges::min(values), 0);
    EXPECT_TRUE(values == numbers_in(std::string("failing/") + name + ".txt")) << name;
  }
}

// The messages are worked out beside the kernels, and the command fails if they do not give the
// kernels' posteriors.
TEST_F(IntegerVectors, TheyServeAnyMatrixAndSchedule) {
  for (const char* code : {"--k 500 --n 700", "--k 5 --n 300",
                           "--matrix " SPAT_SOURCE_DIR "/tests/data/files/multi-edge.qc",
                           "--matrix " SPAT_SOURCE_DIR "/tests/data/files/hamming.mtx"}) {
    for (const char* schedule : {"flooding", "layered"}) {
      std::filesystem::remove_all(folder / "out");
      const auto sizes =
          json_of(std::string("spat vectors --rule offset-min-sum --precision i8 --ebn0 3 "
                              "--save-frames 2 --iterations 4 --out out --schedule ") +
                  schedule + " " + code)["sizes"];
      EXPECT_EQ(numbers_in("out/messages.hex", 16).size(), 8 * sizes["edges"].get<int>());
    }
  }
}

TEST_F(IntegerVectors, ALongMatrixHasItsPosteriorsAfterEachIteration) {
  const auto sizes = json_of("spat vectors --matrix " SPAT_SOURCE_DIR
                             "/tests/data/files/addresses.txt --rule offset-min-sum --precision i8 "
                             "--schedule layered --iterations 2 --snr 4 --out out")["sizes"];
  EXPECT_EQ(sizes["posterior_steps"], 1);
  EXPECT_EQ(numbers_in("out/posteriors.hex", 16).size(), 2 * 16200);
  if (shell("command -v iverilog").status != 0) {
    GTEST_SKIP() << "Icarus Verilog is not installed";
  }
  EXPECT_THAT(run_test_bench("out").out, HasSubstr("18000 layer updates in 1 frames match"));
  std::string posteriors = read("out/posteriors.hex");
  posteriors[1] = posteriors[1] == '0' ? '1' : '0';
  write("out/posteriors.hex", posteriors);
  EXPECT_THAT(run_test_bench("out").out, HasSubstr("the posterior of variable 0 differs"));
}

TEST_F(IntegerVectors, TheLatestSetHasThePlainNamesAndEarlierOnesStayWhole) {
  std::string llrs;
  for (int bit = 0; bit < 80; ++bit) {
    llrs += "2 ";
  }
  write("llrs.txt", llrs);
  const std::vector<std::string> runs{"--k 30 --n 96 --snr 3", "--k 40 --n 80 --input llrs.txt",
                                      "--k 40 --n 80 --snr 2 --radix decimal"};
  const auto save = [&](const std::string& flags, const std::string& out) {
    EXPECT_EQ(shell("spat vectors --rule min-sum --precision i8 --schedule layered " + flags +
                    " --out " + out)
                  .status,
              0);
  };
  for (const std::string& flags : runs) {
    save(flags, "v");
    save(flags, "v");
  }
  const std::vector<std::string> places{"v/earlier-1", "v/earlier-2", "v"};
  for (std::size_t run = 0; run < runs.size(); ++run) {
    std::filesystem::remove_all(folder / "alone");
    save(runs[run], "alone");
    const Outcome difference = shell("diff -x 'results.*' -x 'earlier-[12]' alone " + places[run]);
    EXPECT_EQ(difference.status, 0) << difference.out;
  }
}

TEST_F(IntegerVectors, BadFlagsNameTheCure) {
  const std::string command = "spat vectors --k 40 --n 80 --rule min-sum ";
  expect_refusal(command + "--snr 3 --out out", {"--precision"});
  expect_refusal(command + "--precision i8 --snr 3", {"--out"});
  expect_refusal(command + "--precision i8 --snr 3,4 --out out", {"--snr", "one value"});
  expect_refusal(command + "--precision i8 --snr 3 --save-frames 1e6 --out out",
                 {"--save-frames 1 to"});
  expect_refusal(command + "--precision i8 --input none.txt --out out", {"none.txt"});
  EXPECT_THAT(
      shell(command + "--precision i8 --snr 20 --pick failing --max-frames 100 --out out").err,
      HasSubstr("0 of 100 frames are failing"));
}

}  // namespace
}  // namespace spat::test
