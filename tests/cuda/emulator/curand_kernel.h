#pragma once

// Lets the host's compiler take cuRAND's own device API.

// The toolkit's headers use these names for their own ends, and the emulator's macros must not.
#pragma push_macro("threadIdx")
#pragma push_macro("blockDim")
#pragma push_macro("gridDim")
#undef threadIdx
#undef blockDim
#undef gridDim
#define QUALIFIERS static inline

#include_next <curand_kernel.h>

#undef QUALIFIERS
#pragma pop_macro("gridDim")
#pragma pop_macro("blockDim")
#pragma pop_macro("threadIdx")
