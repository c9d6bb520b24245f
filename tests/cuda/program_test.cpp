// The program on two GPUs: a copy of it that is linked with the emulator.

#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

using EmulatedProgram = ProgramTest;

TEST_F(EmulatedProgram, DevicesListsEachGpu) {
  EXPECT_THAT(shell("spat_emulated_program devices").out,
              HasSubstr("cuda      1         Cramped emulated GPU, sm_90; the default\n"));
}

TEST_F(EmulatedProgram, AutoTakesEveryGpuAndDevicesPicksSome) {
  const std::string simulate =
      "spat_emulated_program simulate --k 64 --n 128 --snr 2 --max-errors 100 --rule min-sum "
      "--precision f16 --iterations 2 ";
  const auto both = json_of(simulate);
  const auto one = json_of(simulate + "--devices 1");
  EXPECT_EQ(both["backend"], "cuda");
  EXPECT_THAT(both["hardware"], HasSubstr(" + "));
  EXPECT_EQ(one["hardware"], "Cramped emulated GPU, sm_90");
  EXPECT_EQ(both["points"], one["points"]);
  expect_refusal(simulate + "--devices 0,2", {"--devices", "no GPU 2"});
}

TEST_F(EmulatedProgram, BenchTimesTheGpuAndTheCpu) {
  std::vector<std::string> rows;
  const auto result = json_of(
      "spat_emulated_program bench --k 8 --n 24 --seconds 0.001 --devices 0 --gpu-kernels general");
  for (const auto& row : result["results"]) {
    rows.push_back(row["backend"].get<std::string>() + " " +
                   row["decoder"]["precision"].get<std::string>());
  }
  EXPECT_THAT(rows, testing::ElementsAre("cuda f32", "cuda f32", "cuda f16", "cuda i16", "cuda i8",
                                         "cpu f32", "cpu f32", "cpu i16", "cpu i8"));
}

TEST_F(EmulatedProgram, BenchWaitsForTheFastKernelWhichLaterRunsFind) {
  const std::string flags = " --k 8 --n 24 --iterations 2 --devices 0";
  const std::string program = "XDG_CACHE_HOME=$PWD spat_emulated_program ";
  EXPECT_EQ(shell(program + "bench --seconds 0.001" + flags).err.find("warning"),
            std::string::npos);
  EXPECT_EQ(shell("ls spat/kernels | wc -l").out, "1\n");
  const std::string simulate = program + "simulate --snr 2 --max-errors 50" + flags;
  EXPECT_EQ(json_of(simulate)["points"], json_of(simulate + " --gpu-kernels general")["points"]);
  expect_refusal(simulate + " --gpu-kernels quick", {"--gpu-kernels", "general"});
}

}  // namespace
}  // namespace spat::test
