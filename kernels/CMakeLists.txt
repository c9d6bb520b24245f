add_library(spat_cpu_kernels STATIC cpu/kernels.cpp)
target_link_libraries(spat_cpu_kernels PUBLIC hwy::hwy PRIVATE spat_private)
