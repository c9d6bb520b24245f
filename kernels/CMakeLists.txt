add_library(spat_cpu_kernels OBJECT cpu/kernels.cpp)
target_link_libraries(spat_cpu_kernels PUBLIC hwy::hwy PRIVATE spat_private)

if(SPAT_WITH_CUDA)
  add_library(spat_cuda_kernels OBJECT cuda/chain.cu cuda/counting.cu)
  spat_use_nvcc(spat_cuda_kernels)
endif()
