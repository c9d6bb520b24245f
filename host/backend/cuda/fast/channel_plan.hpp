#pragma once

#include <span>
#include <vector>

#include "host/backend/cuda/front_tables.hpp"
#include "kernels/cuda/fast/form.hpp"
#include "kernels/cuda/fast/tables.hpp"

namespace spat::cuda::fast {

inline constexpr Cells kNoCells{{kNoCell, kNoCell, kNoCell, kNoCell}};

/// The ChannelTables for some of a system's positions.
class ChannelPlan {
 public:
  ChannelPlan() = default;
  /// `cells` has -1 for the other positions.
  ChannelPlan(const System& system, const Form& form, std::span<const int> cells);

  [[nodiscard]] std::size_t bytes() const;
  ChannelTables upload(Mirror& mirror) const;

 private:
  void lay_out_bpsk(const Code& code, std::span<const int> cells);
  void lay_out_axes(std::span<const Symbol> symbols, Modulation modulation,
                    std::span<const int> cells);
  /// Returns the place of this position, or axis, among the members of all quads.
  std::size_t add_to_quads(std::uint32_t number);

  std::vector<Quad> quads_;
  std::vector<Copies> copies_;
  std::vector<Cells> axes_;
  float weight_ = 0;
  ReceiverTables receivers_;
};

}  // namespace spat::cuda::fast
