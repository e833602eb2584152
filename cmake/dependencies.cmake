# Every library that the programs link, as an imported target.
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)

pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(TIFF REQUIRED IMPORTED_TARGET libtiff-4>=4.5)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
pkg_check_modules(NETTLE REQUIRED IMPORTED_TARGET nettle)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(CURL REQUIRED IMPORTED_TARGET libcurl)

# These ship no pkg-config file.
find_path(SUITESPARSE_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(UMFPACK_LIBRARY umfpack REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
find_library(FFTWF_THREADS_LIBRARY fftw3f_threads REQUIRED)

add_library(SuiteSparse INTERFACE IMPORTED)
target_include_directories(SuiteSparse INTERFACE ${SUITESPARSE_INCLUDE_DIR})
target_link_libraries(SuiteSparse INTERFACE ${CHOLMOD_LIBRARY} ${UMFPACK_LIBRARY})
set_property(TARGET PkgConfig::FFTW APPEND PROPERTY INTERFACE_LINK_LIBRARIES
             ${FFTW_THREADS_LIBRARY} ${FFTWF_THREADS_LIBRARY})
