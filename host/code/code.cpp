#include "spat/code.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

std::vector<int> block_capacities(const MotherCode& mother, const std::vector<int>& information) {
  std::vector<bool> taken(mother.length());
  std::vector<int> capacity(mother.columns);
  for (const int position : information) {
    if (position < 0 || position >= mother.length() || !mother.is_systematic(position)) {
      throw InputError(fmt::format("information position {} is not systematic; use {}", position,
                                   mother.is_5g()
                                       ? fmt::format("0 to {}", mother.systematic_length() - 1)
                                       : "those that `spat code --export pattern` lists"));
    }
    if (taken[position]) {
      throw InputError(
          fmt::format("information position {} is listed twice; list it once", position));
    }
    taken[position] = true;
    ++capacity[position / mother.lifting];
  }
  for (const int position : information) {
    const int block = position / mother.lifting;
    if (position % mother.lifting >= capacity[block]) {
      throw InputError(
          fmt::format("information position {} follows a filler; start the information bits of "
                      "block {} at position {} and leave no gap",
                      position, block, block * mother.lifting));
    }
  }
  for (int block = 0; block < mother.columns; ++block) {
    if (mother.is_systematic_block(block)) {
      continue;
    }
    if (std::exchange(capacity[block], mother.lifting) != mother.systematic[block]) {
      throw InputError(fmt::format(
          "block {} has parity bits, and so can hold no fillers; give it {} information bits",
          block, mother.systematic[block]));
    }
  }
  return capacity;
}

}  // namespace

Code::Code(std::shared_ptr<const MotherCode> mother, std::vector<int> information,
           std::vector<int> sent, Retransmissions retransmissions)
    : mother_(std::move(mother)),
      information_(std::move(information)),
      capacity_(block_capacities(*mother_, information_)) {
  if (information_.empty() || sent.empty() || std::cmp_greater(sent.size(), limits::kSentBits)) {
    throw InputError(
        fmt::format("a code needs an information bit and 1 to {} sent bits", limits::kSentBits));
  }
  add_transmission(std::move(sent));
  for (std::vector<int>& later : retransmissions) {
    add_transmission(std::move(later));
  }
}

void Code::add_transmission(std::vector<int> sent) {
  if (sent.empty() || std::cmp_greater(sent.size(), limits::kSentBits)) {
    throw InputError(fmt::format("a transmission has 1 to {} bits", limits::kSentBits));
  }
  std::vector<int> all = lengths();
  all.push_back(static_cast<int>(sent.size()));
  check_harq_size(all);
  std::vector<int> counts(mother_->length());
  for (const int position : sent) {
    if (position < 0 || position >= mother_->length()) {
      throw InputError(fmt::format("sent position {} is outside the codeword; use 0 to {}",
                                   position, mother_->length() - 1));
    }
    if (counts[position]++ == 0 && is_filler(position)) {
      throw InputError(fmt::format(
          "sent position {} is a filler; send only information and parity bits", position));
    }
  }
  transmissions_.push_back(std::make_shared<Transmission>(
      Transmission{.sent = std::move(sent), .copies = std::move(counts)}));
}

void check_harq_size(std::span<const int> lengths) {
  if (std::cmp_greater(lengths.size(), limits::kTransmissions)) {
    throw InputError(fmt::format("{} transmissions are too many; use up to {}", lengths.size(),
                                 limits::kTransmissions));
  }
  if (const auto bits = std::reduce(lengths.begin(), lengths.end(), std::int64_t{0});
      bits > limits::kHarqBits) {
    throw InputError(fmt::format("{} transmissions with {} bits are too many; use up to {} bits",
                                 lengths.size(), bits, limits::kHarqBits));
  }
}

std::vector<int> Code::lengths() const {
  std::vector<int> each(transmissions());
  for (int transmission = 0; transmission < transmissions(); ++transmission) {
    each[transmission] = n(transmission);
  }
  return each;
}

int Code::all_bits() const {
  int bits = 0;
  for (int transmission = 0; transmission < transmissions(); ++transmission) {
    bits += n(transmission);
  }
  return bits;
}

Code::Retransmissions Code::retransmissions() const {
  Retransmissions later;
  for (int transmission = 1; transmission < transmissions(); ++transmission) {
    later.push_back(sent(transmission));
  }
  return later;
}

std::vector<int> Code::copies() const {
  std::vector<int> counts = copies(0);
  for (int transmission = 1; transmission < transmissions(); ++transmission) {
    std::ranges::transform(counts, copies(transmission), counts.begin(), std::plus());
  }
  return counts;
}

Code Code::with_sent(std::vector<int> sent) const {
  return {mother_, information_, std::move(sent)};
}

Code Code::with_retransmissions(Retransmissions retransmissions) const {
  return {mother_, information_, sent(), std::move(retransmissions)};
}

Code Code::first_transmissions(int count) const {
  Code fewer = *this;
  fewer.transmissions_.resize(count);
  return fewer;
}

Code Code::with_last_transmission(std::vector<int> sent) const {
  if (transmissions() == 1) {
    return with_sent(std::move(sent));
  }
  Code other = first_transmissions(transmissions() - 1);
  other.add_transmission(std::move(sent));
  return other;
}

CodeSize size_of(const Code& code) {
  return {.k = code.k(),
          .n = code.n(),
          .base_graph = code.mother().base_graph,
          .lifting = code.mother().lifting,
          .matrix = code.mother().is_5g() ? nullptr : code.shared_mother()};
}

std::string describe(const Code& code) {
  if (const MotherCode& mother = code.mother(); !mother.is_5g()) {
    return fmt::format("k = {}, n = {}, rate {:.3f}, a matrix of {} x {} with {} ones, rank {}{}{}",
                       code.k(), code.n(), code.rate(), mother.rows.size() * mother.lifting,
                       mother.length(), mother.ones(), mother.length() - mother.systematic_length(),
                       mother.lifting > 1 ? fmt::format(", Z = {}", mother.lifting) : "",
                       code.fillers() > 0 ? fmt::format(", {} fillers", code.fillers()) : "");
  }
  return fmt::format("k = {}, n = {}, rate {:.3f}, base graph {}, Z = {}, {} fillers", code.k(),
                     code.n(), code.rate(), code.mother().base_graph, code.mother().lifting,
                     code.fillers());
}

}  // namespace spat
