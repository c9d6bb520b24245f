# All of the library but the GPU back end, of which the tests link another build.
add_library(spat_core OBJECT
  text/frame_lines.cpp
  text/line_reader.cpp
  text/loose_lists.cpp
  text/number_reader.cpp
  text/output_file.cpp
  text/text_file.cpp
  text/words.cpp
  code/base_graphs.cpp
  code/block_pattern.cpp
  code/catalogue.cpp
  code/code.cpp
  code/decoder.cpp
  code/decoder_json.cpp
  code/decoding_graph.cpp
  code/encoder.cpp
  code/index_lists.cpp
  code/link.cpp
  code/matrix.cpp
  code/matrix_encoding.cpp
  code/matrix_export.cpp
  code/matrix_reader.cpp
  code/mother_code.cpp
  code/nr_encoding.cpp
  code/pattern_file.cpp
  code/rate_matching.cpp
  code/triangulation.cpp
  backend/agreement.cpp
  backend/check_against_cpu.cpp
  backend/choose_backend.cpp
  backend/cpu_backend.cpp
  backend/cpu_constants.cpp
  backend/cpu_fold.cpp
  backend/cpu_memory.cpp
  backend/cpu_plan.cpp
  backend/cpu_plan_decoder.cpp
  backend/cpu_results.cpp
  backend/cpu_target.cpp
  backend/cpu_tasks.cpp
  backend/job.cpp
  backend/known_answers.cpp
  backend/parameters.cpp
  backend/symbols.cpp
  backend/test_vectors.cpp
  montecarlo/chord.cpp
  montecarlo/curve.cpp
  montecarlo/failure_log.cpp
  montecarlo/forecast.cpp
  montecarlo/gain.cpp
  montecarlo/harq.cpp
  montecarlo/interval.cpp
  montecarlo/normal_approximation.cpp
  montecarlo/operating_point.cpp
  montecarlo/paired_points.cpp
  montecarlo/saturation.cpp
  montecarlo/simulator.cpp
  montecarlo/throughput.cpp
  montecarlo/waterfall.cpp
  surrogate/evolution.cpp
  surrogate/min_sum.cpp
  surrogate/prediction.cpp
  surrogate/sum_product.cpp
  search/annealing.cpp
  search/baselines.cpp
  search/best.cpp
  search/block_slots.cpp
  search/code_space.cpp
  search/design.cpp
  search/family.cpp
  search/family_space.cpp
  search/grid_judge.cpp
  search/heats.cpp
  search/logbook.cpp
  search/optimize.cpp
  search/peeling.cpp
  search/race.cpp
  search/race_judge.cpp
  search/settings.cpp
  search/spat.cpp
  search/tournament.cpp)
target_link_libraries(spat_core PRIVATE
  spat_private spat_cpu_kernels Boost::boost fmt::fmt nlohmann_json::nlohmann_json TBB::tbb
  xxHash::xxhash)
target_include_directories(spat_core SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated)
spat_precompile(spat_core)
spat_unite_folders(spat_core)

