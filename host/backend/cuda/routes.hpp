#pragma once

#include <list>
#include <map>
#include <memory>
#include <optional>

#include "host/backend/cuda/fast/kernels.hpp"
#include "host/backend/cuda/fast/plan.hpp"
#include "host/backend/cuda/plan.hpp"

namespace spat::cuda {

/// How one system runs on one device.
struct Route {
  [[nodiscard]] std::size_t bytes() const {
    return (general ? general->bytes() : 0) + (fast ? fast->bytes() : 0) + padded_bytes_of(weights);
  }
  [[nodiscard]] std::uint32_t workspace_bytes() const {
    return general ? general->shape().workspace_bytes : 0;
  }
  [[nodiscard]] bool shares_launch_with(const Route& other) const {
    const auto choice = [](const Route& of) {
      return of.general ? of.general->shape().kernel : KernelChoice();
    };
    return kernel == other.kernel && choice(*this) == choice(other);
  }

  DecoderParameters parameters{};
  std::vector<Weight> weights;
  /// Beside a fast kernel it is for the deferred frames, and null if there can be none.
  std::unique_ptr<const Plan> general;
  /// Both are null where the general kernels do all.
  const fast::Kernel* kernel = nullptr;
  std::unique_ptr<const fast::Plan> fast;
  /// These are of the kernel that takes every frame.
  std::uint32_t frames_per_block = 0;
  std::uint32_t blocks_per_multiprocessor = 0;
  double seconds_per_block = 0;
};

/// All that is worked out for one system.
class SystemPlans {
 public:
  explicit SystemPlans(const System& source);

  /// `kernel` is null for the general ones.
  const Route& route(Device& device, const fast::Kernel* kernel);
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  const System system;
  const Layout layout;
  const double seconds_per_block;
  /// Without tracking.
  const std::optional<fast::Family> family;
  const fast::RowSet rows;

 private:
  std::map<std::pair<const Device*, const fast::Kernel*>, Route> routes_;
  std::size_t bytes_;
};

/// Those of the latest systems. A sweep brings the same one in every batch and a race the same
/// rivals in every round, and a plan takes as long as hundreds of frames.
class PlanCache {
 public:
  std::shared_ptr<SystemPlans> find_or_add(const System& system);
  /// Forgets the oldest, down to a limit.
  void trim();

 private:
  std::list<std::shared_ptr<SystemPlans>> latest_first_;
};

}  // namespace spat::cuda
