// Plays the host's part in a launch of one block, for bench/gpu-model. It needs no GPU.
//
// Usage: spat_gpu_probe REQUEST_JSON FOLDER. It prints a line of JSON at each step, and waits for a
// number in reply:
//   1. a kernel, as often as the planner asks; the reply is its registers a thread;
//   2. the launch, whose device memory is in the folder; the reply comes once the block has run;
//   3. the counts now in that memory, and the CPU's for the same frames.

#include <array>
#include <bit>
#include <iostream>
#include <nlohmann/json.hpp>

#include "host/backend/cuda/fast/images.hpp"
#include "host/backend/cuda/routes.hpp"
#include "host/backend/parameters.hpp"
#include "host/text/output_file.hpp"
#include "spat/backend.hpp"
#include "spat/matrix.hpp"

namespace spat::cuda {
namespace {

using nlohmann::json;

int ask(const json& message) {
  std::cout << message << '\n' << std::flush;
  int reply = 0;
  if (!(std::cin >> reply)) {
    throw InputError("no reply");
  }
  return reply;
}

Decoder decoder_of(const json& request) {
  const std::string name = request.at("decoder");
  Decoder decoder{.early_stop = request.at("early_stop")};
  if (name != "spa") {
    decoder.schedule = Schedule::kLayered;
    decoder.iterations = 5;
  }
  if (name == "f16" || name == "i8") {
    decoder.rule = name == "f16" ? Rule::kMinSum : Rule::kOffsetMinSum;
    decoder.precision = name == "f16" ? Precision::kF16 : Precision::kI8;
  }
  return decoder;
}

/// The case's system comes first. Its rivals are like one step of SPAT: each sends one more block
/// of parity bits in place of one that it sends.
std::vector<System> systems_of(const json& request) {
  const std::string matrix = request.at("matrix");
  const Code code = matrix.empty() ? standard_code({.k = request.at("k"), .n = request.at("n")})
                                   : standard_code({.matrix = read_matrix(matrix)});
  const System system(code, decoder_of(request),
                      {.bits_per_symbol = request.at("bits_per_symbol")});
  if (request.at("rivals") == false) {
    return {system};
  }
  const int lifting = code.mother().lifting;
  const int spare = code.sent().back() / lifting + 9;
  std::vector<System> rivals;
  for (int block = 2; block <= code.sent().back() / lifting; ++block) {
    std::vector<int> sent = code.sent();
    for (int& position : sent) {
      position += position / lifting == block ? (spare - block) * lifting : 0;
    }
    rivals.push_back(system.with_code(code.with_sent(sent)));
  }
  rivals.push_back(system);
  return rivals;
}

cudaDeviceProp device_of(const json& card) {
  cudaDeviceProp device{};
  device.major = card.at("arch").get<int>() / 10;
  device.minor = card.at("arch").get<int>() % 10;
  device.maxThreadsPerMultiProcessor = card.at("max_threads");
  device.maxBlocksPerMultiProcessor = card.at("max_blocks");
  device.regsPerMultiprocessor = card.at("registers");
  device.sharedMemPerMultiprocessor = card.at("shared_sizes_kib").back().get<std::size_t>() << 10U;
  device.reservedSharedMemPerBlock = card.at("reserved_shared_bytes");
  device.sharedMemPerBlockOptin =
      device.sharedMemPerMultiprocessor - device.reservedSharedMemPerBlock;
  return device;
}

std::string general_name(KernelChoice choice) {
  constexpr std::array kPaths{"SharedState, kNarrowDegree", "SharedState, kWideDegree",
                              "GlobalState, kWideDegree", "ScatteredState, 0"};
  return std::string("chain<") + fast::rule_of(choice.arithmetic) +
         (choice.layered ? ", true, " : ", false, ") + kPaths.at(static_cast<int>(choice.path)) +
         ">";
}

json json_of(const Counts& counts) {
  return {{"block_errors", counts.block_errors},
          {"bit_errors", counts.bit_errors},
          {"iterations", counts.iterations}};
}

/// One block's launch, in memory that starts at the request's `base`.
class Probe {
 public:
  Probe(const json& request, std::filesystem::path folder)
      : folder_(std::move(folder)),
        device_(device_of(request.at("card"))),
        systems_(systems_of(request)),
        layout_(systems_.front()),
        frames_{.snr_db = request.at("snr_db"),
                .noise = {.seed = 38212},
                .first = request.at("first_frame")},
        memory_(std::size_t{4} << 20U, '\xFF'),
        mirror_(reinterpret_cast<unsigned char*>(memory_.data()),
                std::bit_cast<unsigned char*>(request.at("base").get<std::uintptr_t>())) {}

  void run(bool general) {
    const std::optional<fast::Spec> spec = general ? std::nullopt : fast_spec();
    json launch = spec ? launch_fast(*spec) : launch_general();
    launch["frames"] = frames_.count;
    launch["edges"] = systems_.front().graph->edges();
    replace_file(folder_ / "memory", memory_);
    ask(launch);
    std::ranges::copy(file_content(folder_ / "memory").value_or(""), memory_.begin());
    std::cout << counts() << '\n';
  }

