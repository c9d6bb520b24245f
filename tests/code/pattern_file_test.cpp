#include "spat/pattern_file.hpp"

#include "tests/support/checks.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

std::string file_with(const std::string& rest) {
  return R"({"format": 1, "k": 64, "n": 128, "base_graph": 2, "lifting": 11, )" + rest + "}";
}

auto parsing(const std::string& text) {
  return [text] { parse_pattern(text, "p.json"); };
}

// Files of format 1 must open in every later release.
TEST(PatternFile, ReadsFormat1) {
  const Code standard = standard_code({.k = 64, .n = 128});
  const PatternFile brief = parse_pattern(file_with(R"("sent": [[22, 42], [110, 86]])"), "p");
  EXPECT_EQ(brief.code.sent(), standard.sent());
  EXPECT_EQ(brief.code.information(), standard.information());
  EXPECT_TRUE(brief.layer_order.empty());

  const PatternFile full = parse_pattern(
      file_with(R"("sent": [[110, 100], [110, 28]], "information": [[11, 55], [99, 9]],
                   "layer_order": [3, 1], "found_by": {"anything": [1, 2]})"),
      "p");
  EXPECT_EQ(full.code.copies()[137], 2);
  EXPECT_EQ(full.code.information().back(), 107);
  EXPECT_TRUE(full.code.is_filler(0));
  EXPECT_EQ(full.layer_order, (std::vector{3, 1}));
}

TEST(PatternFile, SurvivesWritingAndReading) {
  for_random_cases(50, [](Random& random) -> std::string {
    const Code code = random_code(random);
    const PatternFile file{.code = code, .layer_order = random_decoder(random, code).layer_order};
    const PatternFile back = parse_pattern(format_pattern(file), "p");
    const bool same =
        back.code.sent() == code.sent() && back.code.information() == code.information() &&
        back.code.mother().rows == code.mother().rows && back.layer_order == file.layer_order;
    return same ? "" : format_pattern(file);
  });
}

TEST(PatternFile, AnOrderOfBlocksIsCutOffLikeACircularBuffer) {
  const auto order = [](const std::string& keys, int n) {
    return parse_pattern(R"({"format": 1, "base_graph": 2, )" + keys + "}", "p", {.k = 64, .n = n});
  };
  // Block 5 holds nine information bits, and block 7 none.
  const PatternFile file = order(R"("block_order": [12, 7, 5], "offset": 0.25)", 22);
  EXPECT_THAT(file.code.sent(),
              testing::ElementsAre(132, 133, 134, 135, 136, 137, 138, 139, 140, 141, 142, 55, 56,
                                   57, 58, 59, 60, 61, 62, 63, 132, 133));
  EXPECT_EQ(parse_pattern(format_pattern(file), "p").offset, 0.25);
  EXPECT_THAT([&] { order(R"("block_order": [3, 3])", 9); }, refuses("p:", "twice"));
  EXPECT_THAT([&] { order(R"("block_order": [52])", 9); }, refuses("p:", "0 to 51"));
  EXPECT_THAT([&] { order(R"("block_order": [7])", 9); }, refuses("p:", "nothing to send"));
  EXPECT_THAT([&] { order(R"("block_order": [3], "scale": 2)", 9); }, refuses("p:", "scale"));
}

TEST(PatternFile, ReadsAsPeopleSaveIt) {
  const PatternFile file = parse_pattern(
      "\xEF\xBB\xBF// mine\r\n{\"Format\": 1, \"K\": 64.0, \"N\": 128,\r\n\r\n\t\"Base-Graph\": 2,"
      "\"lifting\": 11, \"SENT\": [[22, 42], [110, 86]], \"layer_order\": null}",
      "p");
  EXPECT_EQ(file.code.sent(), standard_code({.k = 64, .n = 128}).sent());
}

TEST(PatternFile, NamesTheFileAndTheFault) {
  const auto expect = [](const std::string& text, const char* fault) {
    EXPECT_THAT(parsing(text), refuses("p.json:", fault)) << text;
  };
  const std::string sent = R"("sent": [[110, 128]], )";
  expect("", "not valid JSON");
  expect("{\n\"k\": 64,,}", "line 2");
  expect("[1]", "not a JSON object");
  expect(std::string(1000, '['), "nested");
  expect(R"({"format": 3})", "update spat");
  expect(R"({"format": 1, "k": 64})", "\"n\" is missing");
  expect(R"({"format": 1, "k": 6.5})", "whole number");
  expect(file_with(sent + R"("K": 65)"), "twice");
  expect(file_with(R"("sent": [22, 128])"), "[first position, count]");
  expect(file_with(R"("sent": [[110, 127]])"), "127 positions, but n is 128");
  expect(file_with(R"("sent": [[22, 128]])"), "position 64 is a filler");
  expect(file_with(R"("sent": [[500, 128]])"), "571");
  expect(file_with(R"("sent": [[2147483647, 2147483647]])"), "571");
  expect(file_with(R"("sent": [[-1, 128]])"), "-1");
  expect(file_with(sent + R"("information": [[1, 64]])"), "follows a filler");
  expect(file_with(sent + R"("information": [[0, 32], [0, 32]])"), "twice");
  expect(file_with(sent + R"("information": [[66, 64]])"), "not systematic");
  expect(file_with(sent + R"("layer_order": [42])"), "0 to 41");
  expect(file_with(sent + R"("layer_order": [1, 1])"), "twice");
}

}  // namespace
}  // namespace spat::test
