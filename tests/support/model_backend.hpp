#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <numbers>
#include <utility>
#include <vector>

#include "kernels/common/philox.hpp"
#include "spat/backend.hpp"
#include "spat/error.hpp"

namespace spat::test {

/// A back end whose true BLER is known, for testing the statistics above the seam. A frame fails
/// when its own uniform number lies under the BLER, so rivals on one noise are paired.
class ModelBackend final : public Backend {
 public:
  using Model = std::function<double(const System&, double snr_db)>;

  explicit ModelBackend(Model model, Capacity size = {.edge_updates_per_second = 1e9})
      : model_(std::move(model)), capacity_(size) {}

  [[nodiscard]] std::string name() const override { return "model"; }
  [[nodiscard]] std::string description() const override { return "a formula"; }
  [[nodiscard]] Capacity capacity() const override { return capacity_; }

  std::vector<Answer> run(std::span<const Job> jobs, const StopFlag* /*stop*/) override {
    if (batches.size() >= interrupt_after) {
      throw Interrupted();
    }
    std::vector<Answer> answers;
    batches.emplace_back();
    for (const Job& job : jobs) {
      batches.back().push_back(std::get<SimulatedFrames>(job.input));
      answers.push_back(answer(job));
    }
    return answers;
  }

  std::vector<std::vector<SimulatedFrames>> batches;
  std::size_t interrupt_after = SIZE_MAX;

 private:
  [[nodiscard]] Answer answer(const Job& job) const {
    const auto& input = std::get<SimulatedFrames>(job.input);
    const double threshold = model_(job.system, input.snr_db) * 0x1p32;
    const std::uint64_t frames = checked_frame_count(job);
    const std::uint64_t chunk = job.system.chunk_frames();
    Answer result;
    result.chunks.resize((frames + chunk - 1) / chunk);
    for (std::uint64_t index = 0; index < frames; ++index) {
      const auto counter = philox::counter_of(input.first + index, 0, input.noise.stream);
      Counts& counts = result.chunks[index / chunk];
      ++counts.frames;
      if (philox::generate(counter, input.noise.seed).x < threshold) {
        ++counts.block_errors;
        result.failed_frames.push_back(input.first + index);
      }
    }
    return result;
  }

  Model model_;
  Capacity capacity_;
};

/// A waterfall: the Gaussian tail, with BLER 1e-2 at `operating_point_db`.
inline double waterfall(double snr_db, double operating_point_db, double width_db = 1) {
  constexpr double kTailOfOnePercent = 2.3263478740408408;
  return std::erfc(((snr_db - operating_point_db) / width_db + kTailOfOnePercent) /
                   std::numbers::sqrt2) /
         2;
}

}  // namespace spat::test
