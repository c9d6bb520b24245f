add_executable(spat_tests
  support/oracle.cpp
  support/program.cpp
  support/random_cases.cpp
  support/reference_data.cpp
  code/code_test.cpp
  code/pattern_file_test.cpp
  kernels/decoder_test.cpp
  kernels/transmit_test.cpp
  backend/bler_test.cpp
  backend/cpu_backend_test.cpp
  montecarlo/curve_test.cpp
  montecarlo/operating_point_test.cpp
  search/search_test.cpp
  cli/cases_test.cpp
  cli/commands_test.cpp
  cli/options_test.cpp)
target_link_libraries(spat_tests PRIVATE
  spat_private spat_front spat_cpu_kernels GTest::gmock GTest::gtest_main rapidcheck)
target_compile_definitions(spat_tests PRIVATE
  SPAT_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  SPAT_PROGRAM_DIR="$<TARGET_FILE_DIR:spat_program>")
# The tests' own code takes longer to optimize than to run.
target_compile_options(spat_tests PRIVATE -O1)
add_dependencies(spat_tests spat_program)

include(GoogleTest)
# The SIMD targets depend on the processor, so tests are listed where they run.
gtest_discover_tests(spat_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES TIMEOUT 600)
