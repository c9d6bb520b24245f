#include "host/backend/cuda/buffers.hpp"
#include "host/backend/cuda/check.hpp"
#include "host/backend/cuda/plan.hpp"
#include "kernels/cuda/platform.cuh"
#include "kernels/cuda/source.cuh"
#include "kernels/cuda/sum_product.cuh"
#include "tests/cuda/probes.hpp"

namespace spat::test {
namespace {

using cuda::check;

/// Memory that is uploaded before one block runs, and downloaded after.
class Bench {
 public:
  Bench() : mirror(select(host_), device_.reserve(kBytes)) {}

  template <class Argument>
  void run(void (*kernel)(Argument), std::uint32_t threads, std::uint32_t shared_bytes,
           const Argument& argument) {
    unsigned char* const host = host_.reserve(kBytes);
    unsigned char* const device = device_.reserve(kBytes);
    cudaStream_t stream = nullptr;
    check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "probing");
    check(cudaMemcpyAsync(device, host, kBytes, cudaMemcpyHostToDevice, stream), "probing");
    check(cuda::launch(kernel, 1, threads, shared_bytes, stream, argument), "probing");
    check(cudaMemcpyAsync(host, device, kBytes, cudaMemcpyDeviceToHost, stream), "probing");
    check(cudaStreamSynchronize(stream), "probing");
    check(cudaStreamDestroy(stream), "probing");
  }

 private:
  static constexpr std::size_t kBytes = std::size_t{4} << 20U;

  static unsigned char* select(cuda::Buffer& host) {
    check(cudaSetDevice(0), "probing");
    return host.reserve(kBytes);
  }

  cuda::Buffer host_{cuda::Buffer::Kind::kPinned};
  cuda::Buffer device_{cuda::Buffer::Kind::kDevice};

 public:
  cuda::Mirror mirror;
};

struct PhiloxProbe {
  philox::Words counter;
  std::uint64_t key;
  std::array<std::uint32_t, 4>* words;
};

__global__ void philox_probe(const PhiloxProbe probe) {
  *probe.words = cuda::random_words(probe.counter, probe.key);
}

struct EncoderProbe {
  cuda::ChainLaunch launch;
  /// The block's codeword bits, before and after.
  unsigned char* bits;
};

__global__ void encoder_probe(const EncoderProbe probe) {
  const cuda::Block<cuda::SumProduct, cuda::GlobalState> block(probe.launch,
                                                               probe.launch.pieces.items[0], 0);
  const std::uint32_t columns = block.graph.columns.size;
  for (std::uint32_t column = 0; column < columns; ++column) {
    block.own_bits(column) = probe.bits[column * blockDim.x + threadIdx.x];
  }
  __syncthreads();
  cuda::encode(block);
  for (std::uint32_t column = 0; column < columns; ++column) {
    probe.bits[column * blockDim.x + threadIdx.x] = block.own_bits(column);
  }
}

}  // namespace

std::array<std::uint32_t, 4> philox_on_gpu(philox::Words counter, std::uint64_t key) {
  Bench bench;
  const auto words = bench.mirror.take<std::array<std::uint32_t, 4>>(1);
  bench.run(philox_probe, 1, 0, PhiloxProbe{.counter = counter, .key = key, .words = words.device});
  return *words.host;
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
      encoder_probe, lifting * codewords, bytes + codewords * cuda::kSlotBytes,
      EncoderProbe{.launch = {.pieces = bench.mirror.add(pieces)}, .bits = block_bits.device});

  std::vector<std::uint8_t> sent;
  for (const int position : code.sent()) {
    sent.push_back(block_bits.host[byte_of(position)]);
  }
  return sent;
}

}  // namespace spat::test
