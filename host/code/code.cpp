#include "spat/code.hpp"

#include <fmt/format.h>

#include <utility>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

std::vector<int> block_capacities(const MotherCode& mother, const std::vector<int>& information) {
  std::vector<bool> taken(mother.systematic_length());
  std::vector<int> capacity(mother.systematic_columns);
  for (const int position : information) {
    if (position < 0 || position >= mother.systematic_length()) {
      throw InputError(fmt::format("information position {} is not systematic; use 0 to {}",
                                   position, mother.systematic_length() - 1));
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
  capacity.resize(mother.columns, mother.lifting);
  return capacity;
}

}  // namespace

Code::Code(std::shared_ptr<const MotherCode> mother, std::vector<int> information,
           std::vector<int> sent)
    : mother_(std::move(mother)),
      information_(std::move(information)),
      sent_(std::move(sent)),
      capacity_(block_capacities(*mother_, information_)) {
  if (information_.empty() || sent_.empty() || std::cmp_greater(sent_.size(), limits::kSentBits)) {
    throw InputError(
        fmt::format("a code needs an information bit and 1 to {} sent bits", limits::kSentBits));
  }
  for (const int position : sent_) {
    if (position < 0 || position >= mother_->length()) {
      throw InputError(fmt::format("sent position {} is outside the codeword; use 0 to {}",
                                   position, mother_->length() - 1));
    }
    if (is_filler(position)) {
      throw InputError(fmt::format(
          "sent position {} is a filler; send only information and parity bits", position));
    }
  }
}

std::vector<int> Code::copies() const {
  std::vector<int> counts(mother_->length());
  for (const int position : sent_) {
    ++counts[position];
  }
  return counts;
}

Code Code::with_sent(std::vector<int> sent) const {
  return {mother_, information_, std::move(sent)};
}

CodeSize size_of(const Code& code) {
  return {.k = code.k(),
          .n = code.n(),
          .base_graph = code.mother().base_graph,
          .lifting = code.mother().lifting};
}

}  // namespace spat
