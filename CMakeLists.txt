cmake_minimum_required(VERSION 3.22)

file(STRINGS include/spat/version.hpp version_line REGEX "kVersion = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(spat VERSION ${version} LANGUAGES CXX
        DESCRIPTION "5G NR LDPC simulation and puncturing pattern search")

option(SPAT_TESTS "Build the tests" OFF)
option(SPAT_BENCHMARKS "Build the benchmarks" OFF)
option(SPAT_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/dependencies.cmake)
include(cmake/warnings.cmake)

add_subdirectory(kernels)
add_subdirectory(host)
if(SPAT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SPAT_BENCHMARKS)
  add_subdirectory(bench)
endif()
