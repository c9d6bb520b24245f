# What every target of this project is compiled with.
add_library(spat_private INTERFACE)
target_include_directories(spat_private INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)

# Settings are aggregates whose members have defaults, so leaving one out is no fault.
set(warnings -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Both misfire inside fmt and std::string after inlining.
  list(APPEND warnings -Wno-stringop-overflow -Wno-restrict)
endif()
if(SPAT_WERROR)
  list(APPEND warnings -Werror)
endif()
target_compile_options(spat_private INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${warnings}>")
