// Transport blocks, as a user meets them.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "host/text/words.hpp"
#include "spat/link.hpp"
#include "tests/support/program.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

using Transport = ProgramTest;

std::string bits_of_hex(const std::string& hex, const std::string& count) {
  std::string bits;
  for (const char digit : hex) {
    bits += fmt::format("{:04b}", std::stoi(std::string(1, digit), nullptr, 16));
  }
  return bits.substr(0, std::stoul(count));
}

std::string llrs_of_bits(std::string_view bits) {
  std::string llrs;
  for (const char bit : trim(bits)) {
    llrs += bit == '0' ? "4 " : "-4 ";
  }
  return llrs + "\n";
}

TEST_F(Transport, TheReferenceBlocksMatchAndDecodeBack) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::vector<CsvRow> rows = read_reference_csv("reference/transport_blocks.csv");
  ASSERT_FALSE(rows.empty());
  for (const CsvRow& row : rows) {
    const std::string plain = fmt::format(
        " --tbs {} --n {} --rate {} --modulation {} --layers {}", row.at("tbs"), row.at("n"),
        row.at("rate"), modulation_name({.bits_per_symbol = std::stoi(row.at("qm"))}),
        row.at("layers"));
    const std::string scrambled =
        fmt::format("{} --n-id {} --n-rnti {}", plain, row.at("n_id"), row.at("n_rnti"));
    const std::string bits = bits_of_hex(row.at("info_hex"), row.at("tbs"));
    for (const auto& [flags, key] :
         {std::pair(plain, "unscrambled_hex"), {scrambled, "scrambled_hex"}}) {
      const std::string sent = bits_of_hex(row.at(key), row.at("n"));
      EXPECT_TRUE(shell("spat encode" + flags, bits).out == sent + "\n") << flags;
      const auto frame =
          shell("spat decode --json" + flags, llrs_of_bits(sent)).json()["frames"][0];
      EXPECT_TRUE(frame["bits"] == bits) << flags;
      EXPECT_EQ(frame["crc_ok"], true);
    }
  }
}

TEST_F(Transport, TheReferenceSizesMatch) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::vector<CsvRow> rows = read_reference_csv("reference/tbs_cases.csv");
  ASSERT_FALSE(rows.empty());
  for (const CsvRow& row : rows) {
    const std::string command = fmt::format(
        "spat code --prbs {} --symbols {} --dmrs-re {} --overhead {} --modulation {} --rate "
        "{}/1024 --layers {} --tb-scaling {}",
        row.at("prbs"), row.at("symbols"), row.at("dmrs_re_per_prb"), row.at("overhead_per_prb"),
        row.at("modulation"), row.at("rate_x1024"), row.at("layers"),
        std::pow(0.5, std::stoi(row.at("tb_scaling_field"))));
    EXPECT_EQ(json_of(command)["tbs"], std::stoi(row.at("tbs"))) << command;
  }
}

TEST_F(Transport, TheSizeBeforeTheCrcAndTheTargetRatePickTheBaseGraph) {
  EXPECT_EQ(json_of("spat code --tbs 3824 --rate 1/2")["base_graph"], 2);
  EXPECT_EQ(json_of("spat code --tbs 288 --rate 3/4")["base_graph"], 2);
  EXPECT_EQ(json_of("spat code --tbs 1000 --n 2000")["base_graph"], 2);
  EXPECT_EQ(json_of("spat code --tbs 1000 --n 2000 --rate 0.7")["base_graph"], 1);
  write("block.toml", "n = 3000\nrate = 0.7\ntbs = 1000\n");
  const auto mixed = json_of("spat code --config block.toml --n 2000");
  EXPECT_EQ(mixed["base_graph"], 1);
  EXPECT_EQ(mixed["n"], 2000);

  // 162 elements of each PRB carry data, and 156 count toward the size.
  const auto slot = json_of("spat code --prbs 52 --dmrs-re 6 --mcs 20 --layers 2");
  EXPECT_EQ(slot["tbs"], 54296);
  EXPECT_EQ(slot["n"], 162 * 52 * 6 * 2);
  EXPECT_EQ(slot["code_blocks"], 7);
  EXPECT_EQ(slot["code_block_n"],
            nlohmann::json({14436, 14436, 14436, 14436, 14448, 14448, 14448}));
  EXPECT_EQ(json_of("spat code --k 8448 --mcs 20 --mcs-table qam256")["n"], 12680);
}

