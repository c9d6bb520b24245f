#pragma once

#include <span>
#include <vector>

namespace spat {

/// Lists of indices, stored end to end.
class IndexLists {
 public:
  void add(std::span<const int> list) {
    items_.insert(items_.end(), list.begin(), list.end());
    ends_.push_back(static_cast<int>(items_.size()));
  }

  [[nodiscard]] std::span<const int> operator[](int list) const {
    return {items_.data() + ends_[list], items_.data() + ends_[list + 1]};
  }
  [[nodiscard]] int size() const { return static_cast<int>(ends_.size()) - 1; }
  [[nodiscard]] const std::vector<int>& items() const { return items_; }

  /// For each index below `count`, the lists that hold it, ascending.
  [[nodiscard]] IndexLists transposed(int count) const;

 private:
  std::vector<int> items_;
  std::vector<int> ends_{0};
};

}  // namespace spat
