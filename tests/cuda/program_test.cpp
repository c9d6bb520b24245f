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

TEST_F(EmulatedProgram, ASearchThatWaitsForFastKernelsCompilesFewAndSaysThatTheyRan) {
  const Outcome search = shell(
      "XDG_CACHE_HOME=$PWD spat_emulated_program optimize --k 12 --n 24 --iterations 2 --devices 0 "
      "--gpu-kernels fast --target-bler 0.1 --tolerance 0.25 --max-frames 256 --guard-bler off");
  EXPECT_EQ(search.status, 0) << search.err;
  EXPECT_THAT(search.err, HasSubstr("fast kernels did 100 %"));
  EXPECT_LE(std::stoi(shell("ls spat/kernels | wc -l").out), 5);
}

TEST_F(EmulatedProgram, BenchAndTheCheckShowAFallBackToTheGeneralKernels) {
  const std::string program = "XDG_CACHE_HOME=$PWD spat_emulated_program ";
  const std::string bench = "bench --seconds 0.001 --k 8 --n 24 --iterations 2 --devices 0";
  // The emulator's compiler needs the assembler.
  write("bin/as", "#!/bin/sh\nexit 1\n");
  const std::string broken = "chmod +x bin/as; PATH=$PWD/bin:$PATH " + program;
  EXPECT_EQ(json_of(broken + bench)["results"][0]["fast_kernel_share"], 0);
  const Outcome check = shell(broken + "devices --check");
  EXPECT_EQ(check.status, 1);
  EXPECT_THAT(check.out, HasSubstr("general kernels"));
  EXPECT_EQ(json_of(program + bench)["results"][0]["fast_kernel_share"], 1);
}

}  // namespace
}  // namespace spat::test
