#include "host/montecarlo/importance/symmetry.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_set>
#include <utility>

#include "kernels/common/philox.hpp"
#include "spat/limits.hpp"
#include "spat/stop.hpp"

namespace spat::importance {
namespace {

/// Each column's image.
using Permutation = std::vector<int>;

class AutomorphismTest {
 public:
  explicit AutomorphismTest(const MotherCode& mother) : mother_(mother) {
    for (const auto& row : mother.rows) {
      rows_.insert(hash_of(row, [](int column) { return column; }));
    }
  }

  /// Whether this map of the columns turns every row into a row.
  template <class Image>
  [[nodiscard]] bool passes(const Image& image_of) const {
    return std::ranges::all_of(
        mother_.rows, [&](const auto& row) { return rows_.contains(hash_of(row, image_of)); });
  }

 private:
  template <class Image>
  static std::uint64_t hash_of(const std::vector<Circulant>& row, const Image& image_of) {
    std::uint64_t hash = 0;
    for (const Circulant entry : row) {
      hash += philox::mix(image_of(entry.column) + 1);
    }
    return hash;
  }

  const MotherCode& mother_;
  std::unordered_set<std::uint64_t> rows_;
};

int period_by_blocks(const MotherCode& mother, const AutomorphismTest& test) {
  for (int period = std::min(mother.columns, limits::kLifting); period > 1; --period) {
    const auto next = [&](int column) { return column - column % period + (column + 1) % period; };
    if (mother.columns % period == 0 && test.passes(next)) {
      return period;
    }
  }
  return 1;
}

/// Colours the columns by what the graph looks like around each, as McKay's search for
/// automorphisms does. An automorphism keeps these colours.
class Colouring {
 public:
  explicit Colouring(const MotherCode& mother) : mother_(&mother), colours_(mother.columns) {
    refine();
  }

  /// Gives this column a colour of its own, and lets that spread.
  void single_out(int column) {
    colours_[column] = philox::mix(colours_[column] + 1);
    refine();
  }

  /// The columns of the smallest class that has several; none if all colours differ.
  [[nodiscard]] std::vector<int> smallest_class() const {
    std::map<std::uint64_t, std::vector<int>> classes;
    for (int column = 0; column < std::ssize(colours_); ++column) {
      classes[colours_[column]].push_back(column);
    }
    std::erase_if(classes, [](const auto& one) { return one.second.size() == 1; });
    const auto size = [](const auto& one) { return one.second.size(); };
    return classes.empty() ? std::vector<int>()
                           : std::ranges::min_element(classes, {}, size)->second;
  }

  /// The same for two colourings that an automorphism maps onto each other.
  [[nodiscard]] std::uint64_t digest() const {
    return std::reduce(colours_.begin(), colours_.end());
  }
  [[nodiscard]] bool has_lone_colour() const {
    return std::ranges::any_of(sizes(), [](const auto& one) { return one.second == 1; });
  }

  [[nodiscard]] std::vector<int> columns_by_colour() const {
    std::vector<int> columns(colours_.size());
    std::iota(columns.begin(), columns.end(), 0);
    std::ranges::sort(columns, {}, [&](int column) { return colours_[column]; });
    return columns;
  }

 private:
  [[nodiscard]] std::map<std::uint64_t, int> sizes() const {
    std::map<std::uint64_t, int> counts;
    for (const std::uint64_t colour : colours_) {
      ++counts[colour];
    }
    return counts;
  }

  void refine() {
    for (std::size_t before = 0, after = sizes().size(); after > before;) {
      StopScope::throw_if_stopped();
      std::vector<std::uint64_t> next = colours_;
      for (const auto& row : mother_->rows) {
        std::uint64_t sum = 1;
        for (const Circulant entry : row) {
          sum += philox::mix(colours_[entry.column] + 2);
        }
        for (const Circulant entry : row) {
          next[entry.column] += philox::mix(sum);
        }
      }
      colours_ = std::move(next);
      before = std::exchange(after, sizes().size());
    }
  }

  const MotherCode* mother_;
  std::vector<std::uint64_t> colours_;
};

/// Matches two colourings, and singles out more columns until that leaves no choice. It never takes
/// a choice back, so it may miss a match. Empty for none.
Permutation match(Colouring from, Colouring to) {
  while (from.digest() == to.digest()) {
    const std::vector<int> open = from.smallest_class();
    if (open.empty()) {
      const std::vector<int> sources = from.columns_by_colour();
      const std::vector<int> images = to.columns_by_colour();
      Permutation permutation(sources.size());
      for (std::size_t rank = 0; rank < sources.size(); ++rank) {
        permutation[sources[rank]] = images[rank];
      }
      return permutation;
    }
    from.single_out(open.front());
    to.single_out(to.smallest_class().front());
  }
  return {};
}

/// Its period is 1 unless all cycles have one length.
Symmetry cycles_of(const Permutation& permutation) {
  Symmetry symmetry{.period = 0};
  std::vector<bool> is_seen(permutation.size());
  for (int first = 0; first < std::ssize(permutation); ++first) {
    int length = 0;
    for (int column = first; !is_seen[column]; column = permutation[column], ++length) {
      is_seen[column] = true;
      symmetry.cycles.push_back(column);
    }
    if (length != 0) {
      symmetry.period = symmetry.period == 0 || symmetry.period == length ? length : 1;
    }
  }
  return symmetry;
}

/// Tries to map one column onto each other of its class, as far as a fraction of a second allows.
void search_in_any_order(const MotherCode& mother, const AutomorphismTest& test, Symmetry& best) {
  constexpr int kMostColumns = 1 << 16;
  constexpr std::size_t kColumnsToColour = 200'000;
  if (mother.columns > kMostColumns) {
    return;
  }
  const Colouring whole(mother);
  if (whole.has_lone_colour()) {
    return;
  }
  const std::vector<int> alike = whole.smallest_class();
  Colouring from = whole;
  from.single_out(alike.front());
  const std::size_t tries = std::min(alike.size(), 8 + kColumnsToColour / mother.columns);
  for (std::size_t index = 1; index < tries && best.period < std::ssize(alike); ++index) {
    Colouring to = whole;
    to.single_out(alike[index]);
    const Permutation permutation = match(from, to);
    if (!permutation.empty() && test.passes([&](int column) { return permutation[column]; })) {
      best = std::max(best, cycles_of(permutation), [](const Symmetry& one, const Symmetry& other) {
        return one.period < other.period;
      });
    }
  }
}

}  // namespace

bool Symmetry::is_by_blocks() const { return std::ranges::is_sorted(cycles); }

Symmetry symmetry_of(const MotherCode& mother) {
  Symmetry symmetry{.period = mother.lifting, .cycles = std::vector<int>(mother.length())};
  std::iota(symmetry.cycles.begin(), symmetry.cycles.end(), 0);
  if (mother.lifting == 1) {
    const AutomorphismTest test(mother);
    symmetry.period = period_by_blocks(mother, test);
    if (symmetry.period == 1) {
      search_in_any_order(mother, test, symmetry);
    }
  }
  return symmetry;
}

}  // namespace spat::importance
