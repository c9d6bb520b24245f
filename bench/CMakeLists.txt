add_executable(spat_bench limits.cpp stages.cpp)
target_link_libraries(spat_bench PRIVATE spat_private spat hwy::hwy benchmark::benchmark fmt::fmt)

add_executable(spat_coverage coverage.cpp)
add_executable(spat_float64 float64.cpp ${PROJECT_SOURCE_DIR}/tests/support/oracle.cpp)
foreach(program spat_coverage spat_float64)
  target_link_libraries(${program} PRIVATE spat_private spat fmt::fmt TBB::tbb)
endforeach()

if(SPAT_WITH_CUDA)
  add_executable(spat_gpu_probe gpu_probe.cpp)
  target_link_libraries(spat_gpu_probe PRIVATE
    spat_private spat spat_cuda_headers nlohmann_json::nlohmann_json)
  target_compile_options(spat_gpu_probe PRIVATE -O0)
endif()
