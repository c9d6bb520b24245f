#include <fmt/format.h>

#include <cmath>

#include "spat/backend.hpp"

namespace spat {
namespace {

// A clean codeword must come back whole, its punctured information bits included.
std::string check_round_trip(Backend& backend, const System& system) {
  std::vector<std::uint8_t> bits(system.code().k());
  for (std::size_t bit = 0; bit < bits.size(); ++bit) {
    bits[bit] = bit % 3 == 0 ? 1 : 0;
  }
  std::vector<float> llrs;
  for (const std::uint8_t bit : encode(system.code(), bits)) {
    llrs.push_back(bit == 0 ? 4.0F : -4.0F);
  }
  const Answer answer = backend.run_one({.system = system, .input = ReceivedFrames{llrs}});
  for (std::size_t bit = 0; bit < bits.size(); ++bit) {
    if (const float llr = answer.posteriors[bit]; bits[bit] == 0 ? !(llr > 0) : !(llr < 0)) {
      return fmt::format("{}: bit {} of a clean codeword is wrong", describe(system.decoder), bit);
    }
  }
  return {};
}

std::string check_bler(Backend& backend, const System& system, double expected) {
  // Both sides have 3000 errors or so, which puts 5 sigma at 13 % of the BLER.
  constexpr double kErrors = 3000;
  const double allowed = 5 * std::sqrt(2 / kErrors) * expected;
  const SimulatedFrames frames{
      .snr_db = 3, .noise = {}, .count = static_cast<std::uint64_t>(kErrors / expected)};
  const double bler = backend.run_one({.system = system, .input = frames}).total().bler();
  return std::abs(bler - expected) <= allowed
             ? std::string()
             : fmt::format("{}: BLER {:.3g} where {:.3g} is right", describe(system.decoder), bler,
                           expected);
}

}  // namespace

std::string check_known_answers(Backend& backend) {
  const Code code = standard_code({.k = 64, .n = 128});
  const System spa(code, {});
  const System min_sum(code,
                       {.rule = Rule::kMinSum, .schedule = Schedule::kLayered, .iterations = 5});
  // The error counts at 3 dB are Sionna 1.2.1's.
  for (const std::string& fault :
       {check_round_trip(backend, spa), check_round_trip(backend, min_sum),
        check_bler(backend, spa, 3021.0 / 67072), check_bler(backend, min_sum, 3045.0 / 22016)}) {
    if (!fault.empty()) {
      return fault;
    }
  }
  return {};
}

}  // namespace spat
