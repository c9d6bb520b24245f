#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sqlite3.h>
#include <sys/resource.h>

#include <chrono>
#include <csignal>
#include <thread>
#include <tuple>

#include "host/store/database.hpp"
#include "host/store/store.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;
using testing::Not;
using namespace std::chrono_literals;

constexpr const char* kStore = "out/results.sqlite";

// NOLINTNEXTLINE(modernize-avoid-variadic-functions): the type of fcntl
int fcntl_without_locks(int /*file*/, int /*command*/, ...) {
  errno = ENOSYS;
  return -1;
}

/// While it lives, this process cannot write past the first `bytes` of any file.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{.rlim_cur = bytes, .rlim_max = before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::ignore = std::signal(SIGXFSZ, handler_);
  }
  FileSizeLimit(const FileSizeLimit&) = delete;
  FileSizeLimit& operator=(const FileSizeLimit&) = delete;

 private:
  void (*handler_)(int);
  rlimit before_{};
};

class StoreTest : public ProgramTest {
 protected:
  std::vector<Database::Row> query(std::string_view sql) {
    return Database(folder / kStore).run(sql);
  }

  /// Makes the store from a dump in this folder.
  void restore(const char* name) {
    std::filesystem::create_directory(folder / "out");
    const std::string dump =
        read_text_file(std::filesystem::path(SPAT_SOURCE_DIR) / "tests/study" / name);
    for (const std::string_view statement : split(dump, "\n")) {
      if (!statement.starts_with("--")) {
        query(statement);
      }
    }
  }

  [[nodiscard]] static std::string sweep(const std::string& flags) {
    return "spat simulate --k 64 --n 128 --snr 2,3 --max-errors 0 --max-frames 5000 --json " +
           flags;
  }

  /// How many frames the log says came from the store.
  [[nodiscard]] static std::uint64_t reused(const Outcome& outcome) {
    const std::size_t end = outcome.err.find("frames came from the store");
    return end == std::string::npos
               ? 0
               : std::stoull(outcome.err.substr(outcome.err.rfind("; ", end) + 2));
  }

  void wait_for_a_checkpoint() {
    const auto has_one = [&] {
      return std::filesystem::exists(folder / kStore) &&
             !query("SELECT 1 FROM sqlite_master").empty() &&
             !query("SELECT 1 FROM checkpoints").empty();
    };
    for (int tries = 0; tries < 6000 && !has_one(); ++tries) {
      std::this_thread::sleep_for(10ms);
    }
  }

  /// The command must take some seconds on one thread.
  void expect_to_survive_kills(const std::string& command) {
    const std::string stored = "exec " + command + " --json --backend cpu --threads 1 --out out";
    int killed = 0;
    for_random_cases(4, [&](Random& random) {
      const pid_t process = start(stored);
      // The first may strike while the store is made, and the second strikes work that it holds.
      if (killed == 1) {
        wait_for_a_checkpoint();
      }
      std::this_thread::sleep_for(1ms * random_int(random, 0, killed < 2 ? 40 : 700));
      kill(process, SIGKILL);
      killed += finish(process).status == -1 ? 1 : 0;
      return std::string();
    });
    EXPECT_GE(killed, 2);
    const Outcome resumed = shell(command + " --json --backend cpu --threads 3 --out out");
    ASSERT_EQ(resumed.status, 0) << resumed.err;
    EXPECT_GT(reused(resumed), 0U);
    EXPECT_EQ(resumed.json(), json_of(command + " --backend cpu --threads 3"));
  }

  /// Expects a refusal from a writer and from a reader, which leave the file as it is.
  void expect_refused_store(std::initializer_list<std::string> words) {
    const std::string before = read(kStore);
    expect_refusal(sweep("--out out --report"), words);
    expect_refusal("spat report out", words);
    EXPECT_EQ(read(kStore), before);
  }
};

TEST_F(StoreTest, AKilledSweepResumesToTheSameCounts) {
  expect_to_survive_kills(
      "spat simulate --k 64 --n 128 --snr 2:1:5 --max-frames 1500001 --max-errors 3e4");
}

