# Most of a small file's build goes into the headers that every file has.
function(spat_precompile target)
  target_precompile_headers(${target} PRIVATE
    <algorithm> <cmath> <filesystem> <functional> <map> <memory> <optional> <random> <span> <string>
    <variant> <vector> <fmt/format.h> ${ARGN})
endfunction()
