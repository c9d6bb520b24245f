#include <array>
#include <bit>
#include <complex>
#include <numbers>

#include "host/backend/cpu/memory.hpp"
#include "host/text/frame_lines.hpp"
#include "kernels/common/philox.hpp"
#include "kernels/cpu/kernels.hpp"

#include <fmt/ranges.h>
#include "spat/test_vectors.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/cpu_targets.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

std::array<std::uint32_t, 4> words_of(philox::Words words) {
  return {words.x, words.y, words.z, words.w};
}

// The known answers published with Random123.
TEST(Philox, GivesThePublishedAnswers) {
  EXPECT_THAT(words_of(philox::generate({0, 0, 0, 0}, 0)),
              testing::ElementsAre(0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8));
  EXPECT_THAT(words_of(philox::generate({~0U, ~0U, ~0U, ~0U}, ~0ULL)),
              testing::ElementsAre(0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd));
  EXPECT_THAT(words_of(philox::generate({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344},
                                        0x299f31d0a4093822)),
              testing::ElementsAre(0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1));
}

/// The kernels' chain up to the decoder, for one code.
class Transmitter {
 public:
  Transmitter(const std::string& target, const Code& code)
      : kernels_(std::ranges::find(cpu::targets(), cpu_settings(target).simd, &cpu::Target::name)
                     ->kernels),
        system_(code, {}),
        fold_(cpu::choose_fold(system_, kernels_->lanes, cpu_settings(target).cache_bytes)),
        graph_(*system_.graph, fold_),
        plan_(system_, kernels_->lanes, fold_),
        workspace_(memory_.workspace_for(plan_)) {}

  [[nodiscard]] int frames() const { return kernels_->lanes / fold_; }
  void send(const Transmission& transmission) {
    kernels_->transmit(plan_.tables(), transmission, workspace_);
  }
  [[nodiscard]] float llr(int position, int frame) const {
    return workspace_.channel[graph_.slot_at(position) * frames() + frame];
  }
  [[nodiscard]] std::vector<std::uint8_t> bits(const std::vector<int>& positions, int frame) const {
    std::vector<std::uint8_t> result(positions.size());
    std::ranges::transform(positions, result.begin(), [&](int position) {
      return (workspace_.codeword[graph_.slot_at(position)] >> frame) & 1U;
    });
    return result;
  }
  void encode(const std::vector<std::uint8_t>& information) {
    for (std::size_t bit = 0; bit < information.size(); ++bit) {
      workspace_.codeword[plan_.tables().information[bit]] = information[bit];
    }
    kernels_->encode(plan_.tables(), workspace_.codeword);
  }

 private:
  const cpu::Kernels* kernels_;
  System system_;
  int fold_;
  cpu::FoldedGraph graph_;
  cpu::Plan plan_;
  cpu::Memory memory_;
  cpu::Workspace workspace_;
};

using Transmit = OnEachTarget;
RUN_ON_EACH_TARGET(Transmit);

TEST_P(Transmit, EncoderMatchesTheReferenceVectors) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const EncoderVector& vector : encoder_vectors()) {
    Transmitter transmitter(GetParam(), vector.code);
    transmitter.encode(vector.information);
    EXPECT_EQ(format_bits(transmitter.bits(vector.code.sent(), 0)), vector.sent);
  }
}

TEST_P(Transmit, SendsCodewordsOfBalancedRandomBits) {
  double ones = 0;
  double bits = 0;
  for_random_cases(40, [&](Random& random) -> std::string {
    const Code code = random_code(random);
    Transmitter transmitter(GetParam(), code);
    transmitter.send({.seed = random(), .stream = 1, .first_frame = 64, .snr = 1});
    for (int frame = 0; frame < 64; ++frame) {
      const auto information = transmitter.bits(code.information(), frame);
      if (transmitter.bits(code.sent(), frame) != encode(code, information)) {
        return "not a codeword";
      }
      ones += static_cast<double>(std::ranges::count(information, 1));
      bits += code.k();
    }
    return {};
  });
  EXPECT_NEAR(ones, bits / 2, 5 * std::sqrt(bits / 4));
}

