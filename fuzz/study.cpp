#include "host/study/study_file.hpp"

#include "fuzz/target.hpp"

void spat::fuzz::read(std::string_view text) {
  using enum OptionGroup;
  static const std::vector<Command> kCommands{
      {.name = "simulate", .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kRun}},
      {.name = "optimize", .groups = {kCode, kDecoder, kLink, kTarget, kSearch, kBudget, kRun}},
      {.name = "optimize-family",
       .groups = {kCode, kFamily, kDecoder, kBudget, kRun},
       .list_options = {"k", "n"}},
      {.name = "compare", .groups = {kCode, kBaseline, kDecoder, kTarget, kRun}}};
  Options flags;
  flags.set("quick", {.text = text.size() % 2 == 0 ? "true" : "false", .origin = "--quick"});
  read_study(File(text).path(), flags, kCommands);
}
