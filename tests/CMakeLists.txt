# The fuzz target is always compiled, so that it cannot go stale, but links with libFuzzer only.
add_library(pn_fuzz_reader OBJECT fuzz/fuzz_reader.c)
target_link_libraries(pn_fuzz_reader PUBLIC pn_api)
if(PERINAV_FUZZ)
  add_executable(fuzz_reader)
  target_link_libraries(fuzz_reader PRIVATE pn_fuzz_reader -fsanitize=fuzzer)
endif()

# One target for each format of file. They take only the sources that they need, to build quickly.
add_library(pn_fuzz_file OBJECT fuzz/fuzz_file.c)
target_compile_definitions(pn_fuzz_file PRIVATE PN_FUZZ_FORMAT="stl")
target_link_libraries(pn_fuzz_file PUBLIC pn_solver)
if(PERINAV_FUZZ)
  file(GLOB_RECURSE readers CONFIGURE_DEPENDS ../solver/base/*.c ../solver/input/*.c
       ../solver/shape/facets/*.c)
  add_library(pn_fuzz_readers STATIC ${readers})
  target_include_directories(pn_fuzz_readers PUBLIC ${PROJECT_SOURCE_DIR} ../solver/include)
  target_link_libraries(pn_fuzz_readers PUBLIC PkgConfig::PNG PkgConfig::TIFF m)
  # Tracing the geometry's comparisons teaches the fuzzer nothing, and takes most of its time.
  list(FILTER readers INCLUDE REGEX "/facets/")
  set_source_files_properties(${readers} PROPERTIES COMPILE_OPTIONS
                              -fno-sanitize-coverage=trace-cmp)
  foreach(format stl obj gmsh abaqus points npy png tiff)
    add_executable(fuzz_${format} fuzz/fuzz_file.c)
    target_compile_definitions(fuzz_${format} PRIVATE PN_FUZZ_FORMAT="${format}")
    target_link_libraries(fuzz_${format} PRIVATE pn_fuzz_readers -fsanitize=fuzzer)
  endforeach()
endif()

pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  message(WARNING "cmocka was not found, so no test is built. `./run test` installs it.")
  return()
endif()

# Each unit/test_*.c is a program; the other files there are helpers that all of them link.
file(GLOB units CONFIGURE_DEPENDS unit/test_*.c)
file(GLOB helpers CONFIGURE_DEPENDS unit/*.c)
list(FILTER helpers EXCLUDE REGEX "/test_[^/]*$")
add_library(pn_test_helpers STATIC ${helpers})
target_link_libraries(pn_test_helpers PUBLIC pn_api PkgConfig::CMOCKA)
foreach(source IN LISTS units)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE pn_test_helpers)
  add_test(NAME unit/${name} COMMAND ${name})
  set_tests_properties(unit/${name} PROPERTIES LABELS unit)
endforeach()
target_compile_definitions(pn_test_helpers PRIVATE
                           PN_SAMPLE_FILES="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/files")
target_compile_definitions(test_parts PRIVATE
                           PN_REFERENCE_FILES="${CMAKE_CURRENT_SOURCE_DIR}/reference/files")
foreach(allocator calloc realloc reallocarray posix_memalign strdup)
  target_link_options(test_file_faults PRIVATE -Wl,--wrap=${allocator})
endforeach()

# The system's interpreter comes first: it is the one that sees the distribution's packages.
find_program(PERINAV_PYTHON python3 HINTS /usr/bin)

# Each folder/test_*.py is one test, labelled with its folder.
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  cmake_path(REMOVE_EXTENSION suite OUTPUT_VARIABLE name)
  add_test(NAME ${name} COMMAND ${PERINAV_PYTHON} -B -m pytest -q tests/${suite}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS ${folder} ENVIRONMENT
                       "PN_TEST_BUILD=${PROJECT_BINARY_DIR};PN_TEST_SANITIZE=${PERINAV_SANITIZE}")
endforeach()

add_executable(fft_unit bench/fft_unit.c)
set_target_properties(fft_unit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(fft_unit PRIVATE pn_solver)

add_executable(model_cost bench/model_cost.c)
set_target_properties(model_cost PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(model_cost PRIVATE pn_api)
