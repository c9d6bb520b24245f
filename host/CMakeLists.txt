# The .cpp files of these folders.
function(spat_sources_in variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# The numerical part of the library, without the GPU back end, of which the tests link another build.
spat_sources_in(sources text frames code code/formats decoder backend backend/cpu montecarlo montecarlo/importance surrogate search search/graph)
add_library(spat_core OBJECT ${sources})
target_link_libraries(spat_core PRIVATE
  spat_private spat_cpu_kernels Boost::boost fmt::fmt matio::headers nlohmann_json::nlohmann_json
  TBB::tbb xxHash::xxhash)
target_include_directories(spat_core SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated)
spat_precompile(spat_core)
spat_unite_folders(spat_core)

# From options to requests, and from results to files and reports.
spat_sources_in(sources experiment record store report/terminal report/html config study)
add_library(spat_experiments OBJECT ${sources})
target_link_libraries(spat_experiments PRIVATE
  spat_private fmt::fmt nlohmann_json::nlohmann_json SQLite::SQLite3 tomlplusplus::tomlplusplus xxHash::xxhash)

# The library behind include/spat.
add_library(spat STATIC $<TARGET_OBJECTS:spat_core> $<TARGET_OBJECTS:spat_experiments> $<TARGET_OBJECTS:spat_cpu_kernels>)
add_library(spat::spat ALIAS spat)
target_include_directories(spat PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(spat PUBLIC cxx_std_20)
target_link_libraries(spat PRIVATE
  fmt::fmt hwy::hwy SQLite::SQLite3 TBB::tbb Threads::Threads tomlplusplus::tomlplusplus xxHash::xxhash
  ${CMAKE_DL_LIBS})

# Defined in every build, so that clang-tidy finds it.
add_library(spat_cuda_absent OBJECT EXCLUDE_FROM_ALL backend/cuda/absent.cpp)
target_link_libraries(spat_cuda_absent PRIVATE spat_private)

if(SPAT_WITH_CUDA)
  spat_sources_in(sources backend/cuda backend/cuda/fast)
  list(FILTER sources EXCLUDE REGEX "/(absent|driver|nvrtc)\\.cpp")
  add_library(spat_cuda_dispatch OBJECT ${sources})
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
                        $<INSTALL_INTERFACE:spat::cudart>)
else()
  target_sources(spat PRIVATE $<TARGET_OBJECTS:spat_cuda_absent>)
endif()

# What the program and Python share, and the sharing of work among ranks.
spat_sources_in(sources backend/mpi command cli)
list(FILTER sources EXCLUDE REGEX "/(absent|transport|main|manual)\\.cpp")
add_library(spat_front OBJECT ${sources})
target_link_libraries(spat_front PRIVATE
  spat_private CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json spdlog::spdlog xxHash::xxhash)

foreach(target spat_experiments spat_front)
  # Nothing here runs for each frame, and it builds in half the time.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  spat_precompile(${target} <nlohmann/json.hpp>)
  spat_unite_folders(${target})
endforeach()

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