TEST_F(Transport, TheLimitedBufferIsSharedAmongTheCodeBlocks) {
  const std::string block = "spat code --tbs 9992 --n 40000 --base-graph 1 --rv 2";
  const auto limited = json_of(block + " --tbs-lbrm 12000");
  EXPECT_EQ(limited["ncb"], 9000);
  EXPECT_EQ(limited["pattern"],
            json_of("spat code --k 5032 --n 20000 --base-graph 1 --rv 2 --ncb 9000")["pattern"]);
  EXPECT_NE(limited["pattern"], json_of(block)["pattern"]);
}

TEST_F(Transport, DecodeNamesTheCodeBlockThatFails) {
  const std::string flags = " --tbs 9992 --n 20004 --modulation 16qam --n-rnti 5 --n-id 6";
  const std::string sent = shell("spat encode" + flags, std::string(9992, '1')).out;
  const std::string broken = sent.substr(0, 10000) + std::string(10004, '1');
  const Outcome outcome =
      shell("spat decode --json" + flags, llrs_of_bits(sent) + llrs_of_bits(broken));
  EXPECT_THAT(outcome.err, HasSubstr("transport block 1 fails the CRC of code block 1"));
  EXPECT_THAT(outcome.err, HasSubstr("1 of 2 transport blocks"));
  EXPECT_EQ(outcome.json()["frames"][0]["crc_ok"], true);
  EXPECT_EQ(outcome.json()["frames"][1]["code_block_crc_ok"], nlohmann::json({true, false}));
}

TEST_F(Transport, ACodeBlockIsScrambledToo) {
  const std::string flags = " --k 8 --n 40 --n-rnti 9 --n-id 1";
  const std::string sent = shell("spat encode" + flags, "10110010").out;
  EXPECT_NE(sent, shell("spat encode --k 8 --n 40", "10110010").out);
  EXPECT_NE(sent, shell("spat encode --codeword 1" + flags, "10110010").out);
  for (const char* more : {"", " --trace"}) {
    EXPECT_THAT(shell("spat decode" + flags + more, llrs_of_bits(sent)).out,
                testing::EndsWith("10110010\n"));
  }
}

TEST_F(Transport, RoundsMayDifferInLength) {
  const std::string harq = " --k 64 --n 96 --retransmit 2,3 --retransmit-n 32,200";
  const auto point = json_of("spat simulate --snr 2 --max-frames 2000" + harq)["points"][0];
  const double first = point["transmissions"][0]["bler"];
  const double second = point["transmissions"][1]["bler"];
  EXPECT_NEAR(point["throughput"].get<double>(),
              64 * (1 - point["bler"].get<double>()) / (96 + 32 * first + 200 * second), 1e-12);
  write("rounds.json", shell("spat code --export pattern" + harq).out);
  EXPECT_EQ(json_of("spat simulate --snr 2 --max-frames 2000 --pattern rounds.json")["points"][0],
            point);
  const std::string sent = shell("spat encode" + harq, std::string(64, '1')).out;
  EXPECT_EQ(sent.size(), 96 + 32 + 200 + 1);
  EXPECT_EQ(shell("spat decode" + harq, llrs_of_bits(sent)).out, std::string(64, '1') + "\n");
  expect_refusal("spat optimize" + harq, {"--retransmit-n"});
}

