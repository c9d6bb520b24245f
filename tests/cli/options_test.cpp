#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class OptionsTest : public ProgramTest {
 protected:
  [[nodiscard]] std::vector<double> snrs(const std::string& flags) const {
    std::vector<double> values;
    const auto result = json_of("spat simulate --k 8 --n 24 --max-frames 1 " + flags);
    for (const auto& point : result["points"]) {
      values.push_back(point["snr_db"]);
    }
    return values;
  }
};

TEST_F(OptionsTest, ListsAndRangesKeepTheirEnds) {
  EXPECT_THAT(snrs("--snr -1:0.5:1"), ElementsAre(-1, -0.5, 0, 0.5, 1));
  EXPECT_THAT(snrs("--snr 0:0.1:0.3"), ElementsAre(0, 0.1, 0.2, 0.3));
  EXPECT_THAT(snrs("--snr '3; 2 : -1 : 0, +7'"), ElementsAre(3, 2, 1, 0, 7));
  EXPECT_THAT(snrs("--snr=-.5,-2"), ElementsAre(-0.5, -2));
}

TEST_F(OptionsTest, BadValuesNameTheFlagAndTheCure) {
  const std::string simulate = "spat simulate --k 64 --n 128 --snr 3 ";
  expect_refusal(simulate + "--max-frames -1", {"--max-frames", "from 1"});
  expect_refusal(simulate + "--max-frames 1.5", {"--max-frames", "whole number"});
  expect_refusal(simulate + "--k 8449", {"--k", "8448"});
  expect_refusal(simulate + "--n 1e12", {"--n", "1048576"});
  expect_refusal(simulate + "--iterations 1e9", {"--iterations", "10000"});
  expect_refusal(simulate + "--lifting 17", {"--lifting", "16, 18"});
  expect_refusal(simulate + "--k 4000 --base-graph 2", {"--base-graph", "3840"});
  expect_refusal(simulate + "--rule min-sun", {"--rule", "did you mean min-sum"});
  expect_refusal(simulate + "--scale 0,75", {"--scale", "decimal point"});
  expect_refusal(simulate + "--layer-order 1,1", {"--layer-order", "twice"});
  expect_refusal(simulate + "--puncture-blocks 52", {"--puncture-blocks", "0 to 51"});
  expect_refusal(simulate + "--pattern first-bits --rv 2", {"--rv", "5g"});
  expect_refusal(simulate + "--pattern nowhere.json", {"--pattern", "nowhere.json"});
  expect_refusal(simulate + "--ebn0 3", {"--snr", "--ebn0", "keep one"});
  expect_refusal(simulate + "--precision f16", {"--precision", "min-sum"});
  expect_refusal(simulate + "--precision f16 --rule min-sum --backend cpu",
                 {"--precision", "needs a GPU"});
  expect_refusal(simulate + "--seed --json", {"--seed needs a value"});
  for (const char* list : {"nan", "inf", "1:2", "1:0:2", "3:1:2", "0:1e-9:1", "1e3", "''", "4dB"}) {
    expect_refusal(simulate + "--snr " + list, {"--snr"});
  }
  expect_refusal("spat simulate --k 64 --n 128", {"--snr is missing"});
  expect_refusal("spat convergence --k 64 --n 128 --snr 3,4", {"--snr", "one value"});
  expect_refusal("spat convergence --k 64 --n 128 --snr 3 --iterations 0", {"--iterations"});
  expect_refusal("spat operating-point --k 64 --n 128 --target-bler 0,01", {"decimal point"});
  expect_refusal("spat optimize --k 64 --n 128 --target-bler 0.1,0.2", {"one target"});
  expect_refusal(simulate + "--report", {"--report", "--out"});
  expect_refusal("spat run", {"FILE.toml"});
  expect_refusal("spat code --k 64", {"--n is missing"});
  expect_refusal("spat optimize --k 64 --n 128 --objective bler", {"--snr"});
  expect_refusal("spat optimize --k 64 --n 40 --keep-information", {"raise n"});
}

TEST_F(OptionsTest, UnknownWordsNameTheNearestKnownOne) {
  expect_refusal("spat simulate --itertions 5", {"--itertions", "did you mean --iterations"});
  expect_refusal("spat simulate --max_frames=5", {"did you mean --max-frames"});
  expect_refusal("spat simulate -k 5", {"did you mean --k"});
  expect_refusal("spat optimise", {"did you mean optimize"});
  expect_refusal("spat code --snr 3", {"code does not take --snr"});
  expect_refusal("spat simulate --snr 3 4", {"'4' follows no flag"});
  expect_refusal("spat", {"simulate"});
  write("a.toml", "k = 64\n\nshedule = 'layered'\n");
  expect_refusal("spat code --config a.toml", {"a.toml:3", "did you mean schedule"});
}

TEST_F(OptionsTest, AnOptionWithoutEffectDrawsAWarning) {
  EXPECT_THAT(shell("spat simulate --k 8 --n 24 --snr 1 --max-frames 1 --offset 1").err,
              HasSubstr("--offset has no effect"));
}

TEST_F(OptionsTest, AConfigEqualsItsFlagsAndFlagsOverrideIt) {
  write("a.toml",
        "\xEF\xBB\xBF# mine\r\nK = 64\r\nn = 128\r\n\r\nRule = \"MPA\"\r\nsnr = [2, 2.5]\r\n"
        "max_frames = 1e3\r\nearly-stop = true\rpuncture-blocks = [1]\r\npasses = 2");
  EXPECT_EQ(json_of("spat simulate --config a.toml"),
            json_of("spat simulate --k 64 --n 128 --rule min-sum --snr 2,2.5 --max-frames 1000 "
                    "--early-stop --puncture-blocks 1"));
  EXPECT_EQ(
      json_of("spat simulate --config a.toml --rule spa --ebn0 1 --early-stop=false --pattern 5g"),
      json_of("spat simulate --k 64 --n 128 --ebn0 1 --max-frames 1000"));
}

TEST_F(OptionsTest, AConfigMayBeUtf16AndItsPathsStartAtItsFolder) {
  std::string wide = "\xFF\xFE";
  for (const char letter : std::string("pattern = 'p.json'\r\n")) {
    wide += {letter, '\0'};
  }
  write("study/a.toml", wide);
  write("study/p.json", shell("spat code --k 30 --n 77 --export pattern").out);
  EXPECT_EQ(json_of("spat code --config study/a.toml")["n"], 77);
}

TEST_F(OptionsTest, ABadConfigNamesItsLine) {
  const auto expect = [&](const std::string& text, const std::string& fault) {
    write("a.toml", "k = 64\nn = 128\n" + text);
    expect_refusal("spat simulate --config a.toml", {"a.toml:3", fault});
  };
  expect("snr = 1:1:3", "quotes");
  expect("iterations = -2", "whole number");
  expect("early-stop = 'perhaps'", "true or false");
  expect("snr = [[1]]", "flat list");
  expect("[decoder]\nrule = 'spa'", "table");
  expect("K = 3", "keep one");
  expect_refusal("spat simulate --config missing.toml", {"missing.toml", "cannot read"});
  expect_refusal("spat simulate --config .", {"cannot read"});
  expect_refusal("spat simulate --config /dev/zero", {"64 MiB"});
}

}  // namespace
}  // namespace spat::test
