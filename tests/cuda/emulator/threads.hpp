#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

/// Runs CUDA blocks on the CPU, with a fiber for each thread.
namespace spat::emulator {

struct Index {
  unsigned x = 0;
};

/// The running thread's threadIdx and its kin.
struct Position {
  Index thread;
  Index block;
  Index block_size;
  Index grid_size;
  unsigned char* shared = nullptr;
};
extern Position position;

/// On a GPU these are registers. Checking each read would take much of the sanitizers' time.
template <auto kMember>
[[gnu::no_sanitize("address", "thread")]] auto special_register() {
  return position.*kMember;
}

/// Runs the blocks one after another. Each gets exactly `shared_bytes`, filled with NaNs. Threads
/// take turns from barrier to barrier, in an order that keeps changing. Aborts if the threads of a
/// block do not all meet at the same barrier.
void run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& kernel);

/// Waits for the block. Returns whether any thread voted yes.
bool block_barrier(bool vote, int line);

}  // namespace spat::emulator
