#include "host/backend/mpi/node_share.hpp"

#include <xxhash.h>

#include <algorithm>

namespace spat::mpi {
namespace {

std::string visible_gpus() {
  try {
    std::string uuids;
    for (const Gpu& gpu : find_gpus()) {
      uuids += gpu.uuid;
    }
    return uuids;
  } catch (const DeviceError&) {
    return {};
  }
}

}  // namespace

Resources own_resources() {
  const std::string gpus = visible_gpus();
  Resources own{.cores = {}, .gpus = XXH3_64bits(gpus.data(), gpus.size())};
  sched_getaffinity(0, sizeof(own.cores), &own.cores);
  return own;
}

NodeShare share_of(std::span<const Resources> node, int rank) {
  const Resources& own = node[rank];
  const auto place_and_count = [&](const auto& is_same) {
    return std::pair<int, int>(std::ranges::count_if(node.first(rank), is_same),
                               std::ranges::count_if(node, is_same));
  };
  const auto [index, ranks] =
      place_and_count([&](const Resources& other) { return other.gpus == own.gpus; });
  const auto [place, rivals] =
      place_and_count([&](const Resources& other) { return CPU_EQUAL(&own.cores, &other.cores); });
  const int cores = CPU_COUNT(&own.cores);
  return {.index = index,
          .ranks = ranks,
          .cores = std::max(cores / rivals + (place < cores % rivals ? 1 : 0), 1)};
}

}  // namespace spat::mpi
