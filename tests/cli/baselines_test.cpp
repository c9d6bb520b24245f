// What a gain is measured against, and what a search may change.

#include <fmt/format.h>

#include <algorithm>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

class Baselines : public ProgramTest {
 protected:
  static constexpr const char* kRough = " --iterations 3 --target-bler 0.1 --tolerance 0.2 ";

  void export_pattern(const std::string& name, const std::string& flags) const {
    write(name, shell("spat code --export pattern " + flags).out);
  }
  [[nodiscard]] int standard_edges(int k, int n) const {
    return json_of(fmt::format("spat code --k {} --n {}", k, n))["edges"];
  }
  static std::vector<std::string> column(const nlohmann::json& rows, const char* name) {
    std::vector<std::string> cells;
    for (const auto& row : rows) {
      cells.push_back(row[name]);
    }
    return cells;
  }
  static std::vector<int> positions(const nlohmann::json& pattern) {
    std::vector<int> all;
    for (const auto& run : pattern["sent"]) {
      for (int offset = 0; offset < run[1]; ++offset) {
        all.push_back(run[0].get<int>() + offset);
      }
    }
    return all;
  }
};

TEST_F(Baselines, FiveGIsTheStandardsCodeBesideAnyMatrix) {
  write("own.qc", shell("spat code --k 40 --n 80 --lifting 4 --export qc").out);
  export_pattern("own.json", "--matrix own.qc --n 80");
  const auto compare = [&](const std::string& operands) {
    return json_of("spat compare " + operands + kRough);
  };
  const auto over_5g = compare("5g own.json");
  EXPECT_EQ(over_5g["baseline"]["name"], "5g");
  EXPECT_EQ(over_5g["baseline"]["edges"], standard_edges(40, 80));
  EXPECT_NE(over_5g["rival"]["edges"], standard_edges(40, 80));
  EXPECT_EQ(compare("5g original --matrix own.qc --n 80")["gain_db"], over_5g["gain_db"]);
  EXPECT_EQ(compare("own.json 5g")["rival"]["edges"], standard_edges(40, 80));
  EXPECT_EQ(compare("original 5g --matrix own.qc --n 80 --out out --report")["rival"]["edges"],
            standard_edges(40, 80));
  EXPECT_EQ(compare("original own.json")["gain_db"], 0);
  EXPECT_EQ(compare("--pattern own.json")["baseline"]["name"], "original");

  write("long.qc", "6 1 2000\n0 1 2 3 4 5\n");
  expect_refusal("spat compare 5g original --matrix long.qc", {"operand A", "10000", "original"});
}

TEST_F(Baselines, FiveGTakesNothingFromAFile) {
  export_pattern("other.json", "--k 16 --n 40 --base-graph 1 --lifting 3 --layer-order 44,1");
  const std::string flags = std::string(kRough) + "--schedule layered --out out --report ";
  for (const std::string command :
       {"compare 5g other.json", "optimize --pattern other.json --max-frames 300",
        "optimize --pattern other.json --method best --budget-frames 3e4"}) {
    const auto result = json_of(fmt::format("spat {}{}", command, flags));
    EXPECT_EQ(result["baseline"]["edges"], standard_edges(16, 40)) << command;
    EXPECT_EQ(result["baseline"]["order"], "natural") << command;
    EXPECT_THAT(column(result["baselines"], "name"), testing::Contains("5g-reversed")) << command;
  }
  EXPECT_THAT(shell("spat compare 5g other.json --base-graph 1" + flags).out,
              HasSubstr("over 5g on base graph 1 in natural order"));
}

TEST_F(Baselines, UnderHarqFiveGHasItsOwnFirstTransmission) {
  const std::string search =
      std::string("spat optimize --k 16 --n 32 --retransmit 2 --max-frames 300") + kRough;
  const auto result = json_of(search + "--pattern first-bits");
  EXPECT_THAT(column(result["baselines"], "name"), ElementsAre("5g", "start"));
  EXPECT_EQ(result["baseline"]["edges"], json_of(search)["baseline"]["edges"]);
}

