# Sets SPAT_WITH_CUDA if there is a usable toolkit, and chooses the GPUs to build for.

set(SPAT_CUDA_ARCHITECTURES "auto" CACHE STRING
    "auto for this machine's GPUs, all for every supported one, or a list such as 89;90")
set(SPAT_WITH_CUDA OFF)
if(NOT SPAT_CUDA)
  return()
endif()

find_program(CMAKE_CUDA_COMPILER nvcc HINTS ENV CUDA_HOME ENV CUDA_PATH PATHS /usr/local/cuda
             PATH_SUFFIXES bin)
if(NOT CMAKE_CUDA_COMPILER)
  message(NOTICE "No CUDA toolkit found: building for the CPU alone.")
  return()
endif()

# This also finds a toolkit that refuses the host compiler, which must not end the build.
set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/toolkit.cu)
file(WRITE ${probe} "static_assert(CUDART_VERSION >= 12020, \"spat needs CUDA 12.2 or later\");\n")
if(NOT CMAKE_CUDA_HOST_COMPILER)
  set(CMAKE_CUDA_HOST_COMPILER ${CMAKE_CXX_COMPILER})
endif()
execute_process(
  COMMAND ${CMAKE_CUDA_COMPILER} -ccbin ${CMAKE_CUDA_HOST_COMPILER} -std=c++20 -c ${probe} -o ${probe}.o
  RESULT_VARIABLE failed OUTPUT_VARIABLE complaint ERROR_VARIABLE complaint)
if(failed)
  message(NOTICE "${CMAKE_CUDA_COMPILER} is not usable: building for the CPU alone.\n${complaint}")
  return()
endif()

set(supported 75 80 86 89 90 120)
if(SPAT_CUDA_ARCHITECTURES STREQUAL "all")
  set(wanted ${supported})
elseif(SPAT_CUDA_ARCHITECTURES STREQUAL "auto")
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  OUTPUT_VARIABLE found ERROR_QUIET RESULT_VARIABLE failed)
  string(REGEX MATCHALL "[0-9]+\\.[0-9]" wanted "${found}")
  string(REPLACE "." "" wanted "${wanted}")
  if(failed OR NOT wanted)
    # The driver compiles its PTX for any later GPU.
    set(wanted 75)
  endif()
else()
  set(wanted ${SPAT_CUDA_ARCHITECTURES})
endif()

# A GPU that the toolkit does not know gets the latest earlier one that it does.
execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-arch OUTPUT_VARIABLE known)
string(REGEX MATCHALL "[0-9]+" known "${known}")
list(SORT known COMPARE NATURAL)
set(architectures)
foreach(gpu IN LISTS wanted)
  list(GET known 0 nearest)
  foreach(candidate IN LISTS known)
    if(candidate LESS_EQUAL gpu)
      set(nearest ${candidate})
    endif()
  endforeach()
  list(APPEND architectures ${nearest})
endforeach()
list(REMOVE_DUPLICATES architectures)
# A bare number gives both machine code and PTX.
set(CMAKE_CUDA_ARCHITECTURES ${architectures})
list(JOIN architectures ", sm_" shown)
message(NOTICE "Building the CUDA back end for sm_${shown}.")

set(CMAKE_CUDA_RUNTIME_LIBRARY None)
enable_language(CUDA)
# CMake before 3.25.2 does not know that nvcc speaks C++20.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
find_package(CUDAToolkit REQUIRED QUIET)
set(SPAT_WITH_CUDA ON)

# The runtime's headers without its library, which the tests replace.
add_library(spat_cuda_headers INTERFACE)
target_include_directories(spat_cuda_headers SYSTEM INTERFACE ${CUDAToolkit_INCLUDE_DIRS})
foreach(folder IN LISTS CUDAToolkit_INCLUDE_DIRS)
  if(EXISTS ${folder}/cccl)
    target_include_directories(spat_cuda_headers SYSTEM INTERFACE ${folder}/cccl)
  endif()
endforeach()

function(spat_use_nvcc target)
  target_link_libraries(${target} PRIVATE spat_private)
  # Fast math gives the hardware's reciprocal, log, exp and sine, and flushes denormals.
  target_compile_options(${target} PRIVATE --use_fast_math --expt-relaxed-constexpr --threads=0
                         -Xfatbin=-compress-all $<$<BOOL:${SPAT_WERROR}>:--Werror=all-warnings>)
  # clang-tidy reads these files as the emulator compiles them.
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()
