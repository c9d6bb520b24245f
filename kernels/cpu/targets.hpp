#pragma once

// Comes before <hwy/foreach_target.h>, which compiles a file once for each of these instruction
// sets.
#define HWY_COMPILE_ALL_ATTAINABLE
#ifdef SPAT_WITHOUT_AVX512
#define HWY_DISABLED_TARGETS (~(HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR))
#else
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR))
#endif

/// The address of `name` for each of them, fastest first; null where the build lacks one.
#define SPAT_EACH_TARGET(name) \
  {HWY_CHOOSE_AVX3(name), HWY_CHOOSE_AVX2(name), HWY_CHOOSE_NEON(name), HWY_CHOOSE_FALLBACK(name)}
