#pragma once

#include <memory>
#include <vector>

#include "host/surrogate/protograph.hpp"
#include "spat/stop.hpp"

/// Density evolution on the base graph: what a decoder does to each block as Z grows without end.
namespace spat {

/// For one kind of check rule, on one link at one SNR. Threads may share it.
class Evolution {
 public:
  virtual ~Evolution() = default;

  /// The BER of the information bits after 0, 1, 2 and more iterations, or only after the last.
  [[nodiscard]] virtual std::vector<double> bers(const Protograph& graph, const Decoder& decoder,
                                                 bool each_iteration) const = 0;
};

/// The first two are enough to rank designs down to a BER of 1e-6.
enum class LlrGrid : std::uint8_t { kCoarse, kMedium, kFine };

/// By the reciprocal channel approximation. An evolution takes microseconds.
std::unique_ptr<Evolution> make_sum_product_evolution(const Link& link, double snr_db);
/// On whole distributions of LLRs. An evolution takes up to milliseconds.
std::unique_ptr<Evolution> make_min_sum_evolution(const Link& link, double snr_db, LlrGrid grid);

inline bool has_sum_product_surrogate(const Decoder& decoder) {
  return traits_of(decoder.rule).surrogate == CheckKernel::kSumProduct;
}

inline std::unique_ptr<Evolution> make_evolution(const Decoder& decoder, const Link& link,
                                                 double snr_db, LlrGrid grid) {
  return has_sum_product_surrogate(decoder) ? make_sum_product_evolution(link, snr_db)
                                            : make_min_sum_evolution(link, snr_db, grid);
}

/// Evolution::bers() from a state with a ber(). `iterate` is given each iteration's number, from 1.
template <class State, class Iterate>
std::vector<double> evolve(State& state, const Decoder& decoder, bool each_iteration,
                           const Iterate& iterate) {
  std::vector<double> bers;
  for (int iteration = 1; iteration <= decoder.iterations; ++iteration) {
    StopScope::throw_if_stopped();
    if (each_iteration) {
      bers.push_back(state.ber());
    }
    iterate(iteration);
  }
  bers.push_back(state.ber());
  return bers;
}

}  // namespace spat
