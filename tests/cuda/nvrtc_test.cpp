// NVIDIA's own compiler takes the generated kernels. That needs no GPU.

#include "host/backend/cuda/fast/spec.hpp"
#include "host/backend/cuda/fast/toolkit.hpp"
#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

namespace fast = cuda::fast;

std::string kernel_source(const System& system, int architecture) {
  cudaDeviceProp device{};
  device.major = architecture / 10;
  device.minor = architecture % 10;
  device.maxThreadsPerMultiProcessor = 1024;
  device.maxBlocksPerMultiProcessor = 16;
  device.regsPerMultiprocessor = 65536;
  device.sharedMemPerMultiprocessor = device.sharedMemPerBlockOptin = 65536;
  const auto family = fast::family_of(system, cuda::Layout(system));
  const fast::RowSet rows = fast::kept_rows_of(*system.graph);
  const auto spec = family ? fast::plan_spec({.family = *family, .rows = rows}, {&rows, 1}, device)
                           : std::nullopt;
  return spec ? fast::source_of(*spec) : "no fast kernel";
}

TEST(Nvrtc, MakesMachineCodeForEachKindOfArithmetic) {
  const auto expect_code = [](int architecture, const Decoder& decoder, const Link& link) {
    const System system(standard_code({.k = 40, .n = 56}), decoder, link);
    const std::string image = fast::compile(kernel_source(system, architecture), architecture, {});
    EXPECT_THAT(image, testing::AllOf(testing::StartsWith("\177ELF"),
                                      testing::HasSubstr(fast::kKernelName)));
  };
  expect_code(90, {}, {});
  expect_code(75,
              {.rule = Rule::kMinSum, .schedule = Schedule::kLayered, .precision = Precision::kF16},
              {.bits_per_symbol = 4, .channel = Channel::kRayleigh});
  expect_code(89, {.rule = Rule::kOffsetMinSum, .precision = Precision::kI16},
              {.bits_per_symbol = 8});
}

TEST(Nvrtc, AnErrorComesWithTheCompilersWords) {
  EXPECT_THAT([] { fast::compile("int bits = misspelt;", 90, {}); },
              testing::ThrowsMessage<DeviceError>(testing::HasSubstr("misspelt")));
}

}  // namespace
}  // namespace spat::test
