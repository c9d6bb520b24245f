cmake_minimum_required(VERSION 3.22)
project(search LANGUAGES CXX)

find_package(spat REQUIRED)
add_executable(search search.cpp)
target_link_libraries(search PRIVATE spat::spat)
