#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <numeric>

#include "host/backend/mpi/cluster.hpp"
#include "host/backend/mpi/local_rank.hpp"
#include "host/backend/mpi/pieces.hpp"
#include "host/backend/mpi/wire.hpp"
#include "spat/error.hpp"

namespace spat::mpi {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// A piece takes this share of the time that is left, so pieces shrink, and all ranks end together.
constexpr double kShareOfTimeLeft = 0.3;
// What rank 0 allows itself for one piece, which is a few times what it takes.
constexpr double kServingSeconds = 1e-4;
// Longer pieces would delay Ctrl-C.
constexpr double kMostSeconds = 0.2;

class Dispatcher final : public Backend {
 public:
  Dispatcher(Transport& transport, BackendSettings settings, Monitor& monitor)
      : transport_(transport), monitor_(monitor), ranks_(transport.ranks()) {
    settings.share = transport.share();
    own_ = choose_backend(settings, monitor);
    local_ = std::make_unique<LocalRank>(*own_);
    enrol(0, own_->capacity(), own_->description());
    offers_f16_ = own_->offers(Precision::kF16);
    for (int rank = 1; rank < transport.ranks(); ++rank) {
      send(rank, {{"settings", settings_json(settings)}});
    }
    for (int missing = transport.ranks() - 1; missing > 0;) {
      if (const std::optional<Message> message = transport.receive()) {
        noting_faults([&] { greet(message->sender, Json::from_msgpack(message->bytes)); });
        --missing;
      } else {
        std::this_thread::sleep_for(std::chrono::microseconds(200));
      }
    }
    throw_any_fault();
  }

  ~Dispatcher() override {
    if (batches_ == 0) {
      return;
    }
    const auto [least, most] = std::ranges::minmax_element(ranks_, {}, &Rank::work_done);
    const double all = std::transform_reduce(ranks_.begin(), ranks_.end(), 0.0, std::plus(),
                                             std::mem_fn(&Rank::work_done));
    monitor_.note(
        fmt::format("{} ranks did {:.1f} to {:.1f} % each, in {} batches of {:.3f} s in all; rank "
                    "0 took {:.3f} s "
                    "for {} pieces, with {} bytes out and {} in",
                    ranks_.size(), 100 * least->work_done / all, 100 * most->work_done / all,
                    batches_, running_.count(), serving_.count(), pieces_, bytes_out_, bytes_in_));
  }

  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;

  [[nodiscard]] std::string name() const override { return own_->name(); }
  [[nodiscard]] std::string description() const override {
    std::vector<std::string> kinds;
    kinds.reserve(hardware_.size());
    for (const auto& [description, count] : hardware_) {
      kinds.push_back(fmt::format("{} rank{} of {}", count, count == 1 ? "" : "s", description));
    }
    return fmt::to_string(fmt::join(kinds, " + "));
  }
  [[nodiscard]] Capacity capacity() const override { return capacity_; }
  [[nodiscard]] bool offers(Precision precision) const override {
    return precision != Precision::kF16 || offers_f16_;
  }

  std::vector<std::string> take_warnings() override { return own_->take_warnings(); }
  [[nodiscard]] GpuWork gpu_work() const override { return own_->gpu_work(); }

  std::vector<Answer> run(std::span<const Job> jobs, const StopFlag* stop) override {
    // The caller's LLRs take longer to send than to decode.
    if (std::ranges::any_of(jobs, [](const Job& job) {
          return std::holds_alternative<ReceivedFrames>(job.input);
        })) {
      return own_->run(jobs, stop);
    }
    const Clock::time_point start = Clock::now();
    stop_ = stop;
    Pieces pieces(jobs);
    for (int depth = 0; depth < kDepth; ++depth) {
      for (int rank = 0; rank < std::ssize(ranks_); ++rank) {
        give(rank, pieces);
      }
    }
    serving_ += Clock::now() - start;
    // Even after a fault, every answer is awaited, so that none is taken for the next batch's.
    while (pending_ > 0) {
      if (stop != nullptr && *stop && !fault_) {
        fault_ = std::make_exception_ptr(Interrupted());
      }
      if (!collect(pieces)) {
        rest(pieces);
      }
    }
    ++batches_;
    running_ += Clock::now() - start;
    throw_any_fault();
    return pieces.finish();
  }

 private:
  /// A rank has its next piece in hand while it runs one.
  static constexpr int kDepth = 2;

  struct Rank {
    std::uint64_t wave = 1;
    /// In edge updates a second, as its last pieces ran.
    double speed = 0;
    double work_done = 0;
    std::deque<Piece> pieces;
    JobWriter writer;
  };

  void enrol(int rank, Capacity capacity, const std::string& description) {
    ranks_[rank].wave = capacity.chunks;
    ranks_[rank].speed = capacity.edge_updates_per_second;
    speed_ += capacity.edge_updates_per_second;
    capacity_.chunks += capacity.chunks;
    capacity_.edge_updates_per_second += capacity.edge_updates_per_second;
    ++hardware_[description];
  }

