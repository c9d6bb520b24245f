#include "host/backend/cuda/routes.hpp"

#include "host/backend/parameters.hpp"

#include <algorithm>

namespace spat::cuda {

SystemPlans::SystemPlans(const System& source)
    : system(source),
      layout(source),
      seconds_per_block(layout.seconds_per_block()),
      family(fast::family_of(source, layout)),
      rows(fast::kept_rows_of(*source.graph)),
      bytes_(4 * sizeof(int) * (source.graph->edges() + layout.cells.size())) {}

const Route& SystemPlans::route(Device& device, const fast::Kernel* kernel) {
  const std::pair<const Device*, const fast::Kernel*> key(&device, kernel);
  if (const auto known = routes_.find(key); known != routes_.end()) {
    return known->second;
  }
  Route route{
      .parameters = layout.parameters, .weights = weights_of(system.decoder), .kernel = kernel};
  if (kernel == nullptr) {
    const Shape shape = device.shape_for(layout.demand);
    route.general = std::make_unique<Plan>(system, layout, shape);
    route.frames_per_block = shape.frames_per_block();
    route.blocks_per_multiprocessor = shape.blocks_per_multiprocessor;
    route.seconds_per_block = seconds_per_block;
  } else {
    route.fast = std::make_unique<fast::Plan>(system, kernel->spec);
    route.frames_per_block = kernel->spec.frames_per_block();
    route.blocks_per_multiprocessor = kernel->spec.blocks_per_multiprocessor;
    if (layout.parameters.kernel == CheckKernel::kSumProduct) {
      // Deferred frames are far apart, and each takes a whole block.
      Demand demand = layout.demand;
      demand.kernel = demand.kernel.in_log_domain();
      route.general = std::make_unique<Plan>(system, layout, device.shape_for(demand, kWarp));
    }
  }
  bytes_ += route.bytes();
  return routes_.emplace(key, std::move(route)).first->second;
}

std::shared_ptr<SystemPlans> PlanCache::find_or_add(const System& system) {
  const auto known = std::ranges::find_if(
      latest_first_, [&](const auto& plans) { return plans->system.is_copy_of(system); });
  if (known == latest_first_.end()) {
    latest_first_.push_front(std::make_shared<SystemPlans>(system));
  } else {
    latest_first_.splice(latest_first_.begin(), latest_first_, known);
  }
  return latest_first_.front();
}

void PlanCache::trim() {
  constexpr std::size_t kMostSystems = 256;
  constexpr std::size_t kMostBytes = std::size_t{256} << 20U;
  std::size_t kept = 0;
  std::size_t bytes = 0;
  for (auto plans = latest_first_.begin();
       plans != latest_first_.end() && kept < kMostSystems && bytes < kMostBytes; ++plans, ++kept) {
    bytes += (*plans)->bytes();
  }
  latest_first_.resize(kept);
}

}  // namespace spat::cuda
