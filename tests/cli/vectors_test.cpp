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

}  // namespace
}  // namespace spat::test
