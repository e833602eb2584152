file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
set(dashboard ${PROJECT_SOURCE_DIR}/clients/web/static)
file(GLOB_RECURSE dashboard_files CONFIGURE_DEPENDS ${dashboard}/*)

add_executable(perinavd ${sources})
pn_embed(perinavd pn_dashboard_files ${dashboard} ${dashboard_files})
target_link_libraries(perinavd PRIVATE pn_api PkgConfig::MICROHTTPD PkgConfig::UV PkgConfig::SQLITE)

set(PN_THREE_FOLDER /usr/share/javascript/three CACHE PATH "Where the daemon finds three.js r111")
set_property(SOURCE routes/three.c PROPERTY COMPILE_DEFINITIONS
             PN_THREE_FOLDER="${PN_THREE_FOLDER}")
