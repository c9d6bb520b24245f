#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <cstdint>
#include <map>
#include <vector>

#include "kernels/cpu/tables.hpp"

namespace spat::cpu {

/// The vectors behind Tables::constants. Each is stored once, so that they stay in the cache.
class Constants {
 public:
  Constants(int lanes, int fold) : lanes_(lanes), frames_(lanes / fold) {}

  /// `marked` has a bit for each member.
  Offset rotation(int members, std::uint32_t marked);
  /// These take a value for each member.
  Offset copies(const std::vector<int>& counts);
  Offset skew(const std::vector<int>& quads, const std::vector<int>& delays);

  /// Marks the checks from `first` up to `end`.
  Offset stripe_checks(int first, int end);

  [[nodiscard]] const std::uint32_t* data() const { return words_.data(); }

 private:
  template <class WordOf>
  void append(const WordOf& word_of_lane);

  int lanes_;
  int frames_;
  std::vector<std::uint32_t, boost::alignment::aligned_allocator<std::uint32_t, 64>> words_;
  std::map<std::pair<int, std::uint32_t>, Offset> rotations_;
  std::map<std::pair<int, int>, Offset> stripe_checks_;
  std::map<std::vector<int>, Offset> copies_;
  std::map<std::pair<std::vector<int>, std::vector<int>>, Offset> skews_;
};

}  // namespace spat::cpu
