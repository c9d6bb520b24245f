#include "host/backend/mpi/wire.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <nlohmann/json.hpp>
#include <utility>

#include "host/backend/bias.hpp"
#include "host/code/system_json.hpp"
#include "spat/error.hpp"
#include "spat/matrix.hpp"

namespace spat::mpi {
namespace {

// Rank 0 reads every chunk of every rank, which bounds the number of cores. So an answer
// is a run of numbers, in seven bits a byte with the top bit set where more follow.
void pack(std::uint64_t number, Bytes& bytes) {
  for (; number >= 0x80; number >>= 7U) {
    bytes.push_back(number | 0x80U);
  }
  bytes.push_back(number);
}

std::uint64_t unpack(Bytes::const_iterator& byte) {
  std::uint64_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    number |= std::uint64_t{*byte & 0x7FU} << shift;
    if (*byte++ < 0x80) {
      return number;
    }
  }
}

/// Those that a back end fills.
constexpr std::array kWholeCounts{
    &Counts::frames,     &Counts::block_errors,      &Counts::bit_errors,
    &Counts::iterations, &Counts::bit_error_squares, &Counts::undetected_errors};
constexpr std::array kRealCounts{&Counts::bce_sum, &Counts::bce_squares};

}  // namespace

Json settings_json(const BackendSettings& settings) {
  return {settings.kind,    settings.cpu.threads, settings.cpu.simd, settings.cpu.cache_bytes,
          settings.devices, settings.gpu_kernels};
}

BackendSettings settings_from(const Json& json) {
  return {.kind = json.at(0),
          .cpu = {.threads = json.at(1), .simd = json.at(2), .cache_bytes = json.at(3)},
          .devices = json.at(4),
          .gpu_kernels = json.at(5)};
}

Json JobWriter::write(const Job& job) {
  const System& system = job.system;
  const auto& frames = std::get<SimulatedFrames>(job.input);
  Json json{{"frames",
             {frames.snr_db, frames.noise.seed, frames.noise.stream, frames.first, frames.count,
              frames.list_failures, frames.tracking, frames.only ? Json(*frames.only) : Json()}},
            {"chunk", system.chunk_frames()}};
  if (frames.bias) {
    auto* known = std::ranges::find(biases_, frames.bias);
    if (known == biases_.end()) {
      known = biases_.begin() + next_bias_++ % kKeptBiases;
      *known = frames.bias;
      json["bias"] = Json::binary(bytes_of(*frames.bias));
    }
    json["bias_place"] = known - biases_.begin();
  }
  if (const auto found = std::ranges::find_if(kept_, std::bind_front(&System::is_copy_of, &system));
      found != kept_.end()) {
    json["place"] = found - kept_.begin();
    return json;
  }
  const std::size_t place = next_++ % kKeptSystems;
  (place < kept_.size() ? kept_[place] : kept_.emplace_back(system)) = system;
  json["place"] = place;
  json["system"] = identity_of(system);
  if (const MotherCode& mother = system.code().mother();
      !mother.is_5g() && matrices_.insert(mother.digest).second) {
    json["matrix"] = matrix_json(mother.matrix);
  }
  return json;
}

Job JobReader::read(const Json& json) {
  if (json.contains("matrix")) {
    const auto mother = mother_code_of(matrix_from(json.at("matrix")));
    matrices_[mother->digest] = mother;
  }
  if (json.contains("system")) {
    const Json& pattern = json.at("system").at("pattern");
    const auto matrix = pattern.contains("matrix") ? matrices_.at(pattern.at("matrix")) : nullptr;
    kept_.insert_or_assign(json.at("place"), system_of(json.at("system"), matrix));
  }
  const Json& frames = json.at("frames");
  Job job{.system = kept_.at(json.at("place")),
          .input = SimulatedFrames{.snr_db = frames.at(0),
                                   .noise = {.seed = frames.at(1), .stream = frames.at(2)},
                                   .first = frames.at(3),
                                   .count = frames.at(4),
                                   .list_failures = frames.at(5),
                                   .tracking = frames.at(6)}};
  if (!frames.at(7).is_null()) {
    std::get<SimulatedFrames>(job.input).only = frames.at(7).get<std::vector<std::uint64_t>>();
  }
  if (json.contains("bias_place")) {
    std::shared_ptr<const Bias>& bias = biases_.at(json.at("bias_place"));
    if (json.contains("bias")) {
      bias = std::make_shared<Bias>(bias_from(json.at("bias").get_binary()));
    }
    std::get<SimulatedFrames>(job.input).bias = bias;
  }
  job.system.limit_chunk_frames(json.at("chunk"));
  return job;
}

Json answer_json(const Answer& answer) {
  Bytes bytes;
  for (const auto* list : {&answer.chunks, &answer.by_iteration}) {
    pack(list->size(), bytes);
    for (const Counts& counts : *list) {
      for (const auto member : kWholeCounts) {
        pack(counts.*member, bytes);
      }
      for (const auto member : kRealCounts) {
        pack(std::bit_cast<std::uint64_t>(counts.*member), bytes);
      }
    }
  }
  std::uint64_t last = 0;
  for (const std::uint64_t frame : answer.failed_frames) {
    pack(frame - std::exchange(last, frame), bytes);
  }
  return Json::binary(std::move(bytes));
}

Answer answer_from(const Json& json) {
  const Bytes& bytes = json.get_binary();
  auto byte = bytes.begin();
  Answer answer;
  for (auto* list : {&answer.chunks, &answer.by_iteration}) {
    list->resize(unpack(byte));
    for (Counts& counts : *list) {
      for (const auto member : kWholeCounts) {
        counts.*member = unpack(byte);
      }
      for (const auto member : kRealCounts) {
        counts.*member = std::bit_cast<double>(unpack(byte));
      }
    }
  }
  for (std::uint64_t frame = 0; byte != bytes.end();) {
    answer.failed_frames.push_back(frame += unpack(byte));
  }
  return answer;
}

Json error_json() {
  try {
    throw;
  } catch (const InputError& error) {
    return {{"error", error.what()}, {"bad_input", true}};
  } catch (const Interrupted& error) {
    return {{"error", error.what()}, {"interrupted", true}};
  } catch (const std::exception& error) {
    return {{"error", error.what()}, {"bad_input", false}};
  }
}

void throw_error(const Json& error, int rank) {
  if (error.contains("interrupted")) {
    throw Interrupted();
  }
  const std::string message =
      fmt::format("rank {}: {}", rank, error.at("error").get<std::string>());
  if (error.at("bad_input")) {
    throw InputError(message);
  }
  throw std::runtime_error(message);
}

}  // namespace spat::mpi
