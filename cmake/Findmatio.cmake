# matio brings HDF5 and curl, which would slow every start. So the program opens it at the first
# MAT-file, and this target gives only the header, and the name of the library that goes with it.
find_path(matio_INCLUDE_DIR matio.h)
find_library(matio_LIBRARY matio)
if(matio_LIBRARY)
  file(REAL_PATH ${matio_LIBRARY} matio_file)
  if(matio_file MATCHES "\\.so\\.([0-9]+)")
    set(matio_SOVERSION ${CMAKE_MATCH_1})
  endif()
endif()
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(matio REQUIRED_VARS matio_LIBRARY matio_INCLUDE_DIR matio_SOVERSION)
if(matio_FOUND AND NOT TARGET matio::headers)
  add_library(matio::headers INTERFACE IMPORTED)
  set_target_properties(matio::headers PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES ${matio_INCLUDE_DIR}
    INTERFACE_COMPILE_DEFINITIONS SPAT_MATIO_SOVERSION=${matio_SOVERSION}
    INTERFACE_LINK_LIBRARIES "${CMAKE_DL_LIBS}")
endif()
