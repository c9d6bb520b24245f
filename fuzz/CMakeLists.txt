# libFuzzer targets for the readers. They need clang; scripts/fuzz builds and runs them.
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)

set(host ${PROJECT_SOURCE_DIR}/host)
file(GLOB readers CONFIGURE_DEPENDS ${host}/text/*.cpp ${host}/frames/*.cpp ${host}/code/*.cpp
     ${host}/code/formats/*.cpp ${host}/decoder/*.cpp)
list(FILTER readers EXCLUDE REGEX system_json)
foreach(name config/config_file config/design_pattern config/link_options config/option_table config/options
             config/pattern_choice config/toml_file config/transport_options
             record/curve_heading record/outside_curves study/exhibits study/step_tasks
             study/study_file study/study_names)
  list(APPEND readers ${host}/${name}.cpp)
endforeach()

add_library(spat_fuzzing INTERFACE)
target_link_libraries(spat_fuzzing INTERFACE
  spat_private Boost::boost fmt::fmt matio::headers nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus
  xxHash::xxhash)
target_compile_options(spat_fuzzing INTERFACE -O1 -gline-tables-only -fsanitize=fuzzer-no-link ${sanitizers})
target_compile_definitions(spat_fuzzing INTERFACE _GLIBCXX_ASSERTIONS)
target_link_options(spat_fuzzing INTERFACE -fsanitize=fuzzer ${sanitizers})

add_library(spat_fuzzed STATIC EXCLUDE_FROM_ALL ${readers})
target_link_libraries(spat_fuzzed PUBLIC spat_fuzzing)
target_include_directories(spat_fuzzed SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated)
set_target_properties(spat_fuzzed PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
# The linter, which shares this build, turns it off.
set(SPAT_UNITY ON)
spat_unite_folders(spat_fuzzed)

add_custom_target(spat_fuzzers)
foreach(name arrays config curve lines matrix pattern study)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE spat_fuzzed)
  add_dependencies(spat_fuzzers fuzz_${name})
endforeach()