 private:
  [[nodiscard]] std::optional<fast::Spec> fast_spec() const {
    const std::optional<fast::Family> family = fast::family_of(systems_.front(), layout_);
    if (!family) {
      return std::nullopt;
    }
    fast::Request request{.family = *family};
    for (const System& system : systems_) {
      request.rows.push_back(fast::kept_rows_of(*system.graph));
    }
    return fast::plan_spec(request.purpose(), request.rows, device_);
  }

  template <class Tables>
  Table<PieceOf<Tables>> add_piece(const Tables& tables, std::uint32_t frames) {
    frames_.count = frames;
    outcomes_ = mirror_.take<FrameOutcome>(frames);
    std::fill_n(outcomes_.host, frames, FrameOutcome{});
    const auto deferred = mirror_.take<std::uint32_t>((frames + 31) / 32);
    std::fill_n(deferred.host, (frames + 31) / 32, 0);
    deferred_ = deferred.host;
    return mirror_.add(std::vector<PieceOf<Tables>>{{.graph = tables,
                                                     .decoder = layout_.parameters,
                                                     .transmission = transmission_of(frames_),
                                                     .deferred = deferred.device,
                                                     .outcomes = outcomes_.device,
                                                     .frames = frames}});
  }

  template <class Arguments>
  static json words_of(const Arguments& arguments) {
    return std::bit_cast<std::array<std::uint32_t, sizeof(Arguments) / 4>>(arguments);
  }

  json launch_fast(const fast::Spec& spec) {
    const fast::Images::Key key(fast::source_of(spec), 10 * device_.major + device_.minor);
    const std::filesystem::path cubin = folder_.parent_path() / (key.digest + ".cubin");
    if (!exists(cubin)) {
      replace_file(cubin, fast::compile(key.source, key.architecture, {}));
    }
    const fast::Plan plan(systems_.front(), spec);
    const int registers = ask({{"registers_of", fast::kKernelName}, {"cubin", cubin}});
    return {{"launch", fast::kKernelName},
            {"parameters",
             words_of(fast::Launch{add_piece(plan.upload(mirror_), spec.frames_per_block())})},
            {"threads", spec.threads()},
            {"shared_bytes", plan.shared_bytes()},
            {"blocks_per_sm",
             resident_blocks(device_, spec.threads(), plan.shared_bytes(), registers)}};
  }

  json launch_general() {
    const Shape shape = choose_shape(layout_.demand, device_, [](KernelChoice choice) {
      return ask({{"registers_of", general_name(choice)}});
    });
    const Plan plan(systems_.front(), layout_, shape);
    const ChainLaunch arguments{
        .pieces = add_piece(plan.upload(mirror_), shape.frames_per_block()),
        .items = 1,
        .items_per_group = 1,
        .workspace = mirror_.take<unsigned char>(shape.workspace_bytes).device,
        .workspace_bytes = shape.workspace_bytes};
    return {{"launch", general_name(shape.kernel)},
            {"parameters", words_of(arguments)},
            {"threads", shape.threads},
            {"shared_bytes", shape.shared_bytes},
            {"blocks_per_sm", shape.blocks_per_multiprocessor}};
  }

  /// Of the frames that the kernel did not defer. The CPU has no f16, so f32 is its reference.
  [[nodiscard]] json counts() const {
    Counts kernel;
    SimulatedFrames frames = frames_;
    std::vector<std::uint64_t> decoded;
    for (std::uint32_t frame = 0; frame < frames.count; ++frame) {
      if (((deferred_[frame / 32] >> (frame % 32)) & 1U) == 0) {
        const FrameOutcome outcome = outcomes_.host[frame];
        kernel += {.block_errors = outcome.bit_errors != 0 ? 1U : 0U,
                   .bit_errors = static_cast<std::uint64_t>(outcome.bit_errors),
                   .iterations = outcome.iterations};
        decoded.push_back(frames.first + frame);
      }
    }
    frames.only = decoded;
    System system = systems_.front();
    if (system.decoder.precision == Precision::kF16) {
      system.decoder.precision = Precision::kF32;
    }
    const Answer cpu =
        make_cpu_backend({.threads = 1})->run_one({.system = system, .input = frames});
    return {{"kernel", json_of(kernel)}, {"cpu", json_of(cpu.total())}};
  }

  std::filesystem::path folder_;
  cudaDeviceProp device_;
  std::vector<System> systems_;
  Layout layout_;
  SimulatedFrames frames_;
  std::string memory_;
  Mirror mirror_;
  Mirrored<FrameOutcome> outcomes_;
  const std::uint32_t* deferred_ = nullptr;
};

}  // namespace
}  // namespace spat::cuda

int main(int argc, char** argv) {
  try {
    if (argc != 3) {
      throw spat::InputError("usage: spat_gpu_probe REQUEST_JSON FOLDER");
    }
    const auto request = nlohmann::json::parse(argv[1]);
    spat::cuda::Probe(request, argv[2]).run(request.at("general"));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
