include(GoogleTest)

add_library(spat_testing INTERFACE)
target_link_libraries(spat_testing INTERFACE
  spat_private fmt::fmt GTest::gmock GTest::gtest_main nlohmann_json::nlohmann_json)
target_compile_definitions(spat_testing INTERFACE
  SPAT_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SPAT_PROGRAM_DIR="${PROJECT_BINARY_DIR}")
# The tests' own code takes longer to optimize than to run.
target_compile_options(spat_testing INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-O1>)

set(SPAT_TEST_TIMEOUT 600 CACHE STRING "Seconds that one test may take")

# The SIMD targets and GPUs depend on the machine, so tests are listed where they run.
add_custom_target(spat_all_tests)
function(spat_discover_tests target label)
  add_dependencies(spat_all_tests ${target})
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       ${ARGN} PROPERTIES TIMEOUT ${SPAT_TEST_TIMEOUT} LABELS ${label})
endfunction()

# The helpers, and the tests that every back end must pass.
add_library(spat_common_tests OBJECT
  support/checks.cpp
  support/integer_oracle.cpp
  support/oracle.cpp
  support/program.cpp
  support/random_biases.cpp
  support/random_cases.cpp
  support/reference_data.cpp
  backend/batch_test.cpp
  backend/bler_test.cpp
  backend/tracking_test.cpp
  kernels/bias_test.cpp
  kernels/decoder_test.cpp
  kernels/fixed_point_test.cpp
  kernels/link_test.cpp
  kernels/matrix_test.cpp
  kernels/noise_test.cpp
  kernels/range_test.cpp)
target_link_libraries(spat_common_tests PRIVATE spat_testing)
spat_precompile(spat_common_tests <gmock/gmock.h> <nlohmann/json.hpp>)
spat_unite_folders(spat_common_tests)

# With those, the tests of the CPU kernels.
add_library(spat_cpu_tests OBJECT support/cpu_targets.cpp backend/cpu_backend_test.cpp kernels/transmit_test.cpp)
target_link_libraries(spat_cpu_tests PRIVATE spat_testing hwy::hwy)
target_precompile_headers(spat_cpu_tests REUSE_FROM spat_common_tests)

add_executable(spat_tests
  code/code_test.cpp
  code/graph_summary_test.cpp
  code/matrix_formats_test.cpp
  code/matrix_test.cpp
  code/pattern_file_test.cpp
  code/transport_block_test.cpp
  decoder/fields_test.cpp
  experiment/library_test.cpp
  backend/cluster_test.cpp
  montecarlo/bounds_test.cpp
  montecarlo/curve_test.cpp
  montecarlo/equal_complexity_test.cpp
  montecarlo/gain_test.cpp
  montecarlo/importance_test.cpp
  montecarlo/interruption_test.cpp
  montecarlo/operating_point_test.cpp
  montecarlo/sharing_test.cpp
  surrogate/prediction_test.cpp
  search/best_test.cpp
  search/graph_test.cpp
  search/race_test.cpp
  search/search_test.cpp
  study/store_test.cpp
  study/study_test.cpp
  report/exhibits_test.cpp
  report/outside_curves_test.cpp
  report/report_test.cpp
  cli/baselines_test.cpp
  cli/cases_test.cpp
  cli/commands_test.cpp
  cli/comparing_test.cpp
  cli/design_test.cpp
  cli/files_test.cpp
  cli/fixed_point_test.cpp
  cli/floors_test.cpp
  cli/links_test.cpp
  cli/manual_test.cpp
  cli/method_test.cpp
  cli/options_test.cpp
  cli/ranks_test.cpp
  cli/running_test.cpp
  cli/sampling_test.cpp
  cli/search_test.cpp
  cli/table_test.cpp
  cli/toolkit_test.cpp
  cli/transport_test.cpp
  cli/vectors_test.cpp
  cuda/gpu_check_test.cpp)
target_link_libraries(spat_tests PRIVATE
  spat_testing spat_common_tests spat_cpu_tests spat_front spat_mpi_absent spat hwy::hwy SQLite::SQLite3 xxHash::xxhash)
