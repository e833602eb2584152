# What `cmake --install` puts in place, and the Debian package that CPack makes of it.
include(CMakePackageConfigHelpers)

set(header ${PROJECT_SOURCE_DIR}/solver/include/perinav.h)

add_library(pn_shared SHARED $<TARGET_OBJECTS:pn_solver>)
add_library(perinav::perinav ALIAS pn_shared)
set_target_properties(pn_shared PROPERTIES OUTPUT_NAME perinav EXPORT_NAME perinav
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(pn_shared INTERFACE
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/solver/include>)
target_link_libraries(pn_shared PRIVATE pn_solver)

# GCC exports a function with target_clones whatever its visibility, so the linker gets the
# header's names as a list.
file(READ ${header} declarations)
string(REGEX MATCHALL "\nPN_PUBLIC [^(]+" exports "${declarations}")
list(TRANSFORM exports REPLACE "^.*[ *]" "")
set(export_map ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
file(CONFIGURE OUTPUT ${export_map} CONTENT "{ global: @exports@; local: *; };\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
target_link_options(pn_shared PRIVATE LINKER:--version-script=${export_map})

add_executable(pn_example example/verify.c)
set_target_properties(pn_example PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(pn_example PRIVATE perinav::perinav)

install(TARGETS perinavd perinav)
install(TARGETS pn_shared EXPORT perinav INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES ${header} TYPE INCLUDE)
install(FILES perinavd.service DESTINATION lib/systemd/system)
install(FILES ${PROJECT_SOURCE_DIR}/README.md debian/copyright TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs example TYPE DOC)

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/perinav)
write_basic_package_version_file(perinav-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT perinav NAMESPACE perinav:: FILE perinav-config.cmake DESTINATION ${cmake_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/perinav-config-version.cmake DESTINATION ${cmake_folder})

# Its paths start from its own folder, so they hold for any prefix that is chosen later.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(perinav.pc.in perinav.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/perinav.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES /\\.git/ /build[^/]*/ /node_modules/ /__pycache__/ /\\.mypy_cache/)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The perinav project")
set(CPACK_PACKAGE_DESCRIPTION_FILE ${CMAKE_CURRENT_SOURCE_DIR}/debian/description)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY >=)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libjs-three)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS slurm-client)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm postrm triggers)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/debian/)
include(CPack)
