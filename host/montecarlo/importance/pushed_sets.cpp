#include "host/montecarlo/importance/pushed_sets.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace spat::importance {

RotatedSet rotated_set(const Geometry& geometry, std::span<const Member> members, Rotations run) {
  RotatedSet set{.members = {members.begin(), members.end()}, .rotations = run.count};
  for (Member& member : set.members) {
    member.position = geometry.rotated(member.position, run.first);
  }
  return set;
}

double reach_of(const Geometry& geometry, const Tilts& tilts, int position) {
  const int bits = geometry.system().link.bits_per_dimension();
  return std::sqrt(geometry.copies(position) * precision_per_snr(bits) *
                   std::pow(10, tilts.snr_db() / 10));
}

std::shared_ptr<const Bias> tilt_bias(const Tilts& tilts, int tilt) {
  return tilt == 0 ? nullptr : std::make_shared<Bias>(Bias{.tilt = tilts.forward(tilt)});
}

std::shared_ptr<const Bias> set_bias(const Geometry& geometry, const Tilts& tilts, int tilt,
                                     std::span<const RotatedSet> sets,
                                     std::span<const double> shares) {
  const std::uint32_t period = geometry.period();
  Bias bias{.tilt = tilts.forward(tilt),
            .lotteries = tilts.lotteries(),
            .period = period,
            .places = std::vector<Place>(geometry.length())};
  std::ranges::transform(geometry.symmetry().cycles, bias.places.begin(),
                         [&](int position) { return geometry.places()[position]; });
  const double total = std::reduce(shares.begin(), shares.end());
  double below = 0;
  for (std::size_t index = 0; index < sets.size(); ++index) {
    const std::vector<Member>& members = sets[index].members;
    const auto first = static_cast<std::uint32_t>(bias.pushes.size());
    for (std::size_t member = 0; member < members.size(); ++member) {
      if (geometry.takes_push(members, member)) {
        const auto [position, strength] = members[member];
        const std::uint32_t slot = geometry.slot_of(position);
        bias.pushes.push_back(
            {.start = slot / period * period,
             .offset = slot % period,
             .strength = strength * std::sqrt(static_cast<float>(geometry.copies(position)))});
      }
    }
    below += shares[index] / total;
    bias.sets.push_back({.limit = static_cast<std::uint32_t>(std::min(below, 1.0) * ~0U),
                         .first_push = first,
                         .pushes = static_cast<std::uint32_t>(bias.pushes.size()) - first,
                         .rotations = static_cast<std::uint32_t>(sets[index].rotations)});
  }
  bias.sets.back().limit = ~0U;
  return std::make_shared<Bias>(std::move(bias));
}

}  // namespace spat::importance
