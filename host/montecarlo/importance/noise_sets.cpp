#include "host/montecarlo/importance/noise_sets.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace spat::importance {
namespace {

constexpr std::size_t kSampleSize = 256;
constexpr std::size_t kNewInARound = 96;
constexpr std::size_t kMostAxes = 8192;

/// The failures' noise toward an error, on all positions of one block, degree and bit level.
class NoiseMoments {
 public:
  void add(double noise) {
    if (!std::isnan(noise)) {
      count_ += 1;
      sum_ += noise;
      squares_ += noise * noise;
    }
  }

  /// Takes the noise as a shift plus the channel's unit noise, and returns the shift's posterior
  /// mean. Without `noise` that is the prior's. Each moment counts only as far as it exceeds its
  /// standard error.
  [[nodiscard]] float shift_for(double noise = NAN) const {
    if (count_ < 16) {
      return 0;
    }
    const double mean = sum_ / count_;
    const double variance = squares_ / count_ - mean * mean - std::sqrt(2 / count_);
    const double common = std::max(mean - 1 / std::sqrt(count_), 0.0);
    const double own_part = std::clamp(1 - 1 / std::max(variance, 1.0), 0.0, 0.9);
    return static_cast<float>(std::isnan(noise) ? common : std::lerp(common, noise, own_part));
  }

 private:
  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

struct SentPosition {
  int position = 0;
  /// As reach_of().
  double reach = 0;
  const NoiseMoments* moments = nullptr;
};

}  // namespace

NoiseProfile profile_of(const Geometry& geometry, const Weigher& weigher) {
  NoiseProfile profile(geometry.length(), NAN);
  for (const int position : geometry.graph().positions) {
    if (geometry.is_sent(position)) {
      profile[position] = weigher.strength_at(position);
    }
  }
  return profile;
}

std::size_t NoiseSets::wanted_of(std::size_t failures) const {
  return geometry_.axes().size() > kMostAxes ? 0 : std::min(failures / 3, kNewInARound);
}

void NoiseSets::add_set(const Tilts& tilts, std::vector<Member> shifts, bool is_mean,
                        double share) {
  // Under QAM a push also draws the label anew, which a small shift does not pay for.
  std::erase_if(shifts, [&](Member member) {
    const double cost = tilts.lottery_divergence(geometry_.places()[member.position].bit);
    return member.strength <= 0 || member.strength * member.strength <= 0.02 + cost;
  });
  std::ranges::stable_sort(shifts, std::greater(), &Member::strength);
  shifts.resize(std::min<std::size_t>(shifts.size(), is_mean ? 128 : 64));
  double divergence = 0;
  for (Member& member : shifts) {
    divergence += member.strength * member.strength / 2;
    member.strength /= static_cast<float>(reach_of(geometry_, tilts, member.position));
  }
  // The tilts serve as well as so weak a set would.
  if (divergence < 1.5) {
    return;
  }
  // The mean is the same under every rotation. A failure's set takes those that keep its kind.
  Rotations run{.count = 1};
  for (const Rotations other :
       is_mean ? std::vector<Rotations>() : geometry_.rotations_of(shifts)) {
    run = other.first == 0 || other.first + other.count > geometry_.period() ? other : run;
  }
  sets_.push_back(rotated_set(geometry_, shifts, run));
  shares_.push_back(share);
}

void NoiseSets::learn(const Tilts& tilts, std::vector<NoiseProfile> profiles) {
  if (profiles.empty()) {
    return;
  }
  std::ranges::move(profiles, std::front_inserter(sample_));
  sample_.resize(std::min(sample_.size(), kSampleSize));

  const DecodingGraph& graph = geometry_.graph();
  std::map<std::tuple<int, std::size_t, int, std::uint32_t>, NoiseMoments> kinds;
  std::vector<SentPosition> sent;
  for (int variable = 0; variable < graph.variables(); ++variable) {
    if (const int position = graph.positions[variable]; geometry_.is_sent(position)) {
      const int block =
          geometry_.period() == 1 ? 0 : geometry_.slot_of(position) / geometry_.period();
      NoiseMoments& moments = kinds[{block, geometry_.checks_of(variable).size(),
                                     geometry_.copies(position), geometry_.places()[position].bit}];
      const double reach = reach_of(geometry_, tilts, position);
      for (const NoiseProfile& profile : sample_) {
        moments.add(reach * profile[position]);
      }
      sent.push_back({.position = position, .reach = reach, .moments = &moments});
    }
  }
  const auto shifts_by = [&](const auto& shift_of) {
    std::vector<Member> shifts(sent.size());
    std::ranges::transform(sent, shifts.begin(), [&](const SentPosition& one) {
      return Member{.position = one.position, .strength = shift_of(one)};
    });
    return shifts;
  };

  sets_.clear();
  shares_.clear();
  constexpr double kShareOfAMean = 0.1;
  // The stronger mean reaches the failures that the sample does not have yet.
  for (const float scale : {1.0F, 1.3F}) {
    add_set(tilts,
            shifts_by([&](const SentPosition& one) { return scale * one.moments->shift_for(); }),
            /*is_mean=*/true, kShareOfAMean);
  }
  for (const NoiseProfile& profile : sample_) {
    add_set(tilts, shifts_by([&](const SentPosition& one) {
              return one.moments->shift_for(one.reach * profile[one.position]);
            }),
            /*is_mean=*/false, (1 - 2 * kShareOfAMean) / static_cast<double>(sample_.size()));
  }
}

}  // namespace spat::importance
