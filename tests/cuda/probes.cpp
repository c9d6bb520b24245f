#include "tests/cuda/probes.hpp"

#include "host/backend/cuda/buffers.hpp"
#include "host/backend/cuda/check.hpp"
#include "host/backend/cuda/plan.hpp"

namespace spat::test {
namespace {

using cuda::check;

/// Memory that is uploaded before one block runs, and downloaded after.
class Bench {
 public:
  Bench() : mirror(select(host_), device_.reserve(kBytes)) {}

  template <class Probe>
  void run(std::uint32_t threads, std::uint32_t shared_bytes, const Probe& probe) {
    unsigned char* const host = host_.reserve(kBytes);
    unsigned char* const device = device_.reserve(kBytes);
    cudaStream_t stream = nullptr;
    check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "probing");
    check(cudaMemcpyAsync(device, host, kBytes, cudaMemcpyHostToDevice, stream), "probing");
    check(launch_probe({.blocks = 1, .threads = threads, .shared_bytes = shared_bytes}, stream,
                       probe),
          "probing");
    check(cudaMemcpyAsync(host, device, kBytes, cudaMemcpyDeviceToHost, stream), "probing");
    check(cudaStreamSynchronize(stream), "probing");
    check(cudaStreamDestroy(stream), "probing");
  }

 private:
  static constexpr std::size_t kBytes = std::size_t{4} << 20U;

  static unsigned char* select(cuda::PinnedBuffer& host) {
    check(cudaSetDevice(0), "probing");
    return host.reserve(kBytes);
  }

  cuda::PinnedBuffer host_;
  cuda::DeviceBuffer device_;

 public:
  cuda::Mirror mirror;
};

}  // namespace

std::vector<philox::Words> curand_words(const std::vector<PhiloxInput>& inputs) {
  Bench bench;
  const auto words = bench.mirror.take<philox::Words>(inputs.size());
  bench.run(64, 0, PhiloxProbe{.inputs = bench.mirror.add(inputs), .words = words.device});
  return {words.host, words.host + inputs.size()};
}

std::vector<std::uint8_t> encode_on_gpu(const Code& code, std::span<const std::uint8_t> bits) {
  const System system(code, {});
  const cuda::Layout layout(system);
  const int lifting = code.mother().lifting;
  // The bits go in the last of several codewords, where they fit.
  const std::uint32_t codewords = std::min<std::uint32_t>(3, cuda::kMostThreads / lifting);
  const cuda::Plan plan(system, layout, {.codewords = codewords});
  const auto byte_of = [&](int position) { return (layout.cells[position] + 1) * codewords - 1; };

  Bench bench;
  const std::size_t bytes = plan.cells() * codewords;
  const auto block_bits = bench.mirror.take<unsigned char>(bytes);
  std::fill_n(block_bits.host, bytes, 0);
  for (int bit = 0; bit < code.k(); ++bit) {
    block_bits.host[byte_of(code.information()[bit])] = bits[bit];
  }
  const std::vector<cuda::Piece> pieces{{.graph = plan.upload(bench.mirror)}};
  bench.run(
      lifting * codewords, bytes + codewords * cuda::kSlotBytes,
      EncoderProbe{.launch = {.pieces = bench.mirror.add(pieces)}, .bits = block_bits.device});

  std::vector<std::uint8_t> sent;
  for (const int position : code.sent()) {
    sent.push_back(block_bits.host[byte_of(position)]);
  }
  return sent;
}

}  // namespace spat::test
