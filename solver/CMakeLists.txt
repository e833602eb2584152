file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)

# The programs link this archive and see its inner headers. The shared library is made from the
# same objects, and exports include/perinav.h alone.
add_library(pn_solver STATIC ${sources})
set_target_properties(pn_solver PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(pn_solver PUBLIC ${PROJECT_SOURCE_DIR} include)
target_compile_options(pn_solver PRIVATE -fno-math-errno -fopenmp-simd)
target_link_libraries(pn_solver PUBLIC SuiteSparse PkgConfig::FFTW PkgConfig::PNG PkgConfig::TIFF
                      PkgConfig::OPENBLAS ${OpenMP_C_LIBRARIES} Threads::Threads m)
