# Sets SPAT_WITH_CUDA if there is a usable toolkit.

set(SPAT_CUDA_ARCHITECTURES "auto" CACHE STRING
    "auto for this machine's GPUs, all for every supported one, or a list such as 89;90")
set(SPAT_WITH_CUDA OFF)
if(NOT SPAT_CUDA)
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/cuda_toolkit.cmake)
if(NOT spat_gencode)
  return()
endif()

# spat_gencode names the architectures.
set(CMAKE_CUDA_ARCHITECTURES OFF)
set(CMAKE_CUDA_RUNTIME_LIBRARY None)
enable_language(CUDA)
# CMake before 3.25.2 does not know that nvcc speaks C++20.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
find_package(CUDAToolkit REQUIRED QUIET)
set(SPAT_WITH_CUDA ON)
include(${CMAKE_CURRENT_LIST_DIR}/kernel_headers.cmake)

# The runtime's headers without its library, which the tests replace.
add_library(spat_cuda_headers INTERFACE)
target_include_directories(spat_cuda_headers SYSTEM INTERFACE ${CUDAToolkit_INCLUDE_DIRS})

function(spat_use_nvcc target)
  target_link_libraries(${target} PRIVATE spat_private)
  # Fast math gives the hardware's reciprocal, log, exp and sine, and flushes denormals. Fused
  # products only where the source has them keep the general and the fast kernels equal to the last bit.
  target_compile_options(${target} PRIVATE --use_fast_math --fmad=false --expt-relaxed-constexpr --threads=0
                         ${spat_gencode} -Xfatbin=-compress-all $<$<BOOL:${SPAT_WERROR}>:--Werror=all-warnings>)
  # clang-tidy reads these files as the emulator compiles them.
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()
