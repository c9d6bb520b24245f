find_package(Boost QUIET COMPONENTS context)
if(NOT TARGET Boost::context)
  message(FATAL_ERROR "Boost.Context is missing. Run scripts/setup test, or: sudo apt install libboost-context-dev")
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_library(spat_cuda_common_tests OBJECT fast_kernels_test.cpp kernels_test.cpp probes.cpp targets.cpp)
target_link_libraries(spat_cuda_common_tests PRIVATE spat_testing spat_cuda_headers)
target_precompile_headers(spat_cuda_common_tests REUSE_FROM spat_common_tests)
spat_unite_folders(spat_cuda_common_tests)

# On the machine's GPUs. Without one they skip, except those of the compiler.
add_executable(spat_cuda_tests nvrtc_test.cpp)
target_link_libraries(spat_cuda_tests PRIVATE
  spat_testing spat_cuda_headers spat_common_tests spat_cuda_common_tests spat_cuda_probes spat)
spat_discover_tests(spat_cuda_tests cuda-device TEST_PREFIX device.)

# The same sources as C++, on the emulator.
get_target_property(kernels spat_cuda_kernels SOURCES)
set_source_files_properties(${kernels} probe_kernels.cu PROPERTIES LANGUAGE CXX)

add_library(spat_emulating INTERFACE)
target_include_directories(spat_emulating INTERFACE emulator)
target_link_libraries(spat_emulating INTERFACE spat_cuda_headers)
# From CUDA 13 on, Thrust has a folder of its own.
find_path(SPAT_THRUST_FOLDER thrust/version.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl REQUIRED)
target_include_directories(spat_emulating SYSTEM INTERFACE ${SPAT_THRUST_FOLDER})
target_compile_definitions(spat_emulating INTERFACE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
# Kernels read shared memory as whatever type they need, and hold nvcc's pragmas.
target_compile_options(spat_emulating INTERFACE -fno-strict-aliasing -Wno-unknown-pragmas)

add_library(spat_emulator OBJECT emulator/arithmetic.cpp emulator/machine.cpp emulator/threads.cpp)
target_link_libraries(spat_emulator PRIVATE spat_emulating spat_private Boost::context)
set_target_properties(spat_emulator PROPERTIES CXX_VISIBILITY_PRESET default)

add_library(spat_dispatch_tests OBJECT dispatch_test.cpp fast_dispatch_test.cpp)
target_link_libraries(spat_dispatch_tests PRIVATE spat_testing spat_cuda_headers)
target_precompile_headers(spat_dispatch_tests REUSE_FROM spat_common_tests)
spat_unite_folders(spat_dispatch_tests)

function(spat_emulated_tests name)
  add_library(${name}_kernels OBJECT ${kernels} emulator/toolkit.cpp)
  add_executable(${name}_tests emulator_test.cpp probe_kernels.cu)
  target_link_libraries(${name}_kernels PRIVATE spat_emulating spat_private fmt::fmt)
  list(JOIN ARGN " " flags)
  target_compile_definitions(${name}_kernels PRIVATE
    "SPAT_EMULATOR_COMPILER=\"${CMAKE_CXX_COMPILER} -std=c++20 -w ${flags} -I'${CMAKE_CURRENT_SOURCE_DIR}/emulator' -I'${PROJECT_SOURCE_DIR}'\"")
  # The fast kernels are loaded as libraries, and call the emulator.
  target_link_options(${name}_tests PRIVATE -rdynamic)
  target_link_libraries(${name}_tests PRIVATE
    spat_emulating spat_testing spat_common_tests spat_cuda_common_tests spat_dispatch_tests
    ${name}_kernels spat_emulator spat_cuda_dispatch spat_experiments spat_core spat_cpu_kernels)
  target_compile_options(${name}_kernels PRIVATE -O1 ${ARGN})
  target_compile_options(${name}_tests PRIVATE ${ARGN})
  target_link_options(${name}_tests PRIVATE ${ARGN})
  if(ARGN)
    set_target_properties(${name}_kernels ${name}_tests PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
endfunction()

spat_emulated_tests(spat_emulated)
target_sources(spat_emulated_tests PRIVATE program_test.cpp)
spat_discover_tests(spat_emulated_tests cuda-emulated TEST_PREFIX emulated.)

add_executable(spat_emulated_program)
target_link_libraries(spat_emulated_program PRIVATE
  spat_main spat_front spat_experiments spat_mpi_absent spat_emulated_kernels spat_emulator spat_cuda_dispatch spat_core spat_cpu_kernels)
target_link_options(spat_emulated_program PRIVATE -rdynamic)
add_dependencies(spat_emulated_tests spat_emulated_program)

if(SPAT_SANITIZED_TESTS)
  spat_emulated_tests(spat_asan ${asan})
  spat_emulated_tests(spat_tsan -fsanitize=thread -g1 --param=tsan-instrument-func-entry-exit=0)
  spat_discover_sanitized_tests(spat_asan_tests asan)
  spat_discover_sanitized_tests(spat_tsan_tests tsan)
endif()
