#pragma once

#include <cstdint>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "spat/job.hpp"

namespace spat::test {

using Random = std::mt19937_64;

/// Checks a property on `cases` generators with fixed seeds. The property
/// returns what went wrong, or nothing.
void for_random_cases(int cases, const std::function<std::string(Random&)>& property);

int random_int(Random& random, int least, int most);
std::vector<std::uint8_t> random_bits(Random& random, int count);

/// A short code of either base graph, with scattered fillers, and whole, partial, repeated and
/// missing blocks sent in a shuffled order.
Code random_code(Random& random, int largest_lifting = 14);
/// Small, with or without circulants, and often with empty, repeated or long rows, empty columns
/// and columns of degree 1. It has more columns than rank.
Matrix random_matrix(Random& random);
/// On such a matrix, with blocks missing or repeated, and sometimes with fillers.
Code random_matrix_code(Random& random);

/// Any link, with up to two retransmissions.
System on_random_link(Random& random, const Code& code, const Decoder& decoder);

Decoder random_decoder(Random& random, const Code& code);
/// In i8 or i16, with widths and steps that make every quantity saturate in some cases.
Decoder random_fixed_decoder(Random& random, const Code& code);

/// The LLRs of one noisy frame with these information bits.
std::vector<float> noisy_llrs(Random& random, const Code& code,
                              const std::vector<std::uint8_t>& bits, double snr_db);

}  // namespace spat::test
