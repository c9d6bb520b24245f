# What `cmake --install` and CPack deliver. The Python module is a component of its own.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/spat)
install(TARGETS spat_program)
install(TARGETS spat EXPORT spat INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/spat TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/spat.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 OPTIONAL)
install(FILES ${PROJECT_BINARY_DIR}/spat.bash RENAME spat OPTIONAL
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md CHANGELOG.md LICENSE TYPE DOC)
install(DIRECTORY docs configs examples TYPE DOC)

if(SPAT_WITH_CUDA)
  # With its own copy of the runtime, a program that links the library needs no toolkit.
  get_target_property(cudart CUDA::cudart_static IMPORTED_LOCATION)
  file(REAL_PATH ${cudart} cudart)
  install(FILES ${cudart} DESTINATION ${CMAKE_INSTALL_LIBDIR}/spat)
endif()

install(EXPORT spat NAMESPACE spat:: FILE spat-targets.cmake DESTINATION ${package_folder})
configure_package_config_file(cmake/spat-config.cmake.in ${PROJECT_BINARY_DIR}/spat-config.cmake
                              INSTALL_DESTINATION ${package_folder} PATH_VARS CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/spat-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/spat-config.cmake ${PROJECT_BINARY_DIR}/spat-config-version.cmake
              cmake/FindxxHash.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The spat project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The program opens matio by name, which dpkg-shlibdeps cannot see.
set(CPACK_DEBIAN_PACKAGE_DEPENDS libmatio${matio_SOVERSION})
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "gnuplot-nox | gnuplot, libfmt-dev, libhwy-dev, libsqlite3-dev, libtbb-dev, libtomlplusplus-dev, libxxhash-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)
include(CPack)