// Box-Muller in float64 on the scalar generator, as docs/method.md defines the noise.
double standard_normal(const Transmission& link, int lane, int position) {
  const std::uint64_t frame = link.first_frame + lane;
  const int pair = position / 2 % 2;
  const auto draw = [&](std::uint64_t number, std::uint32_t mark) {
    return words_of(
        philox::generate(philox::counter_of(number, position / 4 | mark, link.stream), link.seed));
  };
  const std::uint32_t word = draw(frame / 2, 0).at(frame % 2 * 2 + pair);
  const double within =
      word >> 12U < 256 ? ((draw(frame, 1U << 29U).at(pair) >> 1U) + 0.5) * 0x1p-31 : 0.5;
  const double radius = std::sqrt(-2 * std::log(((word >> 12U) + within) * 0x1p-20));
  const double angle = (static_cast<int>((word + 1024) % 2048) - 1023.5) / 2048 * std::numbers::pi;
  return position % 2 == 0 ? radius * std::sin(angle)
                           : radius * std::cos(angle) * ((word & 2048U) == 0 ? 1 : -1);
}

TEST_P(Transmit, TheTailsAreDrawnFinely) {
  const Code code = standard_code({.k = 2112, .n = 6336});
  Transmitter transmitter(GetParam(), code);
  int far = 0;
  for (std::uint64_t first = 0; first < 256; first += transmitter.frames()) {
    const Transmission link{.seed = 5, .first_frame = first, .snr = 0.25F};
    transmitter.send(link);
    for (int lane = 0; lane < transmitter.frames(); ++lane) {
      for (const int position : code.sent()) {
        const double sign =
            transmitter.bits({position}, static_cast<int>(first % 64) + lane)[0] == 0 ? 1 : -1;
        if (const double found = sign * transmitter.llr(position, lane) - 0.5;
            std::abs(found) > 4.1) {
          ++far;
          EXPECT_NEAR(found, standard_normal(link, lane, position), 1e-5);
        }
      }
    }
  }
  const double expected = 256 * code.n() * std::erfc(4.1 / std::numbers::sqrt2);
  EXPECT_NEAR(far, expected, 5 * std::sqrt(expected));
}

TEST_P(Transmit, LlrsAreAPureFunctionOfSeedStreamFrameAndPosition) {
  for_random_cases(80, [&](Random& random) -> std::string {
    const Code code = random_code(random, random_int(random, 0, 1) == 0 ? 14 : 240);
    const std::vector<int> copies = code.copies();
    const Transmission link{.seed = random(),
                            .stream = static_cast<std::uint32_t>(random() >> 33U),
                            .first_frame = random() << 6U,
                            .snr = 0.7F};
    Transmitter transmitter(GetParam(), code);
    transmitter.send(link);
    for (int lane = 0; lane < transmitter.frames(); ++lane) {
      for (const int position : code.sent()) {
        const double mean = 2.0 * copies[position] * link.snr;
        const double expected =
            (transmitter.bits({position}, lane)[0] == 0 ? 1 : -1) *
            (mean + std::sqrt(2 * mean) * standard_normal(link, lane, position));
        if (std::abs(transmitter.llr(position, lane) - expected) > 1e-3) {
          return "position " + std::to_string(position) + ", lane " + std::to_string(lane);
        }
      }
    }
    return {};
  });
}

/// TS 38.211 clause 5.1, as it stands there.
std::complex<double> constellation_point(unsigned label, int bits) {
  const auto sign = [&](int bit) { return 1 - 2.0 * (label >> bit & 1U); };
  const auto axis = [&](int first) {
    switch (bits) {
      case 2:
        return sign(first) / std::numbers::sqrt2;
      case 4:
        return sign(first) * (2 - sign(first + 2)) / std::sqrt(10);
      case 6:
        return sign(first) * (4 - sign(first + 2) * (2 - sign(first + 4))) / std::sqrt(42);
      case 10:
        return sign(first) *
               (16 - sign(first + 2) *
                         (8 - sign(first + 4) * (4 - sign(first + 6) * (2 - sign(first + 8))))) /
               std::sqrt(682);
      default:
        return sign(first) * (8 - sign(first + 2) * (4 - sign(first + 4) * (2 - sign(first + 6)))) /
               std::sqrt(170);
    }
  };
  return {axis(0), axis(1)};
}

