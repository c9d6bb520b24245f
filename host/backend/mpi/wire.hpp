#pragma once

#include <array>
#include <map>
#include <set>
#include <string>

#include "host/backend/mpi/transport.hpp"
#include "host/code/pattern_json.hpp"

/// What ranks tell each other, as MessagePack. All of them run the same build, so it has no
/// version.
namespace spat::mpi {

Json settings_json(const BackendSettings& settings);
BackendSettings settings_from(const Json& json);

/// A rank keeps the systems that it was sent, in this many numbered places.
inline constexpr std::size_t kKeptSystems = 256;
/// The same for the biases of importance sampling.
inline constexpr std::size_t kKeptBiases = 32;
using KeptBiases = std::array<std::shared_ptr<const Bias>, kKeptBiases>;

/// Writes one rank's jobs, which are of simulated frames. It sends a system, a matrix or a bias
/// only once.
class JobWriter {
 public:
  Json write(const Job& job);

 private:
  std::vector<System> kept_;
  std::size_t next_ = 0;
  std::set<std::string> matrices_;
  KeptBiases biases_;
  std::size_t next_bias_ = 0;
};

class JobReader {
 public:
  Job read(const Json& json);

 private:
  std::map<std::size_t, System> kept_;
  std::map<std::string, std::shared_ptr<const MotherCode>> matrices_;
  KeptBiases biases_;
};

Json answer_json(const Answer& answer);
Answer answer_from(const Json& json);

/// The exception in hand, and the same thrown again on another rank.
Json error_json();
[[noreturn]] void throw_error(const Json& error, int rank);

}  // namespace spat::mpi
