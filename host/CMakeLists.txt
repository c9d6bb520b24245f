# The library behind include/spat.
add_library(spat
  text/frame_lines.cpp
  text/line_reader.cpp
  text/text_file.cpp
  text/words.cpp
  code/base_graphs.cpp
  code/code.cpp
  code/decoder.cpp
  code/decoding_graph.cpp
  code/encoder.cpp
  code/encoding_plan.cpp
  code/mother_code.cpp
  code/pattern_file.cpp
  code/rate_matching.cpp
  backend/cpu_backend.cpp
  backend/cpu_plan.cpp
  backend/job.cpp
  backend/known_answers.cpp
  montecarlo/curve.cpp
  montecarlo/gain.cpp
  montecarlo/interval.cpp
  montecarlo/operating_point.cpp
  montecarlo/simulator.cpp
  search/block_slots.cpp
  search/grid_judge.cpp
  search/judge.cpp
  search/optimize.cpp
  search/race.cpp
  search/race_judge.cpp
  search/spat.cpp)
add_library(spat::spat ALIAS spat)
target_include_directories(spat PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_features(spat PUBLIC cxx_std_20)
target_link_libraries(spat PRIVATE
  spat_private spat_cpu_kernels Boost::boost fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)

# Options in, tables and files out: what any front end needs.
add_library(spat_front STATIC
  study/config_file.cpp
  study/option_table.cpp
  study/options.cpp
  study/output_folder.cpp
  study/settings.cpp
  report/drawing.cpp
  report/records.cpp
  report/tables.cpp)
target_link_libraries(spat_front
  PUBLIC spat fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE spat_private tomlplusplus::tomlplusplus)

add_executable(spat_program
  cli/arguments.cpp
  cli/code.cpp
  cli/console.cpp
  cli/context.cpp
  cli/decode.cpp
  cli/devices.cpp
  cli/encode.cpp
  cli/filter.cpp
  cli/main.cpp
  cli/operating_point.cpp
  cli/optimize.cpp
  cli/simulate.cpp)
set_target_properties(spat_program PROPERTIES OUTPUT_NAME spat)
target_link_libraries(spat_program PRIVATE spat_private spat_front CLI11::CLI11 spdlog::spdlog)
