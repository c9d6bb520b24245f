// This file is never instrumented: to ThreadSanitizer, a fiber switch must not look like
// synchronization, and only barriers may order the threads of a block.

#include "tests/cuda/emulator/threads.hpp"

#include <algorithm>
#include <array>
#include <boost/context/fiber.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <numeric>
#include <random>
#include <vector>

// Null unless the program is linked with ThreadSanitizer.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {
[[gnu::weak]] void* __tsan_get_current_fiber();
[[gnu::weak]] void* __tsan_create_fiber(unsigned flags);
[[gnu::weak]] void __tsan_switch_to_fiber(void* fiber, unsigned flags);
[[gnu::weak]] void __tsan_acquire(void* token);
[[gnu::weak]] void __tsan_release(void* token);

// Its fake stacks belong to threads, and do not survive fibers.
const char* __asan_default_options() { return "detect_stack_use_after_return=0"; }
const char* __tsan_default_options() { return "halt_on_error=1"; }
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

namespace spat::emulator {

Position position;

namespace {

constexpr std::size_t kStackBytes = std::size_t{256} << 10U;

bool checks_races() { return __tsan_create_fiber != nullptr; }

void release(char& token) {
  if (checks_races()) {
    __tsan_release(&token);
  }
}

void acquire(char& token) {
  if (checks_races()) {
    __tsan_acquire(&token);
  }
}

void announce_switch(void* fiber) {
  if (checks_races()) {
    __tsan_switch_to_fiber(fiber, /*no synchronization*/ 1);
  }
}

[[noreturn]] void fail(const char* fault) {
  static_cast<void>(std::fprintf(stderr, "emulator: %s in block %u\n", fault, position.block.x));
  std::abort();
}

enum class State : std::uint8_t { kReady, kAtBarrier, kDone };

struct Thread {
  boost::context::fiber fiber;
  boost::context::fiber scheduler;
  void* race_fiber = nullptr;
  State state = State::kDone;
  /// At the barrier at which it waits.
  bool vote = false;
  int line = 0;
};

class Scheduler {
 public:
  void run_block(unsigned count, const std::function<void()>& kernel) {
    while (threads_.size() < count) {
      add_thread();
    }
    kernel_ = &kernel;
    host_fiber_ = checks_races() ? __tsan_get_current_fiber() : nullptr;
    order_.resize(count);
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::shuffle(order_, random_);
    for (const unsigned index : order_) {
      threads_[index].state = State::kReady;
    }
    release(start_token_);
    do {
      sweep();
    } while (open_barrier());
    acquire(end_token_);
  }

  bool barrier(bool vote, int line) {
    // A thread that is past this barrier releases the other token, so a slower one does not
    // acquire its later work.
    char& token = barrier_tokens_[barriers_ % 2];
    release(token);
    wait(State::kAtBarrier, vote, line);
    acquire(token);
    return any_vote_;
  }

 private:
  // Fibers are costly under the sanitizers, so each serves block after block.
  void add_thread() {
    Thread& thread = threads_.emplace_back();
    thread.race_fiber = checks_races() ? __tsan_create_fiber(0) : nullptr;
    const auto serve = [this, &thread](boost::context::fiber&& scheduler) -> boost::context::fiber {
      thread.scheduler = std::move(scheduler);
      while (true) {
        acquire(start_token_);
        (*kernel_)();
        release(end_token_);
        wait(State::kDone, false, 0);
      }
    };
    thread.fiber = boost::context::fiber(
        std::allocator_arg, boost::context::protected_fixedsize_stack(kStackBytes), serve);
  }

  void wait(State state, bool vote, int line) {
    Thread& thread = *running_;
    thread.state = state;
    thread.vote = vote;
    thread.line = line;
    announce_switch(host_fiber_);
    thread.scheduler = std::move(thread.scheduler).resume();
  }

  void sweep() {
    for (const unsigned index : order_) {
      if (Thread& thread = threads_[index]; thread.state == State::kReady) {
        position.thread.x = index;
        running_ = &thread;
        announce_switch(thread.race_fiber);
        thread.fiber = std::move(thread.fiber).resume();
      }
    }
    std::ranges::reverse(order_);
  }

  bool open_barrier() {
    const State state = threads_.front().state;
    any_vote_ = false;
    for (const unsigned index : order_) {
      Thread& thread = threads_[index];
      if (thread.state != state || thread.line != threads_.front().line) {
        fail("threads do not meet at one barrier");
      }
      any_vote_ = any_vote_ || thread.vote;
      thread.state = state == State::kDone ? State::kDone : State::kReady;
    }
    ++barriers_;
    return state != State::kDone;
  }

  std::deque<Thread> threads_;
  std::vector<unsigned> order_;
  std::minstd_rand random_{1};  // NOLINT(bugprone-random-generator-seed): tests must repeat
  const std::function<void()>* kernel_ = nullptr;
  Thread* running_ = nullptr;
  void* host_fiber_ = nullptr;
  bool any_vote_ = false;
  unsigned barriers_ = 0;
  // ThreadSanitizer tells tokens apart by address.
  alignas(8) std::array<char, 2> barrier_tokens_{};
  alignas(8) char start_token_ = 0;
  alignas(8) char end_token_ = 0;
};

// Never destroyed, since that would unwind the fibers' stacks behind the sanitizers' backs.
Scheduler& scheduler() {
  static auto* const kScheduler = new Scheduler;
  return *kScheduler;
}

}  // namespace

void run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& kernel) {
  for (unsigned block = 0; block < blocks; ++block) {
    std::vector<unsigned char> shared(shared_bytes, 0xFF);
    position = {
        .block = {block}, .block_size = {threads}, .grid_size = {blocks}, .shared = shared.data()};
    scheduler().run_block(threads, kernel);
  }
}

bool block_barrier(bool vote, int line) { return scheduler().barrier(vote, line); }

}  // namespace spat::emulator
