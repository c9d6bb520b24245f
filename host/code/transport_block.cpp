#include "spat/transport_block.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {

std::vector<std::uint8_t> crc_of(std::span<const std::uint8_t> bits, Crc crc) {
  // Bit i is the coefficient of D^i.
  constexpr std::array<std::uint32_t, 3> kGenerators{0x1864CFB, 0x1800063, 0x11021};
  const std::uint32_t generator = kGenerators.at(static_cast<std::size_t>(crc));
  const unsigned degree = crc == Crc::k16 ? 16 : 24;
  std::uint32_t remainder = 0;
  for (const std::uint32_t bit : bits) {
    remainder = remainder << 1U ^ bit << degree;
    remainder ^= (remainder >> degree) * generator;
  }
  std::vector<std::uint8_t> parity(degree);
  for (unsigned index = 0; index < degree; ++index) {
    parity[index] = remainder >> (degree - 1 - index) & 1U;
  }
  return parity;
}

int transport_base_graph(int bits, double target_rate) {
  return bits <= 292 || (bits <= 3824 && target_rate <= 0.67) || target_rate <= 0.25 ? 2 : 1;
}

Segmentation Segmentation::of(int bits, int base_graph) {
  if (bits < 1 || bits > limits::kTransportBits || (base_graph != 1 && base_graph != 2)) {
    throw InputError(fmt::format("a transport block has 1 to {} bits, and base graph 1 or 2",
                                 limits::kTransportBits));
  }
  Segmentation cut{.bits = bits, .base_graph = base_graph};
  const int largest = base_graph == 1 ? 8448 : 3840;
  if (const int with_crc = bits + cut.crc_bits(); with_crc > largest) {
    cut.code_blocks = (with_crc + largest - 25) / (largest - 24);
  }
  return cut;
}

std::vector<int> Segmentation::lengths(int coded_bits, int bits_per_symbol, int layers) const {
  const int unit = bits_per_symbol * layers;
  const int units = coded_bits / unit;
  if (units < code_blocks) {
    throw InputError(
        fmt::format("{} bits are too few to send a transport block of {} bits in {} code block{}; "
                    "give the bits sent of the whole block, such as {} for rate 1/2",
                    coded_bits, bits, code_blocks, code_blocks > 1 ? "s" : "",
                    (2 * bits + unit - 1) / unit * unit));
  }
  if (units * unit != coded_bits) {
    throw InputError(fmt::format(
        "{} bits do not fill whole symbols on every layer; use a multiple of {}, such as {}",
        coded_bits, unit, (units + 1) * unit));
  }
  std::vector<int> each(code_blocks - units % code_blocks, units / code_blocks * unit);
  each.resize(code_blocks, each.front() + unit);
  return each;
}

TransportBlock::TransportBlock(Segmentation segmentation, std::vector<Group> groups)
    : segmentation_(segmentation), groups_(std::move(groups)) {
  int blocks = 0;
  std::int64_t bits = 0;
  for (const auto& [code, count] : groups_) {
    const Code& first = groups_.front().code;
    if (count < 1 || code.k() != segmentation.code_block_k() ||
        code.mother().digest != first.mother().digest ||
        code.transmissions() != first.transmissions()) {
      throw InputError(fmt::format(
          "every code block needs k = {}, the same mother code and as many transmissions",
          segmentation.code_block_k()));
    }
    blocks += count;
    bits += std::int64_t{count} * code.all_bits();
  }
  if (blocks != segmentation.code_blocks) {
    throw InputError(fmt::format("the transport block has {} code blocks, and {} are given",
                                 segmentation.code_blocks, blocks));
  }
  if (bits > limits::kTransportHarqBits) {
    throw InputError(fmt::format("its transmissions have {} bits in all; use up to {}", bits,
                                 limits::kTransportHarqBits));
  }
}

int TransportBlock::n(int transmission) const {
  int bits = 0;
  for (const auto& [code, count] : groups_) {
    bits += count * code.n(transmission);
  }
  return bits;
}