TEST_F(Transport, ResultsResumeAndReport) {
  const std::string command = std::string(
      "spat simulate --prbs 24 --mcs 16 --ebn0 5 --retransmit 2 "
      "--retransmit-n 400 --out out --max-frames ");
  EXPECT_EQ(json_of(command + "64" + kQuickDecoder)["points"][0]["frames"], 64);
  const Outcome resumed = shell(command + "200 --json --report" + kQuickDecoder);
  EXPECT_THAT(resumed.err, HasSubstr("64 of 200 frames came from the store"));
  const auto point = resumed.json()["points"][0];
  EXPECT_NEAR(point["snr_db"].get<double>(), 5 + 10 * std::log10(4.0 * 9480 / 14976), 1e-9);
  EXPECT_GT(point["transmissions"][0]["bler"], point["transmissions"][0]["code_block_bler"]);
  std::filesystem::rename(folder / "out", folder / "kept");
  EXPECT_EQ(json_of(command + "200" + kQuickDecoder)["points"][0], point);
  EXPECT_THAT(read("kept/report/index.html"),
              testing::AllOf(HasSubstr("(9480,14976)"), HasSubstr("Throughput")));
}

TEST_F(Transport, AnotherPatternShowsItsGainAsThroughput) {
  const std::string order = " " SPAT_SOURCE_DIR "/configs/bg1-block-order.json";
  const std::string block =
      " --tbs 9992 --n 20002 --rule min-sum --schedule layered --precision i8 --iterations 5 ";
  const auto throughput = [&](const std::string& pattern) {
    return json_of("spat simulate --snr 2.3 --max-frames 256 --pattern" + pattern +
                   block)["points"][0];
  };
  EXPECT_GT(throughput(order)["throughput_low"], throughput(" 5g")["throughput_high"]);
  const auto gain =
      json_of("spat compare 5g" + order + block + "--target-bler 0.1 --tolerance 0.2");
  EXPECT_GT(gain["gain_low"], 0.3);
  EXPECT_EQ(gain["code_blocks"], 2);
  EXPECT_EQ(json_of("spat code --tbs 368 --n 512 --pattern catalogue")["pattern"],
            json_of("spat code --k 384 --n 512 --pattern catalogue")["pattern"]);
  EXPECT_EQ(json_of("spat code --tbs 16824 --mcs 23 --mcs-table 2 --matrix " SPAT_SOURCE_DIR
                    "/configs/6g/graph.qc")["lifting"],
            192);
}

TEST_F(Transport, AStudyTakesThemWithAPatternThatItFound) {
  write("study.toml", R"(format = 1
iterations = 3
target-bler = 0.1
tolerance = 0.3
guard-bler = "off"
[codes]
block = {k = 40, n = 80}
whole = {tbs = 24, n = 80, rate = 0.3}
[[step]]
command = "optimize"
code = "block"
name = "mine"
[[step]]
command = "compare"
code = "whole"
pattern = "mine"
[[step]]
command = "table"
mcs = [3, 12]
k = [40, 64]
)");
  const auto tasks = json_of("spat run study.toml --out out")["tasks"];
  ASSERT_EQ(tasks.size(), 3);
  EXPECT_EQ(tasks[1]["tbs"], 24);
  EXPECT_EQ(tasks[1]["pattern"]["sent"], tasks[0]["pattern"]["sent"]);
  EXPECT_EQ(tasks[2]["curves"].size(), 4);
}

TEST_F(Transport, TheBufferIsNoLongerThanTheCode) {
  EXPECT_EQ(json_of("spat code --tbs 504 --n 1200 --modulation qpsk --tbs-lbrm 1081512")["ncb"],
            3600);
  EXPECT_EQ(json_of("spat code --k 64 --n 128 --ncb 99999")["ncb"], 550);
}

TEST_F(Transport, AnUnevenBlockIsPaddedAndSaysSo) {
  const std::string command = "spat code --tbs 20000 --n 40000 --modulation qpsk";
  const auto code = json_of(command);
  EXPECT_EQ(code["code_blocks"], 3);
  EXPECT_EQ(code["code_block_k"], 6699);
  EXPECT_EQ(code["padding_bits"], 1);
  EXPECT_THAT(shell(command).out, testing::HasSubstr("padded with 1 zero"));
}

