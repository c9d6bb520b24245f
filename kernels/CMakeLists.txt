file(GLOB cpu_rules CONFIGURE_DEPENDS cpu/rules/*.cpp)
add_library(spat_cpu_kernels OBJECT cpu/kernels.cpp cpu/weighing.cpp ${cpu_rules})
target_link_libraries(spat_cpu_kernels PUBLIC hwy::hwy PRIVATE spat_private)

if(SPAT_WITH_CUDA)
  file(GLOB cuda_sources CONFIGURE_DEPENDS cuda/*.cu cuda/rules/*.cu)
  # Thrust's vectors need nvcc too.
  add_library(spat_cuda_kernels OBJECT ${cuda_sources} ${PROJECT_SOURCE_DIR}/host/backend/cuda/buffers.cu)
  spat_use_nvcc(spat_cuda_kernels)
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  # Highway marks its NEON functions so, and GCC inlines them into std::array's only with the same
  # mark. No kernel has such an instruction.
  target_compile_options(spat_cpu_kernels PRIVATE -march=armv8-a+crypto)
endif()
