#include "host/backend/cpu/memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <memory>
#include <new>

namespace spat::cpu {

bool Memory::Floats::reserve(std::size_t count) {
  if (count <= capacity_) {
    return false;
  }
  capacity_ = 0;
  values_ = hwy::AllocateAligned<float>(count);
  if (!values_) {
    throw std::bad_alloc();
  }
  capacity_ = count;
  // A long matrix's edges point all over its state, which would overflow the TLB. This is a hint,
  // and may fail.
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  void* first = values_.get();
  if (std::size_t bytes = count * sizeof(float);
      bytes > 2 * kHugePage && std::align(kHugePage, kHugePage, first, bytes) != nullptr) {
    madvise(first, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
  return true;
}

Workspace Memory::workspace_for(const Plan& plan) {
  const std::size_t variables = plan.offset(plan.discard_ + 1);
  const std::size_t packed = 32 / plan.parts_;
  const std::size_t channel =
      variables + plan.offset((plan.information_rotations_.size() + packed - 1) / packed);
  const std::size_t messages = plan.offset(plan.messages_);
  const std::size_t batch = channel + messages + variables;
  const std::size_t scratch = std::size_t{kScratchPerEdge} * plan.offset(plan.largest_degree_);
  const std::size_t demapped = plan.symbols_.empty() ? variables : variables * plan.fold_;
  if (const std::size_t needed = 2 * batch + channel + scratch + demapped; state_.reserve(needed)) {
    std::fill_n(state_.data(), needed, 0.0F);
  }
  codeword_.resize(std::max(codeword_.size(), plan.codeword_words_));
  decisions_.resize(std::max<std::size_t>(decisions_.size(), plan.variables_ + 2 * kStripeChecks));

  float* const first = state_.data();
  return {.channel = first,
          .messages = first + channel,
          .posteriors = first + channel + messages,
          .batch_floats = batch,
          .results = first + 2 * batch,
          .scratch = first + 2 * batch + channel,
          .demapped = first + 2 * batch + channel + scratch,
          .codeword = codeword_.data(),
          .decisions = decisions_.data() + kStripeChecks};
}

float* Memory::pushes_for(const Plan& plan) {
  const std::size_t axes = 4 * plan.symbols_.size() * plan.modulation_.axes;
  if (const std::size_t needed = plan.offset(std::max<std::size_t>(plan.discard_ + 1, 2 * axes));
      pushes_.reserve(needed)) {
    std::fill_n(pushes_.data(), needed, 0.0F);
  }
  return pushes_.data();
}

SharedNoise Memory::shared_noise(const Plan& plan, const NoiseIdentity& identity,
                                 std::size_t frames) {
  // Only the pages of the positions that are sent get touched.
  constexpr std::size_t kMostFloats = std::size_t{8} << 20U;
  const std::size_t whole_vectors = (frames + kFramesPerCodeword - 1) / kFramesPerCodeword *
                                    kFramesPerCodeword / plan.tables().frames;
  const std::size_t quads = whole_vectors * plan.noise_keys_;
  if (!plan.symbols_.empty() || plan.offset(4) * quads > kMostFloats) {
    return {};
  }
  if (noise_.reserve(plan.offset(4) * quads) || identity != identity_) {
    drawn_.clear();
    identity_ = identity;
  }
  drawn_.resize(std::max(drawn_.size(), quads));
  return {.quads = noise_.data(), .drawn = drawn_.data()};
}

}  // namespace spat::cpu
