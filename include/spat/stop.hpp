#pragma once

#include <atomic>

#include "spat/error.hpp"

namespace spat {

/// May be set from any thread, or from a signal handler.
using StopFlag = std::atomic<bool>;

/// `stop` may be null.
inline void throw_if_set(const StopFlag* stop) {
  if (stop != nullptr && *stop) {
    throw Interrupted();
  }
}

/// While it lives, this thread's long work that takes no flag of its own obeys this one: making a
/// matrix's encoder, density evolution, and reports. `stop` may be null, which stops nothing.
class StopScope {
 public:
  explicit StopScope(const StopFlag* stop) { current = stop; }
  ~StopScope() { current = outer_; }
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;

  static void throw_if_stopped() { throw_if_set(current); }

 private:
  static inline thread_local const StopFlag* current = nullptr;
  const StopFlag* outer_ = current;
};

}  // namespace spat