std::string describe(const TransportBlock& block) {
  const Segmentation& cut = block.segmentation();
  std::vector<int> lengths;
  for (const auto& [code, count] : block.groups()) {
    lengths.push_back(code.n());
  }
  lengths.erase(std::ranges::unique(lengths).begin(), lengths.end());
  const int zeros = cut.padding_bits();
  const std::string padding =
      zeros == 0 ? ""
                 : fmt::format("; the last is padded with {} zero{}", zeros, zeros > 1 ? "s" : "");
  return fmt::format("{} bits in {}, rate {:.3f}; {} code block{} of k = {}, with n = {}{}",
                     cut.bits, block.n(), static_cast<double>(cut.bits) / block.n(),
                     cut.code_blocks, cut.code_blocks > 1 ? "s" : "", cut.code_block_k(),
                     fmt::join(lengths, " and "), padding);
}

std::vector<std::uint8_t> encode_codeword(const TransportBlock& block,
                                          std::span<const std::uint8_t> bits) {
  const Segmentation& cut = block.segmentation();
  if (std::cmp_not_equal(bits.size(), cut.bits) || std::ranges::max(bits) > 1) {
    throw InputError(fmt::format("expected {} bits, each 0 or 1", cut.bits));
  }
  const auto with_crc = [](std::span<const std::uint8_t> part, Crc crc) {
    std::vector<std::uint8_t> whole(part.begin(), part.end());
    std::ranges::copy(crc_of(part, crc), std::back_inserter(whole));
    return whole;
  };
  std::vector<std::uint8_t> all = with_crc(bits, cut.crc());
  // Zeros that follow a CRC leave it valid, so the receiver checks it with them.
  all.resize(all.size() + cut.padding_bits());
  const std::size_t share = all.size() / cut.code_blocks;
  std::vector<std::uint8_t> codewords;
  std::span<const std::uint8_t> left = all;
  for (const auto& [code, count] : block.groups()) {
    for (int index = 0; index < count; ++index, left = left.subspan(share)) {
      const std::vector<std::uint8_t> codeword =
          encode_codeword(code, cut.code_blocks > 1 ? with_crc(left.first(share), Crc::k24B) : all);
      codewords.insert(codewords.end(), codeword.begin(), codeword.end());
    }
  }
  return codewords;
}

std::vector<int> information_of(const TransportBlock& block) {
  const Segmentation& cut = block.segmentation();
  std::vector<int> positions;
  int start = 0;
  for (const auto& [code, count] : block.groups()) {
    for (int index = 0; index < count; ++index, start += code.mother().length()) {
      for (int bit = 0; bit < code.k() - cut.code_block_crc_bits(); ++bit) {
        positions.push_back(start + code.information()[bit]);
      }
    }
  }
  positions.resize(cut.bits);
  return positions;
}

std::vector<int> channel_order(const TransportBlock& block, const Link& link) {
  std::vector<int> order;
  for (int transmission = 0; transmission < block.groups().front().code.transmissions();
       ++transmission) {
    int start = 0;
    for (const auto& [code, count] : block.groups()) {
      const std::vector<int> own = channel_order(code.with_sent(code.sent(transmission)), link);
      for (int index = 0; index < count; ++index, start += code.mother().length()) {
        std::ranges::transform(own, std::back_inserter(order),
                               [&](int position) { return start + position; });
      }
    }
  }
  return order;
}

std::vector<std::uint8_t> scrambling_sequence(Scrambling scrambling, int length) {
  constexpr int kSkipped = 1600;
  // Bit i of each register is x(n + i).
  std::uint32_t first = 1;
  auto second = static_cast<std::uint32_t>(scrambling.n_rnti * (1 << 15) +
                                           scrambling.codeword * (1 << 14) + scrambling.n_id);
  std::vector<std::uint8_t> sequence(length);
  for (int index = -kSkipped; index < length; ++index) {
    if (index >= 0) {
      sequence[index] = (first ^ second) & 1U;
    }
    first = first >> 1U | ((first ^ first >> 3U) & 1U) << 30U;
    second = second >> 1U | ((second ^ second >> 1U ^ second >> 2U ^ second >> 3U) & 1U) << 30U;
  }
  return sequence;
}

}  // namespace spat
