// NVIDIA's own compiler takes the generated kernels. That needs no GPU.
// scripts/test-toolkit runs these with the oldest NVRTC, from a folder off the loader's path.

#include "host/backend/cuda/fast/nvrtc.hpp"

#include "host/backend/cuda/fast/spec.hpp"
#include "host/backend/cuda/fast/toolkit.hpp"
#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

namespace fast = cuda::fast;

std::string kernel_source(const System& system, int architecture, bool every_feature = false) {
  cudaDeviceProp device{};
  device.major = architecture / 10;
  device.minor = architecture % 10;
  device.maxThreadsPerMultiProcessor = 1024;
  device.maxBlocksPerMultiProcessor = 16;
  device.regsPerMultiprocessor = 65536;
  device.sharedMemPerMultiprocessor = device.sharedMemPerBlockOptin = 65536;
  auto family = fast::family_of(system, cuda::Layout(system));
  if (family) {
    family->tracked = family->biased = every_feature;
  }
  const fast::RowSet rows = fast::kept_rows_of(*system.graph);
  const auto spec =
      family ? fast::plan_spec({.family = *family, .rows = rows, .has_rivals = every_feature},
                               {&rows, 1}, device)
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

TEST(Nvrtc, MakesMachineCodeWithEveryFeature) {
  const Decoder weighted{.rule = Rule::kNormalizedMinSum,
                         .schedule = Schedule::kLayered,
                         .early_stop = true,
                         .precision = Precision::kI8,
                         .scales = {{{0.5, 0.75}, {1}}}};
  for (const System& system :
       {System(standard_code({.k = 40, .n = 56}), {.early_stop = true}),
        System(standard_code({.k = 8, .n = 120}), weighted, {.bits_per_symbol = 4}),
        System(standard_code({.k = 8448, .n = 12672}), weighted,
               {.bits_per_symbol = 8, .demapper = Demapper::kMaxLog})}) {
    EXPECT_THAT(fast::compile(kernel_source(system, 86, true), 86, {}),
                testing::StartsWith("\177ELF"));
  }
}

TEST(Nvrtc, AStopCancelsTheCompilerOrElseTheKernelIsKept) {
  const std::string source = kernel_source(System(standard_code({.k = 8, .n = 12}), {}), 90);
  const StopFlag stop(true);
  if (fast::nvrtc_version() >= 12080) {
    EXPECT_THROW(fast::compile(source, 90, stop), Interrupted);
  } else {
    EXPECT_THAT(fast::compile(source, 90, stop), testing::StartsWith("\177ELF"));
  }
}

TEST(Nvrtc, ItsOwnCacheIsOffFromTheReleaseThatHasOne) {
  EXPECT_THAT(fast::nvrtc_options(12090, 90), testing::Contains("--no-cache"));
  EXPECT_THAT(fast::nvrtc_options(12080, 90), testing::Not(testing::Contains("--no-cache")));
}

TEST(Nvrtc, AnErrorComesWithTheCompilersWords) {
  EXPECT_THAT([] { fast::compile("int bits = misspelt;", 90, {}); },
              testing::ThrowsMessage<DeviceError>(testing::HasSubstr("misspelt")));
}

}  // namespace
}  // namespace spat::test
