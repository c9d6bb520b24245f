#include <array>
#include <bit>
#include <numbers>

#include "host/backend/cpu_memory.hpp"
#include "host/text/frame_lines.hpp"
#include "kernels/common/philox.hpp"
#include "kernels/cpu/kernels.hpp"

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
  const auto words = words_of(philox::generate(
      philox::noise_counter(link.first_frame + lane, position / 4, link.stream), link.seed));
  const std::uint32_t radius_bits = words.at(position % 4 < 2 ? 0 : 2);
  const double radius = std::sqrt(-2 * std::log(((radius_bits >> 1U) + 0.5) * 0x1p-31));
  const double angle =
      std::bit_cast<std::int32_t>(words.at(position % 4 < 2 ? 1 : 3)) * 0x1p-32 * std::numbers::pi;
  return position % 2 == 0 ? radius * std::sin(angle)
                           : radius * std::cos(angle) * (radius_bits % 2 == 0 ? 1 : -1);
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

}  // namespace
}  // namespace spat::test
