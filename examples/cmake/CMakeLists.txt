cmake_minimum_required(VERSION 3.22)
project(spat_examples LANGUAGES CXX)

find_package(spat REQUIRED)
foreach(name search sweep)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE spat::spat)
endforeach()
