#include "spat/codec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "spat/error.hpp"

namespace spat {
namespace {

/// A decoder that has learnt nothing decides all zeros, which meet any CRC.
bool passes_crc(std::span<const float> posteriors, Crc crc) {
  std::vector<std::uint8_t> bits(posteriors.size());
  std::ranges::transform(posteriors, bits.begin(), [](float llr) { return llr < 0; });
  return std::ranges::min(posteriors) != 0 && std::ranges::max(crc_of(bits, crc)) == 0;
}

/// `answers` has one for each group.
Decoded join_code_blocks(const TransportBlock& block, std::span<const Answer> answers,
                         std::size_t frames) {
  const Segmentation& cut = block.segmentation();
  const std::size_t k = cut.code_block_k();
  Decoded decoded;
  Answer& joined = decoded.answer;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    std::vector<float> posteriors;
    int iterations = 0;
    bool checks_hold = true;
    bool all_pass = true;
    for (std::size_t group = 0; group < answers.size(); ++group) {
      const Answer& answer = answers[group];
      const std::size_t count = block.groups()[group].count;
      for (std::size_t index = frame * count; index < (frame + 1) * count; ++index) {
        const auto own = std::span(answer.posteriors).subspan(index * k, k);
        posteriors.insert(posteriors.end(), own.begin(), own.end() - cut.code_block_crc_bits());
        iterations = std::max(iterations, answer.iterations[index]);
        checks_hold = checks_hold && answer.checks_hold[index] != 0;
        const bool passes = passes_crc(own, cut.code_blocks > 1 ? Crc::k24B : cut.crc());
        decoded.code_block_crc_ok.push_back(passes ? 1 : 0);
        all_pass = all_pass && passes;
      }
    }
    decoded.crc_ok.push_back(all_pass && passes_crc(posteriors, cut.crc()) ? 1 : 0);
    joined.posteriors.insert(joined.posteriors.end(), posteriors.begin(),
                             posteriors.begin() + cut.bits);
    joined.iterations.push_back(iterations);
    joined.checks_hold.push_back(checks_hold ? 1 : 0);
  }
  return decoded;
}

}  // namespace

Codec::Codec(System system, std::optional<Scrambling> scrambling)
    : system_(std::move(system)),
      sent_(system_.transport ? channel_order(*system_.transport, system_.link)
                              : channel_order(system_.code(), system_.link)) {
  for (int index = 0; scrambling && index < system_.code().transmissions(); ++index) {
    std::ranges::copy(scrambling_sequence(*scrambling, system_.n(index)),
                      std::back_inserter(flips_));
  }
}

std::vector<int> Codec::information() const {
  return system_.transport ? information_of(*system_.transport) : system_.code().information();
}

std::vector<std::uint8_t> Codec::codeword(std::span<const std::uint8_t> bits) const {
  return system_.transport ? encode_codeword(*system_.transport, bits)
                           : encode_codeword(system_.code(), bits);
}

std::vector<std::uint8_t> Codec::encode(std::span<const std::uint8_t> bits) const {
  const std::vector<std::uint8_t> whole = codeword(bits);
  std::vector<std::uint8_t> sent(sent_.size());
  std::ranges::transform(sent_, sent.begin(), [&](int position) { return whole[position]; });
  std::ranges::transform(flips_, sent, sent.begin(), std::bit_xor());
  return sent;
}

std::vector<std::vector<float>> Codec::code_block_llrs(std::span<const float> llrs) const {
  if (llrs.size() % sent_.size() != 0) {
    throw InputError(fmt::format("got {} LLRs; give {} for each frame", llrs.size(), sent_.size()));
  }
  const std::vector<TransportBlock::Group> lone{{.code = system_.code()}};
  const auto& groups = system_.transport ? system_.transport->groups() : lone;
  const std::size_t frames = llrs.size() / sent_.size();
  std::vector<std::vector<float>> parts;
  parts.reserve(groups.size());
  for (const auto& [code, count] : groups) {
    parts.emplace_back(frames * count * code.all_bits());
  }
  for (std::size_t frame = 0; frame < frames; ++frame) {
    std::size_t bit = 0;
    // The bits of each group's earlier transmissions.
    std::vector<int> before(groups.size());
    for (int transmission = 0; transmission < system_.code().transmissions(); ++transmission) {
      for (std::size_t group = 0; group < groups.size(); ++group) {
        const auto& [code, count] = groups[group];
        const int length = code.n(transmission);
        for (std::size_t block = frame * count; block < (frame + 1) * count; ++block) {
          for (float& llr :
               std::span(parts[group]).subspan(block * code.all_bits() + before[group], length)) {
            llr = llrs[frame * sent_.size() + bit];
            llr = !flips_.empty() && flips_[bit] != 0 ? 0 - llr : llr;
            ++bit;
          }
        }
        before[group] += length;
      }
    }
  }
  return parts;
}

Decoded Codec::decode(Backend& backend, const ReceivedFrames& frames, const StopFlag* stop) const {
  if (!system_.transport && flips_.empty()) {
    const Job job{.system = system_, .input = frames};
    return {.answer = std::move(backend.run({&job, 1}, stop).front())};
  }
  const std::vector<std::vector<float>> parts = code_block_llrs(frames.llrs);
  std::vector<Job> jobs;
  jobs.reserve(parts.size());
  for (const std::vector<float>& llrs : parts) {
    jobs.push_back(
        {.system = system_.group(jobs.size()),
         .input = ReceivedFrames{.llrs = llrs, .needs_magnitudes = frames.needs_magnitudes}});
  }
  std::vector<Answer> answers = backend.run(jobs, stop);
  return system_.transport
             ? join_code_blocks(*system_.transport, answers, frames.llrs.size() / sent_.size())
             : Decoded{.answer = std::move(answers.front())};
}

}  // namespace spat