/// The LLRs of one QAM symbol, by sums or maxima over the whole constellation.
std::vector<double> textbook_llrs(const Link& kind, const Transmission& link, int symbol,
                                  unsigned label) {
  const int bits = kind.bits_per_symbol;
  const auto words = words_of(philox::generate(
      philox::fading_counter(link.first_frame, symbol / 4, link.stream), link.seed));
  const double fade = kind.channel == Channel::kAwgn
                          ? 1
                          : std::sqrt(-std::log1p(-((words.at(symbol % 4) >> 1U) + 0.5) * 0x1p-31));
  const std::complex<double> sent = constellation_point(label, bits);
  const std::complex noise(
      std::copysign(1, sent.real()) * standard_normal(link, 0, 2 * symbol),
      std::copysign(1, sent.imag()) * standard_normal(link, 0, 2 * symbol + 1));
  const std::complex<double> received = fade * sent + noise / std::sqrt(2.0 * link.snr);
  std::vector<double> llrs;
  for (int bit = 0; bit < bits; ++bit) {
    std::array<long double, 2> sums{};
    std::array<double, 2> nearest{HUGE_VAL, HUGE_VAL};
    for (unsigned other = 0; other < 1U << bits; ++other) {
      const double distance =
          link.snr * std::norm(received - fade * constellation_point(other, bits));
      sums.at(other >> bit & 1U) += std::exp(-1.0L * distance);
      nearest.at(other >> bit & 1U) = std::min(nearest.at(other >> bit & 1U), distance);
    }
    llrs.push_back(kind.demapper == Demapper::kMaxLog
                       ? nearest[1] - nearest[0]
                       : static_cast<double>(std::log(sums[0] / sums[1])));
  }
  return llrs;
}

/// The mapping is symmetric, so the two bits that give the signs may as well be 0.
unsigned scrambled_label(const Link& kind, const Transmission& link, int symbol) {
  const auto words = words_of(philox::generate(
      philox::scrambling_counter(link.first_frame, symbol / 16, link.stream), link.seed));
  unsigned label = 0;
  for (int bit = 2; bit < kind.bits_per_symbol; ++bit) {
    const int place = symbol % 4 * 8 + bit % 2 * 4 + bit / 2 - 1;
    label |= (words.at(symbol / 4 % 4) >> place & 1U) << bit;
  }
  return label;
}

TEST_P(Transmit, QamLlrsAreTheTextbooksAndScrambled) {
  for_random_cases(60, [&](Random& random) -> std::string {
    const Link kind{.bits_per_symbol = 2 * random_int(random, 1, 5),
                    .channel = static_cast<Channel>(random_int(random, 0, 1)),
                    .demapper = static_cast<Demapper>(random_int(random, 0, 1))};
    const System system(standard_code({.k = 96, .n = 240}), {}, kind);
    const double snr_db = 3 * kind.bits_per_symbol + random_int(random, -25, 8);
    const Transmission link{.seed = random(),
                            .stream = 9,
                            .first_frame = random() >> 8U,
                            .snr = static_cast<float>(std::pow(10, snr_db / 10))};
    const DrawnFrame frame = draw_frames(system, snr_db, {.seed = link.seed, .stream = link.stream},
                                         {&link.first_frame, 1}, cpu_settings(GetParam()))
                                 .front();
    const std::vector<std::uint8_t> sent = encode(system.code(), frame.information, kind);
    for (int first = 0; first < std::ssize(sent); first += kind.bits_per_symbol) {
      const int symbol = first / kind.bits_per_symbol;
      const unsigned label = scrambled_label(kind, link, symbol);
      std::vector<double> llrs = textbook_llrs(kind, link, symbol, label);
      for (int bit = 0; bit < kind.bits_per_symbol; ++bit) {
        llrs[bit] *= (label >> bit & 1U) == sent[first + bit] ? 1 : -1;
      }
      // A large LLR may leave out a second amplitude that is as near as the nearest, which is ln 2,
      // and the smaller share of the next ones, which 1024-QAM packs closer.
      const auto is_near = [&](double expected, double found) {
        if (kind.demapper == Demapper::kMaxLog) {
          return std::abs(found - expected) < 2e-3 + 1e-5 * std::abs(expected);
        }
        const double left_out = kind.bits_per_symbol == 10 ? 1.1 : 0.8;
        return std::abs(found - expected) < (std::abs(expected) < 63 ? 2e-3 : left_out);
      };
      if (!std::ranges::equal(llrs, std::span(frame.llrs).subspan(first, kind.bits_per_symbol),
                              is_near)) {
        return fmt::format("{} at {} dB: {}, not {}", describe(kind), snr_db,
                           fmt::join(std::span(frame.llrs).subspan(first, llrs.size()), " "),
                           fmt::join(llrs, " "));
      }
    }
    return {};
  });
}

}  // namespace
}  // namespace spat::test
