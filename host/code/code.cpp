#include "spat/code.hpp"

#include <fmt/format.h>

#include <algorithm>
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

void check_sent(const Code& code, const std::vector<int>& sent) {
  if (std::ssize(sent) != code.n()) {
    throw InputError(fmt::format("a retransmission has {} bits, and n is {}; make them agree",
                                 sent.size(), code.n()));
  }
  for (const int position : sent) {
    if (position < 0 || position >= code.mother().length()) {
      throw InputError(fmt::format("sent position {} is outside the codeword; use 0 to {}",
                                   position, code.mother().length() - 1));
    }
    if (code.is_filler(position)) {
      throw InputError(fmt::format(
          "sent position {} is a filler; send only information and parity bits", position));
    }
  }
}

}  // namespace

Code::Code(std::shared_ptr<const MotherCode> mother, std::vector<int> information,
           std::vector<int> sent, Retransmissions retransmissions)
    : mother_(std::move(mother)),
      information_(std::move(information)),
      sent_(std::move(sent)),
      retransmissions_(std::move(retransmissions)),
      capacity_(block_capacities(*mother_, information_)) {
  if (information_.empty() || sent_.empty() || std::cmp_greater(sent_.size(), limits::kSentBits)) {
    throw InputError(
        fmt::format("a code needs an information bit and 1 to {} sent bits", limits::kSentBits));
  }
  check_harq_size(n(), retransmissions_.size() + 1);
  for (int transmission = 0; transmission < transmissions(); ++transmission) {
    check_sent(*this, this->sent(transmission));
  }
}

void check_harq_size(int n, std::size_t transmissions) {
  if (const int most = std::min(limits::kTransmissions, limits::kHarqBits / n);
      std::cmp_greater(transmissions, most)) {
    throw InputError(fmt::format("{} transmissions of {} bits are too many; use up to {}",
                                 transmissions, n, most));
  }
}

std::vector<int> Code::copies() const {
  std::vector<int> counts(mother_->length());
  for (int transmission = 0; transmission < transmissions(); ++transmission) {
    for (const int position : sent(transmission)) {
      ++counts[position];
    }
  }
  return counts;
}

Code Code::with_sent(std::vector<int> sent) const {
  return {mother_, information_, std::move(sent)};
}

Code Code::with_retransmissions(Retransmissions retransmissions) const {
  return {mother_, information_, sent_, std::move(retransmissions)};
}

Code Code::first_transmissions(int count) const {
  return with_retransmissions({retransmissions_.begin(), retransmissions_.begin() + (count - 1)});
}

Code Code::with_last_transmission(std::vector<int> sent) const {
  if (retransmissions_.empty()) {
    return with_sent(std::move(sent));
  }
  Retransmissions later = retransmissions_;
  later.back() = std::move(sent);
  return with_retransmissions(std::move(later));
}

CodeSize size_of(const Code& code) {
  return {.k = code.k(),
          .n = code.n(),
          .base_graph = code.mother().base_graph,
          .lifting = code.mother().lifting,
          .matrix = code.mother().is_5g() ? nullptr : code.shared_mother()};
}

}  // namespace spat
