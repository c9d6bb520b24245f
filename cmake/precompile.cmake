# Most of a small file's build goes into the headers that every file has, and into their templates.
function(spat_precompile target)
  target_precompile_headers(${target} PRIVATE
    <algorithm> <cmath> <filesystem> <functional> <map> <memory> <optional> <random> <span> <string>
    <variant> <vector> <fmt/format.h> ${ARGN})
endfunction()

# Compiles the files of each of the target's folders as one, so their private names must differ.
function(spat_unite_folders target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP folder_${name})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SPAT_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()
