#include "spat/mcs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "spat/error.hpp"

namespace spat {
namespace {

/// For each modulation from QPSK up, its rates times 1024.
std::vector<Mcs> schemes_from(std::initializer_list<std::initializer_list<double>> by_modulation) {
  std::vector<Mcs> schemes;
  int bits = 0;
  for (const auto& rates : by_modulation) {
    bits += 2;
    for (const double rate : rates) {
      schemes.push_back({.bits_per_symbol = bits, .rate = rate / 1024});
    }
  }
  return schemes;
}

/// Tables 6.1.4.1-1 and -2 write their first rows with q, which tp-pi2BPSK turns from 2 to 1.
std::vector<Mcs> with_pi2_bpsk(std::vector<Mcs> schemes, std::size_t rows) {
  for (Mcs& scheme : std::span(schemes).first(rows)) {
    scheme = {.bits_per_symbol = 1, .rate = 2 * scheme.rate};
  }
  return schemes;
}

// TS 38.214 Table 5.1.3.2-1.
constexpr std::array kSmallSizes{
    24,   32,   40,   48,   56,   64,   72,   80,   88,   96,   104,  112,  120,  128,  136,  144,
    152,  160,  168,  176,  184,  192,  208,  224,  240,  256,  272,  288,  304,  320,  336,  352,
    368,  384,  408,  432,  456,  480,  504,  528,  552,  576,  608,  640,  672,  704,  736,  768,
    808,  848,  888,  928,  984,  1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352, 1416,
    1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536,
    2600, 2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824};

int data_elements(const Allocation& allocation) {
  const int all = 12 * allocation.symbols;
  const int left = all - allocation.dmrs_re - allocation.overhead;
  if (left < 1) {
    throw InputError(fmt::format(
        "a PRB has {} resource elements, and --dmrs-re {} and --overhead {} leave none for data; "
        "lower those, or raise --symbols",
        all, allocation.dmrs_re, allocation.overhead));
  }
  return left;
}

}  // namespace

std::span<const Mcs> schemes_of(McsTable table, bool pi2_bpsk) {
  static const std::array kTables{
      schemes_from({{120, 157, 193, 251, 308, 379, 449, 526, 602, 679},
                    {340, 378, 434, 490, 553, 616, 658},
                    {438, 466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948}}),
      schemes_from({{120, 193, 308, 449, 602},
                    {378, 434, 490, 553, 616, 658},
                    {466, 517, 567, 616, 666, 719, 772, 822, 873},
                    {682.5, 711, 754, 797, 841, 885, 916.5, 948}}),
      schemes_from({{30, 40, 50, 64, 78, 99, 120, 157, 193, 251, 308, 379, 449, 526, 602},
                    {340, 378, 434, 490, 553, 616},
                    {438, 466, 517, 567, 616, 666, 719, 772}}),
      schemes_from({{120, 193, 449},
                    {378, 490, 616},
                    {466, 517, 567, 616, 666, 719, 772, 822, 873},
                    {682.5, 711, 754, 797, 841, 885, 916.5, 948},
                    {805.5, 853, 900.5, 948}}),
      schemes_from({{120, 157, 193, 251, 308, 379, 449, 526, 602, 679},
                    {340, 378, 434, 490, 553, 616, 658},
                    {466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948}}),
      schemes_from({{30, 40, 50, 64, 78, 99, 120, 157, 193, 251, 308, 379, 449, 526, 602, 679},
                    {378, 434, 490, 553, 616, 658, 699, 772},
                    {567, 616, 666, 772}})};
  static const std::array kWithBpsk{with_pi2_bpsk(kTables[4], 2), with_pi2_bpsk(kTables[5], 6)};
  if (pi2_bpsk && is_for_transform_precoding(table)) {
    return kWithBpsk.at(table == McsTable::kTransformPrecoding ? 0 : 1);
  }
  return kTables.at(static_cast<std::size_t>(table) - 1);
}

int transport_block_size(const Allocation& allocation, Mcs scheme) {
  const int elements = std::min(156, data_elements(allocation)) * allocation.prbs;
  // A decimal rate may put the product a hair off a whole number, and the steps below on its
  // wrong side.
  const double information = std::round(1e6 * allocation.scaling * elements * scheme.rate *
                                        scheme.bits_per_symbol * allocation.layers) /
                             1e6;
  if (information <= kSmallSizes.back()) {
    const int step = 1 << std::max(3, std::ilogb(std::max(information, 1.0)) - 6);
    return *std::ranges::lower_bound(kSmallSizes, static_cast<int>(information) / step * step);
  }
  const int step = 1 << (std::ilogb(information - 24) - 5);
  const int quantized =
      std::max(3840, step * static_cast<int>(std::lround((information - 24) / step)));
  const auto parts = [&](int size) { return (quantized + 24 + size - 1) / size; };
  const int unsplit = quantized > 8424 ? parts(8424) : 1;
  const int code_blocks = scheme.rate <= 0.25 ? parts(3816) : unsplit;
  return 8 * code_blocks * parts(8 * code_blocks) - 24;
}

int coded_bits(const Allocation& allocation, int bits_per_symbol) {
  return data_elements(allocation) * allocation.prbs * bits_per_symbol * allocation.layers;
}

}  // namespace spat
