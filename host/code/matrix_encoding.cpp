#include <algorithm>
#include <bit>
#include <ranges>
#include <stdexcept>

#include "host/code/encoding.hpp"
#include "host/code/triangulation.hpp"

namespace spat {
namespace {

/// Of codewords that are zero outside the triangulated positions, the bits at each position.
/// `dependencies` give their bits in the gap.
gf2::Vectors expand(const Triangulation& triangle, int length,
                    const std::vector<std::vector<gf2::Word>>& dependencies) {
  gf2::Vectors bits(length, dependencies.size());
  for (std::size_t batch = 0; batch < gf2::words_for(dependencies.size()); ++batch) {
    StopScope::throw_if_stopped();
    std::vector<gf2::Word> words(length);
    const auto rest = std::span(dependencies).subspan(batch * gf2::kWordBits);
    for (std::size_t lane = 0; lane < std::min<std::size_t>(rest.size(), gf2::kWordBits); ++lane) {
      for (int index = 0; index < std::ssize(triangle.gap); ++index) {
        words[triangle.gap[index]] |= gf2::Word{gf2::test(rest[lane], index)} << lane;
      }
    }
    triangle.substitute(words);
    for (int position = 0; position < length; ++position) {
      bits[position][batch] = words[position];
    }
  }
  return bits;
}

/// The last columns that are independent, as an elimination from the right would find them. In a
/// quasi-cyclic matrix, that leaves each block's information bits at its start.
std::vector<bool> find_parity(const IndexLists& checks, const IndexLists& columns) {
  const int length = columns.size();
  const int first = std::max(length - checks.size(), 0);
  std::vector<bool> is_parity(length);
  for (int position = first; position < length; ++position) {
    is_parity[position] = !columns[position].empty();
  }
  const Triangulation triangle(checks, columns, is_parity);
  const gf2::Vectors reduced = triangle.reduced_columns();
  const auto equations = static_cast<int>(triangle.spare_checks.size());
  gf2::Basis basis(equations, static_cast<int>(triangle.gap.size()));
  std::vector<std::vector<gf2::Word>> dependencies;
  for (int index = 0; index < std::ssize(triangle.gap); ++index) {
    if (!basis.insert(reduced[triangle.gap[index]], index)) {
      dependencies.emplace_back(basis.dependency().begin(), basis.dependency().end());
    }
  }
  // Earlier columns make up the rank that the last ones lack.
  for (int position = first - 1; position >= 0 && basis.rank() < equations; --position) {
    is_parity[position] = basis.insert(reduced[position]);
  }
  // The first bits that tell the codewords within the last columns apart carry information.
  const gf2::Vectors bits = expand(triangle, length, dependencies);
  gf2::Basis free(static_cast<int>(dependencies.size()), 0);
  for (int position = first; free.rank() < std::ssize(dependencies); ++position) {
    is_parity[position] = !free.insert(bits[position]) && is_parity[position];
  }
  return is_parity;
}

/// Substitutes with the gap at zero, solves for the gap from the checks that this leaves unmet, and
/// substitutes again wherever the gap matters.
class Planner {
 public:
  Planner(const IndexLists& checks, const IndexLists& columns, MatrixEncoding& encoding)
      : checks_(checks),
        length_(columns.size()),
        triangle_(checks, columns, encoding.is_parity),
        encoding_(encoding),
        in_gap_(length_) {
    for (const int position : triangle_.gap) {
      in_gap_[position] = true;
    }
  }

  void plan() {
    std::vector<bool> waits = in_gap_;
    for (const auto [check, position] : triangle_.pivots) {
      waits[position] = std::ranges::any_of(checks_[check], [&](int bit) { return waits[bit]; });
    }
    const std::vector<bool> needed = needed_for_gap();
    for (const auto [check, position] : triangle_.pivots) {
      if (!waits[position] || needed[position]) {
        add_step(position, check, /*gap_is_known=*/false);
      }
    }
    solve_gap();
    for (const auto [check, position] : triangle_.pivots) {
      if (waits[position]) {
        add_step(position, check, /*gap_is_known=*/true);
      }
    }
  }

 private:
  [[nodiscard]] std::vector<bool> needed_for_gap() const {
    std::vector<bool> needed(length_);
    const auto need = [&](int check) {
      for (const int position : checks_[check]) {
        needed[position] = true;
      }
    };
    std::ranges::for_each(triangle_.spare_checks, need);
    for (const auto [check, position] : std::views::reverse(triangle_.pivots)) {
      if (needed[position]) {
        need(check);
      }
    }
    return needed;
  }

  void add_step(int target, int check, bool gap_is_known) {
    std::vector step{target};
    std::ranges::copy_if(checks_[check], std::back_inserter(step), [&](int position) {
      return position != target && (gap_is_known || !in_gap_[position]);
    });
    encoding_.steps.add(step);
  }

  int new_scratch() { return length_ + encoding_.scratch++; }

  void solve_gap() {
    const auto size = static_cast<int>(triangle_.gap.size());
    const gf2::Vectors reduced = triangle_.reduced_columns();
    gf2::Basis basis(static_cast<int>(triangle_.spare_checks.size()), size);
    for (int index = 0; index < size; ++index) {
      if (!basis.insert(reduced[triangle_.gap[index]], index)) {
        throw std::logic_error("the parity columns are not independent");
      }
    }
    std::vector<int> equations;
    for (int index = 0; index < std::ssize(triangle_.spare_checks); ++index) {
      if (basis.needs(index)) {
        equations.push_back(index);
        add_step(new_scratch(), triangle_.spare_checks[index], /*gap_is_known=*/false);
      }
    }
    multiply(basis.solutions(), equations);
  }

  /// The syndromes are the first scratch positions. A large system shares their sums eight at a
  /// time, which is the method of the four Russians.
  void multiply(const gf2::Vectors& solutions, std::span<const int> equations) {
    const auto size = static_cast<int>(equations.size());
    const int width = size > 1024 ? 8 : 1;
    std::vector<int> sums((size / width + 1) << width, -1);
    for (int index = 0; index < size; ++index) {
      StopScope::throw_if_stopped();
      std::vector step{triangle_.gap[index]};
      for (int first = 0; first < size; first += width) {
        unsigned members = 0;
        for (int member = 0; member < std::min(width, size - first); ++member) {
          members |= gf2::test(solutions[equations[first + member]], index) ? 1U << member : 0;
        }
        if (members != 0) {
          int& sum = sums[(first / width << width) + members];
          step.push_back(sum = sum >= 0 ? sum : add_sum(length_ + first, members));
        }
      }
      encoding_.steps.add(step);
    }
  }

  /// The position that holds the sum of some syndromes, counted from `first`.
  int add_sum(int first, unsigned members) {
    if (std::has_single_bit(members)) {
      return first + std::countr_zero(members);
    }
    std::vector step{new_scratch()};
    for (; members != 0; members &= members - 1) {
      step.push_back(first + std::countr_zero(members));
    }
    encoding_.steps.add(step);
    return step.front();
  }

  const IndexLists& checks_;
  int length_;
  Triangulation triangle_;
  MatrixEncoding& encoding_;
  std::vector<bool> in_gap_;
};

}  // namespace

MatrixEncoding plan_matrix_encoding(const IndexLists& checks, int length) {
  const IndexLists columns = checks.transposed(length);
  MatrixEncoding encoding{.is_parity = find_parity(checks, columns)};
  Planner(checks, columns, encoding).plan();
  return encoding;
}

}  // namespace spat
