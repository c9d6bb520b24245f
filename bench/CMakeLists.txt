add_executable(spat_bench stages.cpp)
target_link_libraries(spat_bench PRIVATE spat_private spat spat_cpu_kernels benchmark::benchmark fmt::fmt)
