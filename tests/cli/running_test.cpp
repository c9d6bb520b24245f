// Ctrl-C, memory, and the scripts around the program.

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <chrono>
#include <csignal>
#include <thread>

#include "spat/matrix.hpp"
#include "tests/support/program.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using namespace std::chrono_literals;

class Running : public ProgramTest {
 protected:
  /// In CPU seconds, which other work on the machine does not stretch.
  static double cpu_seconds(pid_t process) {
    clockid_t clock = 0;
    timespec time{};
    clock_getcpuclockid(process, &clock);
    clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }

  /// Sends Ctrl-C after that much work. It must end the command, long before the work would.
  void expect_ctrl_c_to_end(const std::string& command, double after_seconds) const {
    const pid_t process = start("exec " + command);
    rusage usage{};
    int status = 0;
    while (cpu_seconds(process) < after_seconds) {
      ASSERT_EQ(waitpid(process, &status, WNOHANG), 0) << command << read(".err");
      std::this_thread::sleep_for(5ms);
    }
    const double before = cpu_seconds(process);
    kill(process, SIGINT);
    wait4(process, &status, 0, &usage);
    EXPECT_EQ(WEXITSTATUS(status), 130) << command;
    EXPECT_LT(static_cast<double>(usage.ru_utime.tv_sec), before + 1) << command;
  }

  /// A script that stands in for a program.
  void mock(const std::string& name, const std::string& script) const {
    write("bin/" + name, "#!/bin/sh\n" + script + "\n");
    std::filesystem::permissions(folder / "bin" / name, std::filesystem::perms::owner_all);
  }

  void await_file(const std::string& name) const {
    for (int patience = 6000; patience > 0 && !std::filesystem::exists(folder / name); --patience) {
      std::this_thread::sleep_for(10ms);
    }
  }
};

TEST_F(Running, CtrlCEndsALongDecodingOrPrediction) {
  const std::string flags =
      " --k 8448 --n 25344 --iterations 10000 --snr -3 --backend cpu --threads 1";
  expect_ctrl_c_to_end("spat simulate" + flags, 0.3);
  expect_ctrl_c_to_end("spat predict --rule min-sum" + flags, 0.3);
}

TEST_F(Running, CtrlCEndsAMatrixsElimination) {
  // Three ones in each column, at random.
  Matrix matrix{.lifting = 1, .columns = 150'000};
  matrix.rows.resize(matrix.columns / 2);
  for_random_cases(1, [&](Random& random) {
    const int third = matrix.columns / 6;
    for (int one = 0; one < 3 * matrix.columns; ++one) {
      matrix.rows[one % 3 * third + random_int(random, 0, third - 1)].push_back(
          {.column = one / 3, .shift = 0});
    }
    return std::string();
  });
  write("long.alist", format_alist(matrix));
  expect_ctrl_c_to_end("spat code --matrix long.alist", 1);
}

TEST_F(Running, CtrlCEndsAReportAndLeavesTheLastOne) {
  ASSERT_EQ(shell("spat simulate --k 8 --n 24 --snr 1 --max-frames 64 --out out --report").status,
            0);
  const std::string page = read("out/report/index.html");
  mock("gnuplot", fmt::format("touch '{}/plotting'; exec sleep 1000", folder.string()));
  const pid_t process = start("PATH=$PWD/bin:$PATH exec spat report out");
  await_file("plotting");
  kill(process, SIGINT);
  EXPECT_EQ(finish(process).status, 130);
  EXPECT_EQ(read("out/report/index.html"), page);
}

TEST_F(Running, ASecondCtrlCEndsWhatTheFirstLetsFinish) {
  mock("gnuplot", fmt::format("echo $$ > '{}/plotting'; exec sleep 1000", folder.string()));
  const pid_t process = start(
      "PATH=$PWD/bin:$PATH TMPDIR=$PWD exec spat simulate --k 8 --n 24 --snr 30 --max-frames 1e15 "
      "--out out --report");
  await_file("out/results.sqlite");
  kill(process, SIGINT);
  await_file("plotting");
  std::this_thread::sleep_for(100ms);
  kill(process, SIGINT);
  EXPECT_EQ(finish(process).status, 130);
  kill(std::stoi(read("plotting")), SIGKILL);
}

TEST_F(Running, HarqTakesMemoryInProportionToItsTransmissions) {
  const auto peak_with = [&](const std::string& versions) {
    const pid_t process = start(
        "exec spat simulate --k 8448 --n 131072 --snr -40 --max-frames 16 --iterations 1 --backend "
        "cpu --retransmit " +
        versions);
    rusage usage{};
    int status = 0;
    wait4(process, &status, 0, &usage);
    EXPECT_EQ(status, 0);
    return usage.ru_maxrss;
  };
  EXPECT_LT(peak_with("$(printf '2,3,1,0,%.0s' $(seq 7))2,3,1"), 8 * peak_with("2,3,1"));
}

TEST_F(Running, TheSlurmExampleRequeuesItselfBeforeItsTimeLimit) {
  const std::string job =
      "PATH=$PWD/bin:$PATH SLURM_JOB_ID=7 exec sh '" SPAT_SOURCE_DIR "/examples/search.slurm'";
  mock("scontrol", "echo \"$@\" > asked");
  mock("mpirun", "exit 3");
  EXPECT_EQ(shell(job).status, 3);
  EXPECT_EQ(read("asked"), "");

  mock("mpirun", "touch started; until [ -s asked ] || [ ! -e started ]; do sleep 0.05; done");
  const pid_t process = start(job);
  await_file("started");
  kill(process, SIGUSR1);
  static_cast<void>(finish(process));
  EXPECT_EQ(read("asked"), "requeue 7\n");
}

TEST_F(Running, SetupRefusesAReleaseThatLacksItsLibraries) {
  mock("dpkg-query", "echo 'install ok installed'");
  const auto setup = [&](const std::string& release) {
    write("os-release", release);
    return shell("PATH=$PWD/bin:$PATH OS_RELEASE=$PWD/os-release '" SPAT_SOURCE_DIR
                 "/scripts/setup'");
  };
  for (const std::string release : {"ID=ubuntu\nVERSION_ID=22.04\n", "ID=debian\nVERSION_ID=11\n",
                                    "ID=linuxmint\nVERSION_ID=21\nUBUNTU_CODENAME=jammy\n"}) {
    const Outcome outcome = setup(release);
    EXPECT_EQ(outcome.status, 1) << release;
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("Debian 12"), HasSubstr("Ubuntu 24.04")));
  }
  for (const std::string release :
       {"ID=ubuntu\nVERSION_ID=24.04\n", "ID=debian\nVERSION_ID=12\n", "ID=debian\n"}) {
    EXPECT_EQ(setup(release).status, 0) << release;
  }
}

}  // namespace
}  // namespace spat::test
