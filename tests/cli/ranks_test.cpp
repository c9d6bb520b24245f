#include <fmt/format.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <thread>

#include "host/backend/mpi/launch.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

class Ranks : public ProgramTest {
 protected:
  void SetUp() override {
    if (shell("command -v mpirun").status != 0 ||
        shell(on(2) + "spat --version").err.find("has no MPI") != std::string::npos) {
      GTEST_SKIP() << "this machine or this build has no Open MPI";
    }
  }

  /// In a container, the user is often root. tests/support/slow_exit.cpp explains the signal.
  static std::string on(int ranks) {
    return fmt::format("env --ignore-signal=PIPE mpirun --allow-run-as-root --oversubscribe -n {} ",
                       ranks);
  }

  static nlohmann::json without_hardware(nlohmann::json result) {
    result.erase("hardware");
    return result;
  }
};

TEST_F(Ranks, AnyNumberGivesTheResultOfOneProcess) {
  for (const std::string command :
       {"spat simulate --k 64 --n 128 --snr 0,3 --max-errors 500 "
        "--max-frames 5e4 --retransmit 2 --backend cpu",
        "spat simulate --prbs 24 --mcs 16 --ebn0 8 --retransmit 2 --rule min-sum --precision i8 "
        "--iterations 4 --max-frames 400 --backend cpu",
        "spat floor --k 16 --n 40 --modulation 16qam --snr 13 --max-frames 1e5 --backend cpu",
        "spat optimize --k 16 --n 40 --iterations 4 --target-bler 0.05 "
        "--tolerance 0.1 --max-frames 4000 --backend cpu"}) {
    const auto alone = without_hardware(json_of(command));
    for (const int ranks : {1, 2, 3}) {
      const auto shared = json_of(on(ranks) + command);
      EXPECT_EQ(without_hardware(shared), alone) << ranks;
      EXPECT_EQ(shared["hardware"].get<std::string>().find("rank") != std::string::npos, ranks > 1);
    }
  }
}

TEST_F(Ranks, TheStatusIs0WhenMpirunLosesItsRaceAtTheEnd) {
  EXPECT_EQ(shell("LD_PRELOAD='" SPAT_PROGRAM_DIR "/tests/libspat_slow_exit.so' " + on(2) +
                  "env -u LD_PRELOAD spat simulate --k 8 --n 24 --snr 1 --max-frames 64")
                .status,
            0);
}

TEST_F(Ranks, BadInputIsReportedOnce) {
  const Outcome outcome = shell(on(2) + "spat simulate --k 64 --n 128 --snr x");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("--snr"));
  EXPECT_EQ(outcome.err.find("--snr"), outcome.err.rfind("--snr"));
}

TEST_F(Ranks, AJobWhoseRankDiesFailsAndThenResumes) {
  using namespace std::chrono_literals;
  const std::string command =
      "spat simulate --k 64 --n 128 --snr 4 --max-errors 0 --backend cpu --threads 1 --json "
      "--max-frames ";
  write("rank", "echo $$ > pid$OMPI_COMM_WORLD_RANK; exec \"$@\"");
  const pid_t job = start("exec " + on(2) + "sh rank " + command + "1e12 --out out");
  for (int patience = 6000;
       patience > 0 && read("out/results.sqlite").find("\"total\"") == std::string::npos;
       --patience) {
    std::this_thread::sleep_for(10ms);
  }
  std::this_thread::sleep_for(200ms);
  kill(std::stoi(read("pid1")), SIGKILL);
  EXPECT_GT(finish(job).status, 0);

  // With a limit of 1e12 the run could not end first. Now it goes a little past what is stored.
  const std::string store = read("out/results.sqlite");
  std::uint64_t stored = 0;
  constexpr std::string_view kMark = "\"total\":[";
  for (std::size_t at = store.find(kMark); at != std::string::npos;
       at = store.find(kMark, at + 1)) {
    stored = std::max<std::uint64_t>(stored, std::stoull(store.substr(at + kMark.size(), 20)));
  }
  const std::string limit = std::to_string(stored + 100'000);
  const Outcome resumed = shell(on(2) + command + limit + " --out out");
  EXPECT_THAT(resumed.err, HasSubstr("came from the store"));
  EXPECT_EQ(resumed.json()["points"], shell(command + limit).json()["points"]);
}

TEST_F(Ranks, CtrlCOnEveryRankEndsALongDecoding) {
  write("rank", "echo $$ > pid$OMPI_COMM_WORLD_RANK; exec \"$@\"");
  const pid_t job =
      start("exec " + on(2) +
            "sh rank spat simulate --k 8448 --n 25344 --iterations 10000 --snr -3 --backend cpu");
  for (int patience = 6000; patience > 0 && read(".out").find("BLER") == std::string::npos;
       --patience) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  kill(std::stoi(read("pid1")), SIGINT);
  kill(std::stoi(read("pid0")), SIGINT);
  const Outcome outcome = finish(job);
  EXPECT_EQ(outcome.status, 130);
  EXPECT_THAT(outcome.err, HasSubstr("interrupted after"));
}

using Launchers = ProgramTest;

TEST_F(Launchers, RanksThatCannotShareTheWorkAreRefused) {
  const std::string command = " spat simulate --k 8 --n 24 --snr 1 --max-frames 64";
  for (const std::string launch :
       {"PMI_RANK=1 PMI_SIZE=4", "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4"}) {
    expect_refusal(launch + command, {launch.substr(launch.find(' ') + 1), "SPAT_MPI=off"});
    EXPECT_EQ(shell(fmt::format("SPAT_MPI=off {}{}", launch, command)).status, 0);
  }
  // A batch script is no rank, and neither is a process that a launcher started alone.
  EXPECT_EQ(shell("SLURM_NTASKS=4 SLURM_PROCID=0" + command).status, 0);
  EXPECT_EQ(shell("PMI_SIZE=1 SLURM_STEP_NUM_TASKS=4" + command).status, 0);
}

/// Exits with 1 if a rank on one core, with these variables, gets its parent's cores back.
[[noreturn]] void exit_with_unbinding(std::initializer_list<const char*> variables) {
  cpu_set_t cores{};
  CPU_SET(sched_getcpu(), &cores);
  sched_setaffinity(0, sizeof(cores), &cores);
  for (const char* const name : variables) {
    setenv(name, "1", 1);
  }
  mpi::undo_default_binding();
  sched_getaffinity(0, sizeof(cores), &cores);
  _exit(CPU_COUNT(&cores) > 1 ? 1 : 0);
}

TEST_F(Launchers, TheDefaultBindingOfOpenMpi4And5IsUndone) {
  if (shell("nproc").out == "1\n") {
    GTEST_SKIP() << "this needs two cores";
  }
  const auto is_undone = [](std::initializer_list<const char*> variables) {
    const pid_t rank = fork();
    if (rank == 0) {
      exit_with_unbinding(variables);
    }
    int status = 0;
    waitpid(rank, &status, 0);
    return status != 0;
  };
  EXPECT_TRUE(is_undone({"OMPI_MCA_orte_bound_at_launch"}));
  EXPECT_TRUE(is_undone({"PRTE_LAUNCHED"}));
  EXPECT_FALSE(is_undone({}));
  EXPECT_FALSE(is_undone({"OMPI_MCA_orte_bound_at_launch", "OMPI_MCA_hwloc_base_binding_policy"}));
  EXPECT_FALSE(is_undone({"PRTE_LAUNCHED", "PRTE_MCA_hwloc_default_binding_policy"}));
}

}  // namespace
}  // namespace spat::test
