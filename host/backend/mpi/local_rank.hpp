#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>

#include "spat/backend.hpp"

namespace spat::mpi {

struct Result {
  std::vector<Answer> answers;
  double seconds = 0;
};

/// Rank 0's own back end, on a thread, so that rank 0 can serve the others while it works.
class LocalRank {
 public:
  explicit LocalRank(Backend& backend)
      : backend_(backend), thread_([this](const std::stop_token& stop) { work(stop); }) {}

  /// Batches run in the order of these calls.
  std::future<Result> start(std::vector<Job> jobs, const StopFlag* stop) {
    std::packaged_task<Result()> task([this, jobs = std::move(jobs), stop] {
      const auto begin = std::chrono::steady_clock::now();
      Result result{.answers = backend_.run(jobs, stop)};
      result.seconds =
          std::chrono::duration<double>(std::chrono::steady_clock::now() - begin).count();
      return result;
    });
    std::future<Result> result = task.get_future();
    {
      const std::scoped_lock lock(mutex_);
      tasks_.push_back(std::move(task));
    }
    alarm_.notify_one();
    return result;
  }

 private:
  void work(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (alarm_.wait(lock, stop, [&] { return !tasks_.empty(); })) {
      std::packaged_task<Result()> task = std::move(tasks_.front());
      tasks_.pop_front();
      lock.unlock();
      task();
      lock.lock();
    }
  }

  Backend& backend_;
  std::mutex mutex_;
  std::condition_variable_any alarm_;
  std::deque<std::packaged_task<Result()>> tasks_;
  std::jthread thread_;
};

}  // namespace spat::mpi