TEST_F(Transport, TransformPrecodingHasItsOwnTables) {
  const auto sizes_of = [&](const std::string& flags) {
    const auto code = json_of("spat code --prbs 4 --mcs-table transform-precoding" + flags);
    return code["modulation"].dump() + " " + code["tbs"].dump() + " " + code["n"].dump();
  };
  EXPECT_EQ(sizes_of(" --mcs 20"), R"("64qam" 2280 3744)");
  EXPECT_EQ(sizes_of(" --mcs 1"), R"("qpsk" 184 1248)");
  EXPECT_EQ(sizes_of(" --mcs 1 --modulation pi/2-BPSK"), R"("bpsk" 184 624)");
  EXPECT_EQ(sizes_of("-low-se --mcs 23"), R"("16qam" 1928 2496)");
  expect_refusal(
      "spat code --prbs 4 --mcs-table transform-precoding --mcs 2 --modulation pi/2-bpsk",
      {"MCS 2 has qpsk"});
}

TEST_F(Transport, BadSizesAndContradictionsNameTheCure) {
  expect_refusal("spat code --tbs 2000000 --mcs 3", {"--tbs", "1573768"});
  expect_refusal("spat code --tbs 1573768 --n 100",
                 {"--n", "too few", "187 code blocks", "3147536"});
  expect_refusal("spat code --tbs 9992 --n 20000 --tbs-lbrm 5000",
                 {"5000 cannot be less", "--ncb"});
  expect_refusal("spat code --k 9000 --n 20000", {"--k", "--tbs"});
  expect_refusal("spat code --k 100 --tbs 100 --n 200", {"--k", "--tbs", "keep one"});
  expect_refusal("spat code --tbs 100 --prbs 2 --mcs 1", {"--tbs", "--prbs", "keep one"});
  expect_refusal("spat code --tbs 100", {"--n, --rate or --mcs"});
  expect_refusal("spat code --tbs 100 --mcs 29", {"--mcs", "0 to 28"});
  expect_refusal("spat code --tbs 100 --mcs 3 --modulation 16qam", {"MCS 3 has qpsk"});
  expect_refusal("spat code --tbs 100 --mcs 3 --rate 0.5", {"--rate", "--mcs", "keep one"});
  expect_refusal("spat code --k 100 --n 200 --mcs 3", {"--n", "--mcs", "keep one"});
  expect_refusal("spat code --k 100 --n 200 --mcs-table 2", {"--mcs-table", "--mcs"});
  expect_refusal("spat code --tbs 100 --n 202 --mcs 3 --layers 2", {"--n", "such as 204"});
  expect_refusal("spat code --tbs 100 --n 200 --layers 5", {"error: --layers", "1 to 4"});
  expect_refusal("spat code --k 100 --n 200 --layers 2", {"--layers", "--tbs"});
  expect_refusal("spat code --tbs 100 --n 200 --symbols 2", {"--symbols", "--prbs"});
  expect_refusal("spat code --prbs 276 --mcs 1", {"--prbs", "275"});
  expect_refusal("spat code --prbs 2", {"--prbs", "--mcs"});
  expect_refusal("spat code --prbs 2 --mcs 1 --symbols 1", {"--symbols", "none for data"});
  expect_refusal("spat code --prbs 2 --mcs 1 --n 100", {"--n", "624"});
  expect_refusal("spat code --prbs 2 --mcs 1 --tb-scaling 0.3", {"--tb-scaling", "0.25"});
  expect_refusal("spat code --tbs 100 --n 200 --tbs-lbrm 50", {"--tbs-lbrm", "100 or more"});
  expect_refusal("spat code --tbs 100 --n 200 --retransmit-n 50", {"--retransmit-n", "version"});
  expect_refusal("spat encode --tbs 100 --n 200 --n-id 3", {"--n-id", "--n-rnti"});
  expect_refusal("spat optimize --tbs 100 --n 200", {"--tbs", "one code block"});
  write("block.toml", "tbs = 100\nn = 200\n");
  expect_refusal("spat predict --config block.toml", {"block.toml:1", "one code block"});
  expect_refusal("spat simulate --tbs 9992 --rate 0.5 --snr 3 --estimator importance",
                 {"--k 5032 --n 9992"});
  write("small.json", shell("spat code --k 64 --n 128 --export pattern").out);
  expect_refusal("spat code --tbs 100 --n 200 --pattern small.json", {"(64,128)", "(116,200)"});
}

}  // namespace
}  // namespace spat::test
