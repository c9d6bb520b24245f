#include "host/backend/cpu/constants.hpp"

#include <bit>
#include <cmath>

namespace spat::cpu {

template <class WordOf>
void Constants::append(const WordOf& word_of_lane) {
  for (int lane = 0; lane < lanes_; ++lane) {
    words_.push_back(std::bit_cast<std::uint32_t>(word_of_lane(lane)));
  }
}

Offset Constants::rotation(int members, std::uint32_t marked) {
  const auto [entry, is_new] = rotations_.try_emplace({members, marked}, words_.size());
  if (is_new) {
    append([&](int lane) { return (lane + members * frames_) % lanes_; });
    append([&](int lane) { return (lane + lanes_ - members * frames_) % lanes_; });
    const auto mark = [&](int lane) {
      return (marked >> (lane % lanes_ / frames_) & 1U) != 0 ? -1 : 0;
    };
    append(mark);
    append([&](int lane) { return mark(lane + members * frames_); });
  }
  return entry->second;
}

Offset Constants::copies(const std::vector<int>& counts) {
  const auto [entry, is_new] = copies_.try_emplace(counts, words_.size());
  if (is_new) {
    append([&](int lane) { return std::sqrt(static_cast<float>(counts[lane / frames_])); });
  }
  return entry->second;
}

Offset Constants::stripe_checks(int first, int end) {
  const auto [entry, is_new] = stripe_checks_.try_emplace({first, end}, words_.size());
  for (int check = 0; is_new && check < kStripeChecks; ++check) {
    words_.insert(words_.end(), 2, check >= first && check < end ? ~0U : 0U);
  }
  return entry->second;
}

Offset Constants::skew(const std::vector<int>& quads, const std::vector<int>& delays) {
  const auto [entry, is_new] = skews_.try_emplace({quads, delays}, words_.size());
  if (is_new) {
    append([&](int lane) { return quads[lane / frames_]; });
    append([&](int lane) { return delays[lane / frames_]; });
  }
  return entry->second;
}

}  // namespace spat::cpu
