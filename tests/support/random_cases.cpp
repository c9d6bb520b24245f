#include "tests/support/random_cases.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "spat/matrix.hpp"

namespace spat::test {

namespace {

// From no fillers to nearly all, which leaves checks of every degree down to 1.
std::vector<int> random_information(Random& random, const MotherCode& mother) {
  const int filler_percent = std::max(random_int(random, -30, 100), 0);
  std::vector<int> information;
  for (int block = 0; block < mother.systematic_columns; ++block) {
    int room = mother.lifting;
    if (random_int(random, 1, 100) <= filler_percent) {
      room = std::max(random_int(random, -room, room), block == 0 ? 1 : 0);
    }
    for (int offset = 0; offset < room; ++offset) {
      information.push_back(block * mother.lifting + offset);
    }
  }
  return information;
}

/// In tenths from `least` to 10: none, by iteration, or also by layer.
Weights random_weights(Random& random, const Code& code, int least) {
  const int rows = random_int(random, 0, 1) == 0 ? 1 : static_cast<int>(code.mother().rows.size());
  Weights weights{std::vector<std::vector<double>>(std::max(random_int(random, -4, 4), 0))};
  for (std::vector<double>& layers : weights.values) {
    layers.resize(random_int(random, 1, rows));
    std::ranges::generate(layers, [&] { return random_int(random, least, 10) / 10.0; });
  }
  return weights;
}

}  // namespace

void for_random_cases(int cases, const std::function<std::string(Random&)>& property) {
  Random seeds(38212);  // NOLINT(bugprone-random-generator-seed): the cases must repeat
  for (int index = 0; index < cases; ++index) {
    Random random(seeds());
    const std::string fault = property(random);
    ASSERT_EQ(fault, "") << "in case " << index;
  }
}

int random_int(Random& random, int least, int most) {
  return std::uniform_int_distribution(least, most)(random);
}

std::vector<std::uint8_t> random_bits(Random& random, int count) {
  std::vector<std::uint8_t> bits(count);
  std::ranges::generate(bits, [&] { return random_int(random, 0, 1); });
  return bits;
}

Code random_code(Random& random, int largest_lifting) {
  const auto sizes =
      std::ranges::upper_bound(lifting_sizes(), largest_lifting) - lifting_sizes().begin();
  const int base_graph = random_int(random, 1, 2);
  const auto mother = nr_mother_code(
      base_graph, lifting_sizes()[random_int(random, 0, static_cast<int>(sizes) - 1)]);
  const int lifting = mother->lifting;
  const std::vector<int> information = random_information(random, *mother);
  const Code shortened(mother, information, {0});
  const int extension_percent = random_int(random, 0, 60);
  std::vector<int> sent;
  for (int block = 0; block < mother->columns; ++block) {
    const int room = shortened.capacity(block);
    const int percent = block < mother->systematic_columns + 4 ? 92 : extension_percent;
    const bool last_chance = sent.empty() && block == mother->systematic_columns;
    if (room > 0 && (last_chance || random_int(random, 1, 100) <= percent)) {
      const int count = random_int(random, 0, 4) == 0 ? random_int(random, 1, 3 * room) : room;
      const int first = random_int(random, 0, room - 1);
      for (int bit = 0; bit < count; ++bit) {
        sent.push_back(block * lifting + (first + bit) % room);
      }
    }
  }
  std::ranges::shuffle(sent, random);
  return shortened.with_sent(sent);
}

Matrix random_matrix(Random& random) {
  constexpr std::array kLiftings{1, 1, 3, 4, 7, 16};
  Matrix matrix{.lifting = kLiftings.at(random_int(random, 0, 5))};
  matrix.columns = random_int(random, 4, matrix.lifting == 1 ? 60 : 26);
  const int rows = random_int(random, 1, matrix.columns - 2);
  const bool has_several_shifts = random_int(random, 0, 2) == 0;
  for (int row = 0; row < rows; ++row) {
    const int percent = random_int(random, 0, 12) == 0 ? 90 : 400 / matrix.columns;
    std::vector<Circulant> entries;
    for (int column = 0; column < matrix.columns; ++column) {
      if (random_int(random, 1, 100) <= std::min(percent, 90) || (row == 0 && column == 1)) {
        entries.push_back({.column = column, .shift = random_int(random, 0, matrix.lifting - 1)});
      }
    }
    if (!entries.empty() && matrix.lifting > 2 && has_several_shifts) {
      const Circulant model = entries[random_int(random, 0, static_cast<int>(entries.size()) - 1)];
      for (int step = random_int(random, 0, 2); step > 0; --step) {
        entries.push_back({.column = model.column, .shift = (model.shift + step) % matrix.lifting});
      }
      std::ranges::sort(entries);
    }
    matrix.rows.push_back(entries);
    if (random_int(random, 0, 15) == 0) {
      matrix.rows.push_back(entries);
    }
  }
  for (auto& row : matrix.rows) {
    if (random_int(random, 0, 5) == 0) {
      row.push_back(
          {.column = matrix.columns++, .shift = random_int(random, 0, matrix.lifting - 1)});
    }
  }
  return matrix;
}

Code random_matrix_code(Random& random) {
  const auto mother = mother_code_of(random_matrix(random));
  const int fillers = mother->is_systematic_block(0)
                          ? random_int(random, -2 * mother->lifting, mother->lifting - 1)
                          : 0;
  const Code code =
      first_bits_code({.k = mother->systematic_length() - std::max(fillers, 0), .matrix = mother});
  std::vector<int> sent{code.sent().front()};
  for (int block = 0; block < mother->columns; ++block) {
    const int room = code.capacity(block);
    const int count = random_int(random, 0, 4) == 0 ? random_int(random, 0, 2 * room) : room;
    for (int bit = 0; bit < count; ++bit) {
      sent.push_back(block * mother->lifting + bit % room);
    }
  }
  return code.with_sent(sent);
}

System on_random_link(Random& random, const Code& code, const Decoder& decoder) {
  const Link link{.bits_per_symbol = std::max(2 * random_int(random, 0, 5), 1),
                  .channel = static_cast<Channel>(random_int(random, 0, 1)),
                  .demapper = static_cast<Demapper>(random_int(random, 0, 1))};
  std::vector<int> sent = code.sent();
  while (sent.size() % link.bits_per_symbol != 0) {
    sent.push_back(sent.front());
  }
  const Code first = code.with_sent(sent);
  Code::Retransmissions later(
      std::max(random_int(random, -1, 2), simplified(link) == Link() ? 1 : 0));
  std::ranges::generate(later, [&] { return redundancy_version(first, random_int(random, 0, 3)); });
  return {first.with_retransmissions(later), decoder, link};
}

Decoder random_decoder(Random& random, const Code& code) {
  std::vector<int> order = complete_layer_order({}, static_cast<int>(code.mother().rows.size()));
  std::ranges::shuffle(order, random);
  order.resize(random_int(random, 0, static_cast<int>(order.size())));
  return {.rule = static_cast<Rule>(std::max(random_int(random, -1, 4), 0)),
          .schedule = static_cast<Schedule>(random_int(random, 0, 1)),
          .iterations = random_int(random, 0, 5),
          .early_stop = random_int(random, 0, 2) == 0,
          .offset = random_int(random, 0, 10) / 10.0,
          .scale = random_int(random, 5, 10) / 10.0,
          .layer_order = order,
          .message_limit = random_int(random, 0, 4) == 0 ? random_int(random, 1, 12) : 0.0,
          .offsets = random_weights(random, code, 0),
          .scales = random_weights(random, code, 5)};
}

Decoder random_fixed_decoder(Random& random, const Code& code) {
  Decoder decoder = random_decoder(random, code);
  decoder.rule = static_cast<Rule>(random_int(random, 1, 3));
  decoder.precision = random_int(random, 0, 1) == 0 ? Precision::kI8 : Precision::kI16;
  if (random_int(random, 0, 3) != 0) {
    const int most = integer_bits(decoder.precision);
    const int bits = std::min(random_int(random, 2, most + 4), most);
    decoder.fixed_point = {.llr_step = std::ldexp(random_int(random, 1, 12) * 5.0, -bits),
                           .channel_bits = std::min(random_int(random, 2, bits + 3), bits),
                           .message_bits = std::min(random_int(random, 2, bits + 1), bits),
                           .posterior_bits = bits};
  }
  decoder.message_limit *= std::max(decoder.fixed_point.llr_step, 1.0);
  return decoder;
}

std::vector<float> noisy_llrs(Random& random, const Code& code,
                              const std::vector<std::uint8_t>& bits, double snr_db) {
  const double variance = std::pow(10, -snr_db / 10);
  std::normal_distribution<double> noise(0, std::sqrt(variance));
  std::vector<float> llrs;
  for (const std::uint8_t bit : encode(code, bits)) {
    llrs.push_back(static_cast<float>(2 * ((bit == 0 ? 1 : -1) + noise(random)) / variance));
  }
  return llrs;
}

}  // namespace spat::test
