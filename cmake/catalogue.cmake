# Builds the catalogue's pattern files into the library, so that it works wherever it is installed.
file(GLOB catalogue_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/catalogue/*.json)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${catalogue_files})
list(LENGTH catalogue_files catalogue_size)
set(catalogue_texts "")
foreach(path IN LISTS catalogue_files)
  file(READ ${path} text)
  string(APPEND catalogue_texts "R\"json(${text})json\",\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/catalogue_files.hpp @ONLY CONTENT [[
#pragma once
#include <array>
inline constexpr std::array<const char*, @catalogue_size@> kCatalogueFiles{
@catalogue_texts@};
]])