spat_precompile(spat_tests <gmock/gmock.h> <nlohmann/json.hpp>)
spat_unite_folders(spat_tests)
add_library(spat_slow_exit MODULE support/slow_exit.cpp)
target_link_libraries(spat_slow_exit PRIVATE spat_private)
# It goes into mpirun, which has no sanitizer's runtime.
target_compile_options(spat_slow_exit PRIVATE -fno-sanitize=all)
target_link_options(spat_slow_exit PRIVATE -fno-sanitize=all)
add_dependencies(spat_tests spat_program spat_manual spat_slow_exit)
spat_discover_tests(spat_tests cpu)

# Those tests alone, on one build of the kernels.
function(spat_kernel_tests name kernels)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE
    spat_testing spat_common_tests spat_cpu_tests spat_core spat_cuda_absent ${kernels})
endfunction()

# For scripts/test-neon.
spat_kernel_tests(spat_kernel_tests spat_cpu_kernels EXCLUDE_FROM_ALL)

# Checks as calls, and not inline, build several times sooner.
set(asan -fsanitize=address -g1 --param=asan-instrumentation-with-call-threshold=0)
# These only repeat the paths of other tests, many thousand times or with one more kernel to compile.
set(repetitive "*Bler.*:SavedFrames.*:NoiseTails.*:*StrongSignals*:*FramesThatWanderForLong*/avx*:*FramesThatWanderForLong*/portable:CpuBackend.*/portable:*KeepUpWith*:*NoInputGivesNan*:*KeepsTheReferenceBler*:*ASmallSearch*:Oracle.*:FastDispatch.*:MoreFastKernels.*")

function(spat_discover_sanitized_tests target prefix)
  # The sanitizers of GCC 12 do not start under the address randomization of recent kernels.
  set_target_properties(${target} PROPERTIES CROSSCOMPILING_EMULATOR ${PROJECT_SOURCE_DIR}/tests/fixed-addresses)
  spat_discover_tests(${target} sanitized TEST_PREFIX ${prefix}. TEST_FILTER -${repetitive})
endfunction()

if(SPAT_SANITIZED_TESTS)
  set(sanitizers ${asan} -fsanitize=undefined -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr
                 -fno-sanitize-recover=all)
  get_target_property(sources spat_cpu_kernels SOURCES)
  list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/kernels/ REGEX "^[^/]")
  add_library(spat_sanitized_cpu_kernels OBJECT ${sources})
  target_link_libraries(spat_sanitized_cpu_kernels PUBLIC hwy::hwy PRIVATE spat_private)
  # Every instruction set has the same source, so AVX-512 is spared.
  target_compile_definitions(spat_sanitized_cpu_kernels PRIVATE SPAT_WITHOUT_AVX512)
  target_compile_options(spat_sanitized_cpu_kernels PRIVATE -O1 ${sanitizers})
  target_link_options(spat_sanitized_cpu_kernels INTERFACE ${sanitizers})
  set_target_properties(spat_sanitized_cpu_kernels PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  spat_kernel_tests(spat_sanitized_cpu_tests spat_sanitized_cpu_kernels)
  spat_discover_sanitized_tests(spat_sanitized_cpu_tests cpu-asan)
endif()

# Other processors fuse products, and so round the noise differently.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  file(GLOB transcripts CONFIGURE_DEPENDS golden/*.txt)
  foreach(transcript IN LISTS transcripts)
    cmake_path(GET transcript STEM name)
    add_test(NAME Golden.${name}
             COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/golden/check.py $<TARGET_FILE:spat_program> ${transcript})
    set_tests_properties(Golden.${name} PROPERTIES TIMEOUT ${SPAT_TEST_TIMEOUT} LABELS cpu)
  endforeach()
endif()

if(SPAT_WITH_CUDA)
  # Source properties hold for a whole folder, and the emulator takes the .cu files as C++.
  add_library(spat_cuda_probes OBJECT cuda/probe_kernels.cu)
  spat_use_nvcc(spat_cuda_probes)
  add_subdirectory(cuda)
endif()

# scripts/test-packages builds them on the installed library. Here they are for clang-tidy to find.
foreach(name search sweep)
  add_executable(spat_example_${name} EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/cmake/${name}.cpp)
  target_link_libraries(spat_example_${name} PRIVATE spat::spat)
endforeach()
