#include "host/backend/mpi/wire.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/backend/counts_json.hpp"
#include "host/code/decoder_json.hpp"
#include "spat/error.hpp"
#include "spat/matrix.hpp"

namespace spat::mpi {

Json settings_json(const BackendSettings& settings) {
  return {settings.kind, settings.cpu.threads, settings.cpu.simd, settings.cpu.cache_bytes,
          settings.devices};
}

BackendSettings settings_from(const Json& json) {
  return {.kind = json.at(0),
          .cpu = {.threads = json.at(1), .simd = json.at(2), .cache_bytes = json.at(3)},
          .devices = json.at(4)};
}

Json JobWriter::write(const Job& job) {
  const System& system = job.system;
  const auto& frames = std::get<SimulatedFrames>(job.input);
  Json json{{"frames",
             {frames.snr_db, frames.noise.seed, frames.noise.stream, frames.first, frames.count,
              frames.list_failures, frames.tracking, frames.only ? Json(*frames.only) : Json()}},
            {"chunk", system.chunk_frames()}};
  if (const auto found = std::ranges::find_if(kept_, std::bind_front(&System::is_copy_of, &system));
      found != kept_.end()) {
    json["place"] = found - kept_.begin();
    return json;
  }
  const std::size_t place = next_++ % kKeptSystems;
  (place < kept_.size() ? kept_[place] : kept_.emplace_back(system)) = system;
  json["place"] = place;
  json["pattern"] = pattern_json({.code = system.code()});
  json["decoder"] = decoder_json(system.decoder);
  json["link"] = {system.link.bits_per_symbol, system.link.channel};
  if (const MotherCode& mother = system.code().mother(); !mother.is_5g()) {
    json["pattern"]["matrix"].erase("qc");
    if (matrices_.insert(mother.digest).second) {
      json["matrix"] = matrix_json(mother.matrix);
    }
  }
  return json;
}

Job JobReader::read(const Json& json) {
  if (json.contains("matrix")) {
    const auto mother = mother_code_of(matrix_from(json.at("matrix")));
    matrices_[mother->digest] = mother;
  }
  if (json.contains("pattern")) {
    const Json& pattern = json.at("pattern");
    const CodeSize size{.matrix = pattern.contains("matrix")
                                      ? matrices_.at(pattern.at("matrix").at("digest"))
                                      : nullptr};
    kept_.insert_or_assign(
        json.at("place"),
        System(pattern_from_json(pattern, size).code, decoder_from(json.at("decoder")),
               {.bits_per_symbol = json.at("link").at(0), .channel = json.at("link").at(1)}));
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
  job.system.limit_chunk_frames(json.at("chunk"));
  return job;
}

Json answer_json(const Answer& answer) {
  Json json{Json::array(), Json::array(), answer.failed_frames};
  std::ranges::transform(answer.chunks, std::back_inserter(json[0]), counts_list);
  std::ranges::transform(answer.by_iteration, std::back_inserter(json[1]), counts_list);
  return json;
}

Answer answer_from(const Json& json) {
  Answer answer{.failed_frames = json.at(2)};
  std::ranges::transform(json.at(0), std::back_inserter(answer.chunks), counts_from);
  std::ranges::transform(json.at(1), std::back_inserter(answer.by_iteration), counts_from);
  return answer;
}

Json error_json() {
  try {
    throw;
  } catch (const InputError& error) {
    return {{"error", error.what()}, {"bad_input", true}};
  } catch (const std::exception& error) {
    return {{"error", error.what()}, {"bad_input", false}};
  }
}

void throw_error(const Json& error, int rank) {
  const std::string message =
      fmt::format("rank {}: {}", rank, error.at("error").get<std::string>());
  if (error.at("bad_input")) {
    throw InputError(message);
  }
  throw std::runtime_error(message);
}

}  // namespace spat::mpi
