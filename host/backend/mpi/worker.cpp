#include <algorithm>
#include <chrono>
#include <nlohmann/json.hpp>
#include <thread>

#include "host/backend/mpi/cluster.hpp"
#include "host/backend/mpi/wire.hpp"

namespace spat::mpi {
namespace {

using Clock = std::chrono::steady_clock;

// MPI's own wait would spin, on a core that rank 0 may need.
Json await_order(Transport& transport) {
  using namespace std::chrono_literals;
  for (const Clock::time_point start = Clock::now();;) {
    if (const std::optional<Message> message = transport.receive()) {
      return Json::from_msgpack(message->bytes);
    }
    if (const Clock::duration idle = Clock::now() - start; idle > 1ms) {
      std::this_thread::sleep_for(std::min<Clock::duration>(idle / 20, 2ms));
    } else {
      std::this_thread::yield();
    }
  }
}

class Worker final : public Monitor {
 public:
  Worker(NodeShare share, const StopFlag* stop) : share_(share), stop_(stop) {}

  Json obey(const Json& order) {
    try {
      return order.contains("settings") ? configure(order.at("settings")) : run(order.at("jobs"));
    } catch (const std::exception&) {
      return error_json();
    }
  }

  void warn(std::string_view message) override { warnings_.emplace_back(message); }

 private:
  Json configure(const Json& json) {
    BackendSettings settings = settings_from(json);
    settings.share = share_;
    warnings_.clear();
    reader_ = {};
    backend_.reset();
    backend_ = choose_backend(settings, *this);
    return {{"description", backend_->description()},
            {"chunks", backend_->capacity().chunks},
            {"speed", backend_->capacity().edge_updates_per_second},
            {"f16", backend_->offers(Precision::kF16)},
            {"warnings", warnings_}};
  }

  Json run(const Json& list) {
    const Clock::time_point start = Clock::now();
    std::vector<Job> jobs;
    for (const Json& job : list) {
      jobs.push_back(reader_.read(job));
    }
    Json answers = Json::array();
    std::ranges::transform(backend_->run(jobs, stop_), std::back_inserter(answers), answer_json);
    return {{"answers", std::move(answers)},
            {"warnings", backend_->take_warnings()},
            {"seconds", std::chrono::duration<double>(Clock::now() - start).count()}};
  }

  NodeShare share_;
  const StopFlag* stop_;
  std::unique_ptr<Backend> backend_;
  JobReader reader_;
  std::vector<std::string> warnings_;
};

}  // namespace

void serve(Transport& transport, const StopFlag* stop) {
  const StopScope scope(stop);
  Worker worker(transport.share(), stop);
  for (Json order = await_order(transport); !order.is_null(); order = await_order(transport)) {
    transport.send(0, Json::to_msgpack(worker.obey(order)));
    transport.flush();
  }
}

void dismiss(Transport& transport) {
  for (int rank = 1; rank < transport.ranks(); ++rank) {
    transport.send(rank, Json::to_msgpack(Json()));
  }
}

}  // namespace spat::mpi
