#pragma once

/// Marks a function that every back end may call.
#ifdef __CUDACC__
#define SPAT_PORTABLE __host__ __device__ __forceinline__
#else
#define SPAT_PORTABLE inline
#endif
