add_executable(spat_bench limits.cpp stages.cpp)
target_link_libraries(spat_bench PRIVATE spat_private spat hwy::hwy benchmark::benchmark fmt::fmt)

if(SPAT_WITH_CUDA)
  add_executable(spat_cuda_shapes cuda_shapes.cpp)
  target_link_libraries(spat_cuda_shapes PRIVATE
    spat_private spat spat_cuda_headers nlohmann_json::nlohmann_json)
endif()
