# Builds the fast kernels' headers into the library, for NVRTC to compile at run time.
file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     kernels/common/*.hpp kernels/cuda/*.cuh kernels/cuda/tables.hpp kernels/cuda/fast/*)
list(FILTER headers EXCLUDE REGEX "platform")
list(TRANSFORM headers PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE paths)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${paths})
set(header_names "")
set(header_texts "")
foreach(name IN LISTS headers)
  file(READ ${PROJECT_SOURCE_DIR}/${name} text)
  string(APPEND header_names "\"${name}\",\n")
  string(APPEND header_texts "R\"header(${text})header\",\n")
endforeach()
foreach(name array cmath cstdint cstring)
  string(APPEND header_names "\"${name}\",\n")
  string(APPEND header_texts "\"#include \\\"kernels/cuda/fast/standard.cuh\\\"\",\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/kernel_headers.hpp @ONLY CONTENT [[
#pragma once
#include <array>
inline constexpr const char* kToolkitLibraries = "@CUDAToolkit_LIBRARY_DIR@";
inline constexpr auto kHeaderNames = std::to_array<const char*>({
@header_names@});
inline constexpr auto kHeaderTexts = std::to_array<const char*>({
@header_texts@});
]])
