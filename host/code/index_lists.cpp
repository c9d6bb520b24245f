#include "spat/index_lists.hpp"

#include <numeric>

namespace spat {

IndexLists IndexLists::transposed(int count) const {
  IndexLists result;
  result.items_.resize(items_.size());
  result.ends_.resize(count + 1);
  for (const int item : items_) {
    ++result.ends_[item + 1];
  }
  std::partial_sum(result.ends_.begin(), result.ends_.end(), result.ends_.begin());
  std::vector<int> next = result.ends_;
  for (int list = 0; list < size(); ++list) {
    for (const int item : (*this)[list]) {
      result.items_[next[item]++] = list;
    }
  }
  return result;
}

}  // namespace spat
