find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
if(NOT Python_Development.Module_FOUND)
  message(FATAL_ERROR "Python's headers are missing. Run: sudo apt install python3-dev")
endif()
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "nanobind is missing. Run: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

nanobind_add_module(spat_python NB_SUPPRESS_WARNINGS calls.cpp codec.cpp module.cpp)
set_target_properties(spat_python PROPERTIES OUTPUT_NAME _core)
target_link_libraries(spat_python PRIVATE
  spat_private fmt::fmt nlohmann_json::nlohmann_json spat_front spat_mpi spat)
spat_unite_folders(spat_python)

# The keywords come from the option table, so their stubs do too.
set(stubs ${CMAKE_CURRENT_BINARY_DIR}/_commands.pyi)
add_custom_command(TARGET spat_python POST_BUILD BYPRODUCTS ${stubs}
  COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=$<TARGET_FILE_DIR:spat_python>
          ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/write_stubs.py ${stubs})

install(TARGETS spat_python DESTINATION spat COMPONENT python EXCLUDE_FROM_ALL)
install(FILES ${stubs} DESTINATION spat COMPONENT python EXCLUDE_FROM_ALL)