TEST_F(StoreTest, AKilledSearchResumesToTheSamePattern) {
  expect_to_survive_kills(
      "spat optimize --k 64 --n 128 --target-bler 1e-2 --max-frames 15001 --tolerance 0.05");
}

TEST_F(StoreTest, ARerunOfAnyCommandSimulatesNothing) {
  for (const std::string command :
       {"convergence --snr 3 --max-errors 500", "operating-point --target-bler 0.1",
        "operating-point --target-bler 0.1,0.2 --iterations 2,3 --early-stop",
        "optimize --target-bler 0.1 --tolerance 0.2 --evaluator grid --max-frames 100"}) {
    const std::string line = "spat " + command + " --k 8 --n 16 --json";
    const Outcome first = shell(line + " --out out");
    const Outcome again = shell(line + " --out out");
    EXPECT_THAT(again.err, HasSubstr(fmt::format("{0} of {0} frames", reused(again)))) << command;
    EXPECT_EQ(first.out, again.out);
    EXPECT_EQ(first.out, shell(line).out);
  }
}

TEST_F(StoreTest, MoreFramesAddOnlyTheMissingOnes) {
  EXPECT_EQ(reused(shell(sweep("--out out"))), 0U);
  const Outcome more = shell(sweep("--out out --max-frames 9000 --snr 2,3,4"));
  // The last, partial chunk of each point is done again.
  EXPECT_EQ(reused(more), 2U * 4096);
  EXPECT_EQ(more.out, shell(sweep("--max-frames 9000 --snr 2,3,4")).out);
}

TEST_F(StoreTest, ChangedSettingsNeverMixWithOldCounts) {
  ASSERT_EQ(shell(sweep("--out out")).status, 0);
  for (const std::string change :
       {"--seed 2", "--snr 2.000001", "--k 63", "--n 129", "--rv 1", "--lifting 12",
        "--base-graph 1", "--puncture-blocks 1", "--iterations 9", "--early-stop", "--rule min-sum",
        "--rule offset-min-sum", "--rule offset-min-sum --offset 0.4", "--rule normalized-min-sum",
        "--rule normalized-min-sum --scale 0.8", "--schedule layered",
        "--schedule layered --layer-order 1"}) {
    const Outcome outcome = shell(sweep("--out out " + change));
    EXPECT_EQ(outcome.status, 0) << change;
    EXPECT_EQ(reused(outcome), 0U) << change;
  }
}

