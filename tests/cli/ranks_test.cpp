#include <fmt/format.h>

#include <chrono>
#include <csignal>
#include <thread>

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

  /// In a container, the user is often root.
  static std::string on(int ranks) {
    return fmt::format("mpirun --allow-run-as-root --oversubscribe -n {} ", ranks);
  }

  static nlohmann::json without_hardware(nlohmann::json result) {
    result.erase("hardware");
    return result;
  }
};

TEST_F(Ranks, AnyNumberGivesTheResultOfOneProcess) {
  for (const std::string command : {"spat simulate --k 64 --n 128 --snr 0,3 --max-errors 500 "
                                    "--max-frames 5e4 --retransmit 2 --backend cpu",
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

}  // namespace
}  // namespace spat::test
