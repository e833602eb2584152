file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB examples CONFIGURE_DEPENDS examples/*.json)
file(GLOB example_inputs CONFIGURE_DEPENDS examples/files/*)

add_library(pn_api STATIC ${sources})
pn_embed(pn_api pn_example_files ${CMAKE_CURRENT_SOURCE_DIR}/examples ${examples})
pn_embed(pn_api pn_example_inputs ${CMAKE_CURRENT_SOURCE_DIR}/examples/files ${example_inputs})
pn_embed(pn_api pn_openapi_files ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/openapi.json)
target_link_libraries(pn_api PUBLIC pn_solver PkgConfig::CJSON PkgConfig::PNG PkgConfig::NETTLE
                      PkgConfig::ZLIB)
# A checkpoint is tied to the program that wrote it by this hash.
target_link_options(pn_api INTERFACE -Wl,--build-id)
