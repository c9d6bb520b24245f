#pragma once

#include <algorithm>
#include <deque>
#include <memory>

#include "host/backend/cpu/plan.hpp"

namespace spat::cpu {

/// The plans of the last few systems. A sweep brings the same one in every batch, and a long
/// matrix takes as long to plan as to decode a chunk.
class PlanCache {
 public:
  /// Null if there is none.
  [[nodiscard]] std::shared_ptr<const Plan> find(const System& system) const {
    const auto found = std::ranges::find_if(
        entries_, [&](const Entry& entry) { return entry.system.is_copy_of(system); });
    return found != entries_.end() ? found->plan : nullptr;
  }

  void add(const System& system, std::shared_ptr<const Plan> plan) {
    entries_.push_front({.system = system, .plan = std::move(plan)});
    size_ += size_of(entries_.front());
    while (entries_.size() > kMostPlans || (size_ > kMostSize && entries_.size() > 1)) {
      size_ -= size_of(entries_.back());
      entries_.pop_back();
    }
  }

 private:
  static constexpr std::size_t kMostPlans = 32;
  /// In edges, terms of the encoder and bits of symbols, each of which takes up to twenty bytes.
  static constexpr std::size_t kMostSize = 1U << 21U;

  struct Entry {
    System system;
    std::shared_ptr<const Plan> plan;
  };

  static std::size_t size_of(const Entry& entry) {
    const Tables tables = entry.plan->tables();
    return entry.system.graph->edges() + tables.encoding.size() + tables.symbol_slots.size();
  }

  std::deque<Entry> entries_;
  std::size_t size_ = 0;
};

}  // namespace spat::cpu
