// The ranks' protocol, with threads for processes. cli/ranks_test.cpp runs it on Open MPI.

#include "host/backend/mpi/cluster.hpp"

#include <deque>
#include <mutex>
#include <thread>

#include "host/backend/mpi/node_share.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

constexpr int kRanks = 3;

struct Post {
  std::mutex mutex;
  std::array<std::deque<mpi::Message>, kRanks> boxes;
  /// What each rank has sent.
  std::array<std::size_t, kRanks> bytes{};
  /// This rank is late with each answer.
  std::atomic<int> slow_rank = -1;
};

class ThreadTransport final : public mpi::Transport {
 public:
  ThreadTransport(Post& post, int rank) : post_(post), rank_(rank) {}

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int ranks() const override { return kRanks; }
  [[nodiscard]] NodeShare share() const override {
    return {.index = rank_, .ranks = kRanks, .cores = 1};
  }
  void flush() override {}

  void send(int rank, mpi::Bytes bytes) override {
    if (rank_ == post_.slow_rank) {
      std::this_thread::sleep_for(std::chrono::milliseconds(700));
    }
    const std::scoped_lock lock(post_.mutex);
    post_.bytes.at(rank_) += bytes.size();
    post_.boxes.at(rank).push_back({.sender = rank_, .bytes = std::move(bytes)});
  }

  std::optional<mpi::Message> receive() override {
    const std::scoped_lock lock(post_.mutex);
    auto& box = post_.boxes.at(rank_);
    if (box.empty()) {
      return std::nullopt;
    }
    mpi::Message message = std::move(box.front());
    box.pop_front();
    return message;
  }

 private:
  Post& post_;
  int rank_;
};

class Cluster : public testing::Test, public Monitor {
 protected:
  Cluster() {
    for (int rank = 1; rank < kRanks; ++rank) {
      workers_.emplace_back([this, rank] {
        ThreadTransport transport(post, rank);
        mpi::serve(transport);
      });
    }
  }
  ~Cluster() override { mpi::dismiss(first_); }

  std::unique_ptr<Backend> make() {
    return mpi::make_cluster_backend(first_, {.kind = BackendKind::kCpu}, *this);
  }

  Post post;

 private:
  ThreadTransport first_{post, 0};
  std::vector<std::jthread> workers_;
};

TEST_F(Cluster, GivesTheAnswersOfOneProcess) {
  const auto cluster = make();
  const auto alone = make_cpu_backend({.threads = 1});
  // More systems than a rank keeps.
  for_random_cases(30, [&](Random& random) -> std::string {
    std::vector<Job> jobs;
    for (int job = 0; job < 30; ++job) {
      const Code code = job % 5 == 0 ? random_matrix_code(random) : random_code(random, 6);
      const Decoder decoder = (job % 3 == 0 ? random_fixed_decoder : random_decoder)(random, code);
      const bool linked = job % 4 == 0;
      jobs.push_back(
          {.system = linked ? on_random_link(random, code, decoder) : System(code, decoder),
           .input = SimulatedFrames{
               .snr_db = 3,
               .noise = {.seed = random(), .stream = 2},
               .first = 640,
               .count = static_cast<std::uint64_t>(random_int(random, 0, 3000)),
               .list_failures = job % 2 == 0,
               .tracking = linked ? Tracking::kNone : static_cast<Tracking>(job % 3)}});
    }
    const auto is_same = [](const Answer& one, const Answer& other) {
      return one.chunks == other.chunks && one.by_iteration == other.by_iteration &&
             one.failed_frames == other.failed_frames;
    };
    return std::ranges::equal(Simulator(*cluster).run(jobs), Simulator(*alone).run(jobs), is_same)
               ? ""
               : "they differ";
  });
  EXPECT_GT(post.bytes[1], 100'000U);
  EXPECT_GT(post.bytes[2], 100'000U);
}

TEST_F(Cluster, ASlowRankGetsLessWork) {
  const auto cluster = make();
  post.slow_rank = 2;
  const Job job{.system = System(standard_code({.k = 64, .n = 128}), {}),
                .input = SimulatedFrames{.snr_db = 3, .count = 2'000'000}};
  EXPECT_EQ(cluster->run_one(job).total().frames, 2'000'000U);
  EXPECT_GT(post.bytes[1], post.bytes[2]);
}

TEST_F(Cluster, AFaultOrAStopLeavesItReadyForTheNextBatch) {
  const auto cluster = make();
  const Job job{.system = System(standard_code({.k = 64, .n = 128}), {.rule = Rule::kMinSum}),
                .input = SimulatedFrames{.snr_db = 3, .count = 30'000}};
  const Answer right = cluster->run_one(job);
  Job impossible = job;
  impossible.system.decoder.precision = Precision::kF16;
  EXPECT_THAT([&] { cluster->run_one(impossible); }, refuses("needs a GPU"));
  const StopFlag stop = true;
  EXPECT_THROW(cluster->run({&job, 1}, &stop), Interrupted);
  EXPECT_EQ(cluster->run_one(job).chunks, right.chunks);
}

TEST(NodeShare, OnlyRanksThatSeeTheSameGpusDivideThem) {
  // Slurm gives the first rank GPUs of its own, and the others the same ones.
  const std::vector<mpi::Resources> node{{.gpus = 1}, {.gpus = 2}, {.gpus = 2}};
  std::vector<std::pair<int, int>> shares;
  for (const int rank : {0, 1, 2}) {
    const NodeShare share = mpi::share_of(node, rank);
    shares.emplace_back(share.index, share.ranks);
  }
  EXPECT_EQ(shares, (std::vector<std::pair<int, int>>{{0, 1}, {0, 2}, {1, 2}}));
}

}  // namespace
}  // namespace spat::test