# The library behind include/spat.
add_library(spat STATIC $<TARGET_OBJECTS:spat_core> $<TARGET_OBJECTS:spat_cpu_kernels>)
add_library(spat::spat ALIAS spat)
target_include_directories(spat PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(spat PUBLIC cxx_std_20)
target_link_libraries(spat PRIVATE fmt::fmt hwy::hwy TBB::tbb Threads::Threads xxHash::xxhash)

# Defined in every build, so that clang-tidy finds it.
add_library(spat_cuda_absent OBJECT EXCLUDE_FROM_ALL backend/cuda/absent.cpp)
target_link_libraries(spat_cuda_absent PRIVATE spat_private)

if(SPAT_WITH_CUDA)
  add_library(spat_cuda_dispatch OBJECT
    backend/cuda/backend.cpp
    backend/cuda/buffers.cpp
    backend/cuda/device.cpp
    backend/cuda/front_tables.cpp
    backend/cuda/layout.cpp
    backend/cuda/levels.cpp
    backend/cuda/plan.cpp
    backend/cuda/routes.cpp
    backend/cuda/shape.cpp
    backend/cuda/stream.cpp
    backend/cuda/work_queue.cpp
    backend/cuda/worker.cpp
    backend/cuda/fast/channel_plan.cpp
    backend/cuda/fast/circulant_encoder.cpp
    backend/cuda/fast/family.cpp
    backend/cuda/fast/images.cpp
    backend/cuda/fast/kernel_check.cpp
    backend/cuda/fast/kernels.cpp
    backend/cuda/fast/placement.cpp
    backend/cuda/fast/plan.cpp
    backend/cuda/fast/source.cpp
    backend/cuda/fast/spec.cpp)
  target_link_libraries(spat_cuda_dispatch PRIVATE spat_private spat_cuda_headers fmt::fmt xxHash::xxhash)
  list(JOIN spat_machine_code "," machine_code)
  target_compile_definitions(spat_cuda_dispatch PRIVATE SPAT_MACHINE_CODE=${machine_code})
  spat_unite_folders(spat_cuda_dispatch)

  # The emulator replaces these.
  add_library(spat_cuda_toolkit OBJECT backend/cuda/fast/driver.cpp backend/cuda/fast/nvrtc.cpp)
  target_link_libraries(spat_cuda_toolkit PRIVATE spat_private spat_cuda_headers fmt::fmt)
  target_include_directories(spat_cuda_toolkit SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated)
  spat_unite_folders(spat_cuda_toolkit)

  # The static runtime looks for the driver only when called, so the program starts without one.
  target_sources(spat PRIVATE $<TARGET_OBJECTS:spat_cuda_dispatch> $<TARGET_OBJECTS:spat_cuda_toolkit>
                 $<TARGET_OBJECTS:spat_cuda_kernels>)
  target_link_libraries(spat PRIVATE $<BUILD_INTERFACE:CUDA::cudart_static>
                        $<INSTALL_INTERFACE:spat::cudart> ${CMAKE_DL_LIBS})
else()
  target_sources(spat PRIVATE $<TARGET_OBJECTS:spat_cuda_absent>)
endif()

# Options in, tables and files out, the commands, and their sharing among ranks.
add_library(spat_front OBJECT
  backend/mpi/dispatcher.cpp
  backend/mpi/launch.cpp
  backend/mpi/node_share.cpp
  backend/mpi/pieces.cpp
  backend/mpi/wire.cpp
  backend/mpi/worker.cpp
  study/config_file.cpp
  study/database.cpp
  study/option_table.cpp
  study/options.cpp
  study/output_folder.cpp
  study/pattern_choice.cpp
  study/search_options.cpp
  study/settings.cpp
  study/step_tasks.cpp
  study/store.cpp
  study/store_format.cpp
  study/study.cpp
  study/study_names.cpp
  study/toml_file.cpp
  report/charts.cpp
  report/drawing.cpp
  report/findings.cpp
  report/gains.cpp
  report/gnuplot.cpp
  report/mosaics.cpp
  report/page.cpp
  report/plotter.cpp
  report/records.cpp
  report/report.cpp
  report/search_records.cpp
  report/search_tables.cpp
  report/tables.cpp
  cli/arguments.cpp
  cli/bench.cpp
  cli/code.cpp
  cli/compare.cpp
  cli/console.cpp
  cli/context.cpp
  cli/convergence.cpp
  cli/decode.cpp
  cli/devices.cpp
  cli/encode.cpp
  cli/experiment.cpp
  cli/filter.cpp
  cli/operating_point.cpp
  cli/optimize.cpp
  cli/optimize_family.cpp
  cli/predict.cpp
  cli/program.cpp
  cli/report.cpp
  cli/run.cpp
  cli/saturation.cpp
  cli/simulate.cpp
  cli/study_plan.cpp)
target_link_libraries(spat_front PRIVATE
  spat_private CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json spdlog::spdlog
  SQLite::SQLite3 tomlplusplus::tomlplusplus xxHash::xxhash)

# Nothing here runs for each frame, and it builds in half the time.
target_compile_options(spat_front PRIVATE $<$<CONFIG:Release>:-O1>)
spat_precompile(spat_front <nlohmann/json.hpp>)
spat_unite_folders(spat_front)

# The absent one is defined in every build, so that clang-tidy finds it.
add_library(spat_mpi_absent OBJECT EXCLUDE_FROM_ALL backend/mpi/absent.cpp)
target_link_libraries(spat_mpi_absent PRIVATE spat_private)
if(SPAT_MPI AND MPI_CXX_FOUND)
  add_library(spat_mpi OBJECT backend/mpi/transport.cpp)
  target_link_libraries(spat_mpi PRIVATE spat_private MPI::MPI_CXX)
else()
  add_library(spat_mpi ALIAS spat_mpi_absent)
endif()

add_library(spat_main OBJECT cli/main.cpp)
target_link_libraries(spat_main PRIVATE spat_private)

add_executable(spat_program)
set_target_properties(spat_program PROPERTIES OUTPUT_NAME spat)
target_link_libraries(spat_program PRIVATE spat_main spat_front spat_mpi spat)

add_executable(spat_manual cli/manual.cpp)
target_link_libraries(spat_manual PRIVATE spat_private fmt::fmt spat_front spat_mpi_absent spat)
target_compile_options(spat_manual PRIVATE -O0)
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(TARGET spat_manual POST_BUILD COMMAND spat_manual ${PROJECT_BINARY_DIR})
endif()

if(SPAT_PYTHON)
  add_subdirectory(python)
endif()
