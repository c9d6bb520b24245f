// scripts/gpu-check must fail wherever a GPU's check did less than it claims. Here it runs in a
// bundle whose programs and tools are scripts.

#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

class GpuCheck : public ProgramTest {
 protected:
  GpuCheck() {
    std::filesystem::create_directories(folder / "scripts");
    std::filesystem::copy(SPAT_SOURCE_DIR "/scripts/gpu-check", folder / "scripts");
    write("bin/spat", R"(#!/bin/sh
      case $1 in
        bench) echo '[{"backend":"cuda","n":128,"fast_kernel_share":'${SHARE:-1.0}'}]' ;;
        optimize) echo '  "gain_db": '${GAIN:-0.3}, ;;
      esac
      echo "${NOTE:-fast kernels did 100 % of the work}" >&2)");
    write("bin/spat_cuda_tests", "#!/bin/sh\necho \"${TESTS:-[  PASSED  ] 3 tests.}\"");
    write("bin/compute-sanitizer", "#!/bin/sh\nshift 6; \"$@\"; exit ${RACES:-0}");
    write("bin/ncu", "#!/bin/sh\necho \"${PROFILE:-  Duration  ms 20}\"");
  }

  [[nodiscard]] Outcome check(const std::string& variables, const std::string& parts) const {
    return shell("chmod +x bin/*; rm -rf out; PATH=$PWD/bin:$PATH " + variables +
                 " scripts/gpu-check --out out " + parts);
  }

  void expect_failure(const std::string& variables, const char* part, const char* cause) const {
    EXPECT_EQ(check(variables, part).status, 1) << variables;
    EXPECT_THAT(read("out/summary.txt"), HasSubstr(std::string("FAILED: ") + cause)) << variables;
  }
};

TEST_F(GpuCheck, PassesWhereAllRanAndKeepsItsFiles) {
  const Outcome outcome = check("", "");
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  EXPECT_THAT(read("out/bench-fast.json"), HasSubstr("fast_kernel_share"));
  EXPECT_THAT(read("out/summary.txt"), HasSubstr("profile, f16 on (2048,4096)"));
  expect_refusal("scripts/gpu-check --out out speed", {"speed.log exists"});
  expect_refusal("scripts/gpu-check sped", {"sped", "Usage"});
}

TEST_F(GpuCheck, FailsOnASkipAFallBackOrAnEmptyStep) {
  expect_failure("TESTS='[  PASSED  ] 3 tests. [  SKIPPED ] 1 test'", "correctness", "a test was");
  expect_failure("TESTS='[  PASSED  ] 0 tests.'", "correctness", "no test ran");
  expect_failure("RACES=1", "correctness", "status");
  expect_failure("NOTE='GPU 0 uses the slower general kernels'", "speed", "GPU 0 uses the slower");
  expect_failure("SHARE=0.0", "speed", "a row ran on the general kernels");
  expect_failure("NOTE='fast kernels did 9 % of it'", "search", "the general kernels did much");
  expect_failure("GAIN=0.2", "search", "the gain is 0.200 dB, under 0.25");
  expect_failure("GAIN=null", "search", "the gain is 0.000 dB");
  expect_failure("PROFILE='No kernels were profiled.'", "profile", "ncu profiled no kernel");
}

}  // namespace
}  // namespace spat::test