TEST_F(StoreTest, AFullDiskCostsNeitherTheOutputNorWhatIsStored) {
  ASSERT_EQ(shell(sweep("--out out")).status, 0);
  const std::string many = "--snr 0:0.05:4 --max-frames 100";
  // The shell counts in blocks of 512 bytes, or of 1024.
  const Outcome full = shell(
      fmt::format("ulimit -f $(({} / 1024)); {}", read(kStore).size(), sweep("--out out " + many)) +
      " | grep -c bler_high");
  EXPECT_EQ(full.out, "1\n");
  EXPECT_THAT(full.err, testing::ContainsRegex("error: .*(disk space|too large)"));
  EXPECT_EQ(reused(shell(sweep("--out out"))), 10'000U);

  const Outcome stuck = shell("ulimit -f 8; " + sweep("--out out --seed 2"));
  EXPECT_EQ(stuck.status, 1);
  EXPECT_THAT(stuck.err, HasSubstr("free some disk space"));
  EXPECT_EQ(shell("spat report out").status, 0);
}

TEST_F(StoreTest, TheWorkGoesOnWhileAFailedWriteCannotBeUndone) {
  const std::filesystem::path file = folder / "results.sqlite";
  const Series series{.system = System(standard_code({.k = 64, .n = 128}), {})};
  Monitor monitor;
  Store store(folder, monitor);
  const StoredSeries stored_series = store.open(series);
  stored_series.keep({.counts = {.frames = 64}}, /*lasting=*/true);
  store.flush();
  {
    // There is room for SQLite's journal, and none for putting the later pages back.
    const FileSizeLimit limit(std::filesystem::file_size(file) / 2);
    stored_series.keep({.counts = {.frames = 128}}, /*lasting=*/true);
    ASSERT_THROW(store.flush(), std::runtime_error);
    ASSERT_THROW(Database(file).run("SELECT 1 FROM series"), std::runtime_error);
    EXPECT_THAT(store.open(series).checkpoints, testing::SizeIs(1));
    EXPECT_THAT(store.journal({&series.system, 1}, "").entries, testing::IsEmpty());
  }
  store.flush();
  EXPECT_THAT(store.open(series).checkpoints, testing::SizeIs(2));
}

TEST_F(StoreTest, AnUnwritableFolderIsRefusedBeforeTheWork) {
  // Not even root may write here.
  expect_refusal(sweep("--max-frames 1e15 --out /proc"), {"/proc", "--out"});
  std::filesystem::create_directories(folder / kStore);
  expect_refusal(sweep("--max-frames 1e15 --out out"), {kStore, "writable"});
}

TEST_F(StoreTest, ADamagedStoreIsRefusedAndLeftAlone) {
  ASSERT_EQ(shell(sweep("--out out")).status, 0);
  const std::string sound = read(kStore);
  for (const std::string& bytes : {std::string("my notes"), sound.substr(0, sound.size() / 2),
                                   sound.substr(0, 4096) + std::string(sound.size() - 4096, 'x')}) {
    write(kStore, bytes);
    expect_refused_store({kStore, "damaged", "move it aside"});
  }
  // SQLite itself cannot see a wrong digit.
  write(kStore, sound);
  query("UPDATE checkpoints SET counts = replace(counts, '[5000,', '[5001,')");
  query("UPDATE results SET result = replace(result, '5000', '5001')");
  expect_refused_store({"damaged", "digest"});

  std::filesystem::remove(folder / kStore);
  query("CREATE TABLE recipes (name)");
  expect_refused_store({"another program's"});
}

TEST_F(StoreTest, ANewerStoreIsRefusedAndLeftAlone) {
  ASSERT_EQ(shell(sweep("--out out")).status, 0);
  query("PRAGMA user_version = 2");
  expect_refused_store({kStore, "newer version", "update spat"});
}

TEST_F(StoreTest, ProcessesMayShareAFolder) {
  const std::string command = sweep("--max-frames 2e5 --out out --report");
  const Outcome all = shell(
      fmt::format("{0} >a & a=$!; {0} >b & b=$!; {0} --seed 2 >c && wait $a && wait $b", command));
  ASSERT_EQ(all.status, 0) << all.err;
  EXPECT_THAT(all.err, Not(HasSubstr("warning")));
  EXPECT_EQ(read("a"), read("b"));
  EXPECT_EQ(reused(shell(command)), 400'000U);
  EXPECT_EQ(reused(shell(command + " --seed 2")), 400'000U);
  EXPECT_EQ(shell("ls -A out").out, "curve-2.csv\ncurve.csv\nreport\nresults.sqlite\n");
}

TEST_F(StoreTest, NewWorkStartsWhileTheFileIsBusy) {
  Monitor monitor;
  Store store(folder, monitor);
  Database other(folder / "results.sqlite");
  other.run("BEGIN EXCLUSIVE");
  const Series series{.system = System(standard_code({.k = 64, .n = 128}), {})};
  const StoredSeries stored_series = store.open(series);
  EXPECT_THAT(stored_series.checkpoints, testing::IsEmpty());
  other.run("COMMIT");

  stored_series.keep({.counts = {.frames = 64}}, /*lasting=*/true);
  store.flush();
  EXPECT_THAT(store.open(series).checkpoints, testing::SizeIs(1));
}

TEST_F(StoreTest, AFileSystemWithoutLocksIsNamedAsTheCause) {
  sqlite3_vfs* const files = sqlite3_vfs_find(nullptr);
  Monitor silence;
  std::filesystem::create_directory(folder / "out");
  files->xSetSystemCall(files, "fcntl", reinterpret_cast<sqlite3_syscall_ptr>(fcntl_without_locks));
  EXPECT_THAT([&] { Store(folder / "out", silence); },
              refuses("does not lock files", "local disk", "flock"));
  files->xSetSystemCall(files, "fcntl", nullptr);
}

TEST_F(StoreTest, AResultOfAnUnknownKindIsNotLeftOutInSilence) {
  Monitor monitor;
  Store(folder, monitor)
      .keep_result("{}", {.label = "5g", .json = R"({"command": "newer"})"}, true);
  expect_refusal("spat report .", {"newer", "update spat"});
}

TEST_F(StoreTest, AStoreOfFormat1StillOpens) {
  restore("store-format-1.sql");
  EXPECT_EQ(shell("spat report out").status, 0);
  EXPECT_THAT(read("out/report/index.html"), HasSubstr("offset-min-sum (offset 0.5), layered"));
}

TEST_F(StoreTest, TheEarlierDecodersResultsAreReportedWholeAndKeptApart) {
  restore("store-model-1.sql");
  const auto stored = query("SELECT * FROM results");
  const std::string command =
      "spat simulate --k 16 --n 32 --iterations 3 --snr 7 --max-frames 4e4 --out out --report";
  EXPECT_EQ(reused(shell(command)), 0U);
  EXPECT_EQ(reused(shell(command)), 40'000U);
  EXPECT_EQ(query("SELECT * FROM results WHERE id <= 4"), stored);

  const std::string earlier =
      read("out/report/16-32-earlier-decoder-bler-spa-flooding-3-iterations.csv");
  const std::string newer = read("out/report/16-32-bler-spa-flooding-3-iterations.csv");
  EXPECT_THAT(earlier, testing::AllOf(HasSubstr(",30000,"), HasSubstr("first-bits"),
                                      HasSubstr("searched"), Not(HasSubstr(",40000,"))));
  EXPECT_THAT(newer, testing::AllOf(HasSubstr(",40000,"), Not(HasSubstr(",30000,"))));
  EXPECT_THAT(read("out/report/gains-earlier-decoder.csv"), HasSubstr("searched"));
  EXPECT_THAT(read("out/report/16-32-16qam-awgn-earlier-decoder-paired-gains.csv"),
              HasSubstr("step 0.25"));
  EXPECT_THAT(read("out/report/index.html"), HasSubstr("from an earlier decoder"));
}

// Keys hash the settings' text, so a change to it would strand what users have stored.
TEST_F(StoreTest, TheTextOfASeriesStaysAsItIs) {
  restore("store-format-1.sql");
  ASSERT_EQ(shell("spat convergence --k 8 --n 24 --snr 1.5 --iterations 2 --max-frames 100 "
                  "--rule offset-min-sum --schedule layered --out out")
                .status,
            0);
  EXPECT_THAT(query(R"(SELECT replace(settings, '"model":1', '"model":3') FROM series)"),
              testing::AllOf(
                  testing::SizeIs(2),
                  testing::Each(query("SELECT settings FROM series ORDER BY rowid DESC").front())));
}

TEST_F(StoreTest, TheFirstSamplersFiguresOpenAsTheLowerBoundsThatTheyAre) {
  restore("store-sampler-1.sql");
  ASSERT_EQ(shell("spat report out").status, 0);
  const std::string curve = shell("cat out/report/*-bler-*.csv").out;
  // Plain counts give 1.3e-6 at 4 dB, where that sampler vouched for 9.7e-8. At 0 dB it counted.
  EXPECT_THAT(curve, testing::ContainsRegex(",4\\.0,.*,8\\.[0-9]+e-08,8\\.[0-9]+e-08,,.*,false,"));
  EXPECT_THAT(curve, testing::ContainsRegex(",0\\.0,[^\n]*,true,"));
  EXPECT_THAT(read("out/report/summary.tex"), testing::HasSubstr("at least"));
}

}  // namespace
}  // namespace spat::test
