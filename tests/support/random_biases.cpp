#include "tests/support/random_biases.hpp"

#include <algorithm>

namespace spat::test {

System random_served_system(Random& random) {
  const Code code =
      random_int(random, 0, 2) == 0 ? random_matrix_code(random) : random_code(random);
  const Decoder decoder =
      (random_int(random, 0, 2) == 0 ? random_fixed_decoder : random_decoder)(random, code);
  if (random_int(random, 0, 1) == 0) {
    return {code, decoder};
  }
  System system = on_random_link(random, code, decoder).first_transmissions(1);
  system.link.channel = Channel::kAwgn;
  return {system.code(), decoder, system.link};
}

importance::Mixture random_mixture(Random& random, const importance::Geometry& geometry,
                                   const importance::Tilts& tilts) {
  std::vector<importance::RotatedSet> sets;
  std::vector<double> shares;
  while (sets.size() < 5) {
    std::vector<int> positions;
    std::ranges::sample(geometry.graph().positions, std::back_inserter(positions),
                        random_int(random, 1, 6), random);
    std::vector<importance::Member> members(positions.size());
    std::ranges::transform(positions, members.begin(), [&](int position) {
      return importance::Member{.position = position,
                                .strength = static_cast<float>(random_int(random, 1, 12)) / 10};
    });
    for (const importance::Rotations run : geometry.rotations_of(members)) {
      sets.push_back(rotated_set(geometry, members, run));
      shares.push_back(random_int(random, 1, 9));
    }
  }
  const int background = random_int(random, 0, 2);
  return {.tilt_shares = {0.25, 0, 0.25},
          .set_share = 0.5,
          .sets = set_bias(geometry, tilts, background, sets, shares),
          .background = background};
}

}  // namespace spat::test
