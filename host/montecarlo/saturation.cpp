#include "spat/saturation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

#include "spat/test_vectors.hpp"

namespace spat {
namespace {

/// The least magnitude that rounds to more than the channel's limit.
double threshold(const Decoder& decoder) {
  const FixedPoint fixed = fixed_point_of(decoder);
  return integer_bits(decoder.precision) == 0
             ? std::numeric_limits<double>::infinity()
             : (FixedPoint::limit(fixed.channel_bits) + 0.5) * fixed.llr_step;
}

double positions_sent(const DecodingGraph& graph) {
  return static_cast<double>(graph.variables() - std::ranges::count(graph.copies, 0));
}

/// The demapper's LLRs have no simple distribution. So many of them give the share to about 1 %.
double sampled_share(const System& system, double snr_db) {
  constexpr int kLlrs = 20'000;
  std::vector<std::uint64_t> numbers(kLlrs / system.code().all_bits() + 1);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::vector<float> llrs;
  for (const DrawnFrame& frame : draw_frames(system.group(0), snr_db, {}, numbers)) {
    llrs.insert(llrs.end(), frame.llrs.begin(), frame.llrs.end());
  }
  return saturated_share(system, llrs);
}

}  // namespace

double saturated_share(const System& system, double snr_db) {
  if (system.link != Link() && integer_bits(system.decoder.precision) != 0) {
    return sampled_share(system, snr_db);
  }
  std::map<int, int> positions_by_copies;
  for (const int copies : system.graph->copies) {
    ++positions_by_copies[copies];
  }
  positions_by_copies.erase(0);
  const double limit = threshold(system.decoder);
  double saturated = 0;
  for (const auto& [copies, positions] : positions_by_copies) {
    // The LLR is normal, with a variance of twice its mean.
    const double mean = 2 * copies * std::pow(10, snr_db / 10);
    const auto beyond = [&](double distance) {
      return std::erfc(distance / std::sqrt(4 * mean)) / 2;
    };
    saturated += positions * (beyond(limit - mean) + beyond(limit + mean));
  }
  return saturated / positions_sent(*system.graph);
}

double saturated_share(const System& system, std::span<const float> llrs) {
  const std::vector<int> sent = channel_order(system.code(), system.link);
  const std::size_t frames = llrs.size() / sent.size();
  if (frames == 0 || integer_bits(system.decoder.precision) == 0) {
    return 0;
  }
  const double limit = threshold(system.decoder);
  std::vector<double> sums;
  double saturated = 0;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    sums.assign(system.graph->variables(), 0);
    for (std::size_t bit = 0; bit < sent.size(); ++bit) {
      sums[system.graph->variable_at[sent[bit]]] += llrs[frame * sent.size() + bit];
    }
    saturated += static_cast<double>(
        std::ranges::count_if(sums, [&](double llr) { return std::abs(llr) >= limit; }));
  }
  return saturated / static_cast<double>(frames) / positions_sent(*system.graph);
}

}  // namespace spat
