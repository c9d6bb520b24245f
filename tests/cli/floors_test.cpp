// Default settings must invent no errors. Runs of over 1e7 frames are in bench/floors.py.

#include <fmt/format.h>

#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

class Floors : public ProgramTest {
 protected:
  static std::string matrix(const char* name) {
    return fmt::format(" --matrix '{}' ", (reference_folder() / "matrices" / name).string());
  }
  static std::string saved(const char* name) {
    return read_text_file(std::filesystem::path(SPAT_SOURCE_DIR) / "tests/data" / name);
  }
  [[nodiscard]] nlohmann::json point(const std::string& flags) const {
    return json_of("spat simulate --max-errors 0 " + flags)["points"][0];
  }
  [[nodiscard]] double operating_point(const std::string& flags) const {
    return json_of("spat operating-point --target-bler 1e-2 --early-stop " + flags)["snr_db"];
  }
};

TEST_F(Floors, TheCcsdsFramesOnWhichSaturationFailsDecode) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::string frames = saved("ccsds-floor.txt");
  std::string sent;
  for (const std::string_view line : split(frames, "\n")) {
    sent += line.starts_with("# bits ") ? fmt::format("{}\n", line.substr(7)) : "";
  }
  ASSERT_EQ(sent.size(), 28U * 65);
  EXPECT_EQ(shell("spat decode --schedule layered --iterations 50 --early-stop" +
                      matrix("CCSDS_64_128.alist"),
                  frames)
                .out,
            sent);
}

// In float64, SPA has 2 errors in 1.5e6 frames, or 16 with messages up to 16.64, and min-sum none.
TEST_F(Floors, MacKaysCodeHasNone) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::string flags =
      matrix("MACKAY_504_1008.alist") + "--iterations 100 --early-stop --max-frames 1.5e6 ";
  EXPECT_LE(point(flags + "--ebn0 3.2")["block_errors"], 2 + 5 * std::sqrt(2));
  EXPECT_LE(point(flags + "--ebn0 3.3 --rule min-sum")["block_errors"], 5);
}

TEST_F(Floors, LargeLlrsDecodeAsTheirTenthsDo) {
  for (const std::string rule : {"spa", "min-sum"}) {
    EXPECT_EQ(shell("spat decode --k 12 --n 36 --rule " + rule, saved("large-llrs.txt")).out,
              "101100101110\n101100101110\n");
  }
}

// With n = 2016, the four copies of a bit share one axis of one symbol. The counts are those of an
// independent scrambler, mapper and demapper. Unscrambled, the BLER would be 1e-3.
TEST_F(Floors, CopiesThatShareASymbolAreScrambled) {
  for (const auto& [n, errors] : {std::pair(2008, 276), {2016, 519}}) {
    const auto found = point(
        fmt::format("--k 64 --n {} --modulation 256qam --early-stop --snr -3 --max-frames 1e4", n));
    EXPECT_TRUE(rates_agree(found["block_errors"], found["frames"], errors, 3000)) << n;
  }
}

TEST_F(Floors, EightBitsKeepUpAtALowRate) {
  const std::string flags =
      "--k 1000 --n 5000 --rule normalized-min-sum --schedule layered --tolerance 0.03 ";
  EXPECT_NEAR(operating_point(flags + "--precision i8"), operating_point(flags), 0.1);
}

TEST_F(Floors, ClippingOfSureLlrsRaisesNoAlarm) {
  for (const std::string precision : {"i16", "i8"}) {
    const Outcome outcome = shell(
        "spat simulate --k 8448 --n 9128 --modulation 256qam --snr 26 --rule offset-min-sum "
        "--max-frames 64 --quiet --precision " +
        precision);
    EXPECT_EQ(outcome.status, 0);
    EXPECT_EQ(outcome.err, "");
  }
}

TEST_F(Floors, AMessageLimitIsPartOfTheDecoder) {
  const std::string command = "spat simulate --k 64 --n 128 --snr 3 --max-frames 2000 --out out ";
  const auto plain = json_of(command);
  const auto clipped = json_of(command + "--message-limit 1");
  EXPECT_EQ(clipped["decoder"]["message_limit"], 1);
  EXPECT_GT(clipped["points"][0]["bler_low"], plain["points"][0]["bler_high"]);
  const std::string predict = "spat predict --k 64 --n 128 --iterations 3 ";
  EXPECT_GT(json_of(predict + "--rule min-sum --message-limit 2")["snr_db"],
            json_of(predict + "--rule min-sum")["snr_db"]);
  expect_refusal(predict + "--message-limit 2", {"--message-limit", "simulate"});
  expect_refusal(command + "--message-limit 0", {"--message-limit"});
  expect_refusal(command + "--message-limit 0.1 --rule min-sum --precision i8",
                 {"message limit", "0.375"});
}

}  // namespace
}  // namespace spat::test
