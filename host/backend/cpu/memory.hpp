#pragma once

#include <hwy/aligned_allocator.h>

#include <cstdint>
#include <vector>

#include "host/backend/cpu/plan.hpp"

namespace spat::cpu {

/// Jobs that agree in all of this meet the same noise at the same place, at any SNR.
struct NoiseIdentity {
  Noise noise;
  std::uint64_t first_frame = 0;
  int lifting = 0;
  int fold = 0;
  std::size_t keys = 0;

  friend bool operator==(const NoiseIdentity&, const NoiseIdentity&) = default;
};

/// One thread's memory. It grows to the largest plan that it has served.
class Memory {
 public:
  Workspace workspace_for(const Plan& plan);

  /// Workspace::pushes.
  float* pushes_for(const Plan& plan);

  /// Memory for the noise of `frames` frames, with what the last caller drew if it asked for the
  /// same. Null where that would take too much.
  SharedNoise shared_noise(const Plan& plan, const NoiseIdentity& identity, std::size_t frames);

 private:
  /// Aligned for vectors. Growing loses the content.
  class Floats {
   public:
    /// Whether it grew.
    bool reserve(std::size_t count);
    [[nodiscard]] float* data() const { return values_.get(); }

   private:
    decltype(hwy::AllocateAligned<float>(0)) values_;
    std::size_t capacity_ = 0;
  };

  Floats state_;
  Floats pushes_;
  std::vector<std::uint64_t> codeword_;
  std::vector<std::uint64_t> decisions_;
  Floats noise_;
  std::vector<std::uint8_t> drawn_;
  NoiseIdentity identity_;
};

}  // namespace spat::cpu
