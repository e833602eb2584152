file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)

add_executable(perinav ${sources})
target_link_libraries(perinav PRIVATE pn_api PkgConfig::CURL)