  void greet(int rank, const Json& reply) {
    if (reply.contains("error")) {
      throw_error(reply, rank);
    }
    enrol(rank, {.chunks = reply.at("chunks"), .edge_updates_per_second = reply.at("speed")},
          reply.at("description"));
    offers_f16_ = offers_f16_ && reply.at("f16");
    pass_on_warnings(rank, reply);
  }

  void pass_on_warnings(int rank, const Json& reply) {
    for (const Json& warning : reply.at("warnings")) {
      monitor_.warn(fmt::format("rank {}: {}", rank, warning.get<std::string>()));
    }
  }

  void send(int rank, const Json& message) {
    Bytes bytes = Json::to_msgpack(message);
    bytes_out_ += bytes.size();
    transport_.send(rank, std::move(bytes));
  }

  void give(int number, Pieces& pieces) {
    if (fault_ || pieces.is_empty()) {
      return;
    }
    Rank& rank = ranks_[number];
    // Rank 0 must get round all ranks while a piece runs. In a batch too small for them all, the
    // time to serve the pieces and the time to run one balance at their geometric mean.
    const double least = std::min(kServingSeconds * static_cast<double>(ranks_.size()),
                                  std::sqrt(kServingSeconds * pieces.work_left() / rank.speed));
    const double seconds =
        std::max(std::min(kShareOfTimeLeft * pieces.work_left() / speed_, kMostSeconds), least);
    const Piece& piece = rank.pieces.emplace_back(pieces.take(seconds * rank.speed, rank.wave));
    ++pending_;
    ++pieces_;
    if (number == 0) {
      std::vector<Job> jobs;
      std::ranges::transform(piece.slices, std::back_inserter(jobs), &Slice::part);
      local_results_.push_back(local_->start(std::move(jobs), stop_));
      return;
    }
    Json jobs = Json::array();
    for (const Slice& slice : piece.slices) {
      jobs.push_back(rank.writer.write(slice.part));
    }
    send(number, {{"jobs", std::move(jobs)}});
  }

  Result result_of(const Message& message) {
    const Json reply = Json::from_msgpack(message.bytes);
    if (reply.contains("error")) {
      throw_error(reply, message.sender);
    }
    pass_on_warnings(message.sender, reply);
    Result result{.seconds = reply.at("seconds")};
    std::ranges::transform(reply.at("answers"), std::back_inserter(result.answers), answer_from);
    return result;
  }

  /// Takes in one finished piece, if there is one, and hands its rank another.
  bool collect(Pieces& pieces) {
    const bool is_local = !local_results_.empty() &&
                          local_results_.front().wait_for(Seconds(0)) == std::future_status::ready;
    const std::optional<Message> message = is_local ? std::nullopt : transport_.receive();
    if (!is_local && !message) {
      return false;
    }
    const Clock::time_point start = Clock::now();
    const int number = message ? message->sender : 0;
    Rank& rank = ranks_[number];
    const Piece piece = std::move(rank.pieces.front());
    rank.pieces.pop_front();
    --pending_;
    noting_faults([&] {
      Result result = message ? result_of(*message) : local_results_.front().get();
      // A brief piece says little of the speed.
      const double change =
          (piece.work - rank.speed * result.seconds) / (result.seconds + kMostSeconds / 4);
      rank.speed += change;
      speed_ += change;
      rank.work_done += piece.work;
      pieces.add(piece, std::move(result.answers));
    });
    if (message) {
      bytes_in_ += message->bytes.size();
    } else {
      local_results_.pop_front();
    }
    give(number, pieces);
    serving_ += Clock::now() - start;
    return true;
  }

  /// Leaves the core to rank 0's own work, for no longer than the ranks have work in hand.
  void rest(const Pieces& pieces) {
    if (local_results_.empty()) {
      std::this_thread::yield();
      return;
    }
    local_results_.front().wait_for(
        Seconds(std::clamp(0.05 * pieces.work_left() / speed_, 3e-4, 2e-3)));
  }

  template <class Body>
  void noting_faults(const Body& body) {
    try {
      body();
    } catch (const std::exception&) {
      fault_ = fault_ ? fault_ : std::current_exception();
    }
  }

  void throw_any_fault() {
    if (fault_) {
      std::rethrow_exception(std::exchange(fault_, nullptr));
    }
  }

  Transport& transport_;
  Monitor& monitor_;
  std::unique_ptr<Backend> own_;
  std::unique_ptr<LocalRank> local_;
  std::deque<std::future<Result>> local_results_;
  std::vector<Rank> ranks_;
  std::map<std::string, int> hardware_;
  Capacity capacity_{.chunks = 0};
  bool offers_f16_ = false;
  double speed_ = 0;
  int pending_ = 0;
  std::exception_ptr fault_;
  /// Of the batch in hand.
  const StopFlag* stop_ = nullptr;

  std::uint64_t batches_ = 0;
  std::uint64_t pieces_ = 0;
  std::uint64_t bytes_out_ = 0;
  std::uint64_t bytes_in_ = 0;
  Seconds running_{};
  Seconds serving_{};
};

}  // namespace

std::unique_ptr<Backend> make_cluster_backend(Transport& transport, BackendSettings settings,
                                              Monitor& monitor) {
  return std::make_unique<Dispatcher>(transport, std::move(settings), monitor);
}

}  // namespace spat::mpi