TEST_F(Baselines, EveryGainNamesItsLayerOrder) {
  const std::string command =
      "spat compare 5g catalogue --k 384 --n 512 --rule min-sum --schedule layered --iterations 5 "
      "--target-bler 0.02 --tolerance 0.05 --out out --report";
  const auto result = json_of(command);
  const auto& baselines = result["baselines"];
  EXPECT_THAT(column(baselines, "name"),
              ElementsAre("5g", "5g-natural", "5g-reversed", "5g-best-order"));
  EXPECT_THAT(column(baselines, "order"),
              ElementsAre("natural", "natural", "reversed", HasSubstr("rows 6,4,5")));
  EXPECT_EQ(result["gain_db"], baselines[1]["gain_db"]);
  EXPECT_GT(baselines[1]["gain_low"], baselines[2]["gain_high"]);
  EXPECT_GT(baselines[2]["gain_low"], baselines[3]["gain_db"]);
  EXPECT_THAT(shell(command).out,
              AllOf(HasSubstr("over 5g in natural order"), HasSubstr("5g-best-order")));
  EXPECT_THAT(read("out/report/384-512-paired-gains.csv"),
              testing::ContainsRegex("5g-reversed,[^\n]*,reversed,"));

  const auto flagged = json_of(command + " --layer-order reversed");
  EXPECT_THAT(column(flagged["baselines"], "order"), ElementsAre("reversed"));
}

TEST_F(Baselines, ASearchKeepsTheOrderOfSending) {
  write("start.json", R"({"format": 1, "k": 20, "n": 48, "base_graph": 2, "lifting": 4,
                          "sent": [[60, 12], [12, 8], [40, 20], [4, 8]]})");
  const std::vector<int> start = positions(nlohmann::json::parse(read("start.json")));
  const auto sent_after = [&](const std::string& flags) {
    return positions(
        json_of("spat optimize --pattern start.json --modulation 256qam --schedule layered" +
                std::string(kRough) + flags)["pattern"]);
  };
  EXPECT_EQ(sent_after("--method best --vary layers --budget-frames 1e5"), start);
  for (const std::string flags :
       {"--max-frames 1000", "--method best --vary blocks --budget-frames 3e5"}) {
    const std::vector<int> found = sent_after(flags);
    EXPECT_NE(found, start) << flags;
    for (std::size_t place = 0; place < start.size(); ++place) {
      EXPECT_TRUE(found[place] == start[place] || std::ranges::count(found, start[place]) == 0)
          << flags;
    }
  }
}

TEST_F(Baselines, APatternSaysWhatItWasFoundFor) {
  const std::string flags = " --modulation 16qam --rule min-sum --schedule layered --iterations 3 ";
  write("printed.json", shell("spat optimize --k 16 --n 32 --target-bler 0.1 --tolerance 0.3 "
                              "--max-frames 300 --out out --json" +
                              flags)
                            .out);
  for (const std::string file : {"out/pattern.json", "printed.json"}) {
    for (const std::string command : {"simulate --snr 9 --max-frames 64", "decode"}) {
      const std::string start = fmt::format("spat {} --quiet --pattern {}", command, file);
      EXPECT_THAT(shell(start).err,
                  HasSubstr("found for min-sum, layered, 3 iterations (16qam, awgn)"));
      EXPECT_THAT(shell(start + flags + "--channel rayleigh").err, HasSubstr("found for"));
      EXPECT_THAT(shell(start + flags).err, testing::Not(HasSubstr("found for")));
    }
  }
  EXPECT_THAT(shell("spat simulate --k 64 --n 128 --pattern catalogue --modulation 256qam --snr 9 "
                    "--max-frames 64")
                  .err,
              HasSubstr("so this is the 5G pattern"));
  write("odd.json", R"({"format": 1, "k": 8, "n": 24, "base_graph": 2, "lifting": 2,
                        "sent": [[4, 4], [20, 20]], "found_by": {"decoder": "mine"}})");
  EXPECT_EQ(shell("spat simulate --pattern odd.json --snr 1 --max-frames 64 --quiet").err, "");
}

}  // namespace
}  // namespace spat::test
