cmake_minimum_required(VERSION 4.4)
project(perinav VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "A solve service for the peridynamic Navier equation")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(PERINAV_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
option(PERINAV_FUZZ "Build the fuzz target with clang's libFuzzer; see tests/fuzz/run" OFF)

# Clang is for the fuzzers.
set(least_version_GNU 16)
set(least_version_Clang 22)
if(CMAKE_C_COMPILER_VERSION VERSION_LESS "${least_version_${CMAKE_C_COMPILER_ID}}")
  message(FATAL_ERROR "perinav needs GCC 16 or later, and ${CMAKE_C_COMPILER} is version "
                      "${CMAKE_C_COMPILER_VERSION}. Name another compiler in CC; see docs/install.md.")
endif()

set(CMAKE_C_STANDARD 23)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_compile_definitions(_GNU_SOURCE PN_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wmissing-prototypes -Wvla
                    -Wno-missing-field-initializers)
if(PERINAV_SANITIZE)
  add_compile_options(-fsanitize=${PERINAV_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1) # lines suffice, and compile far sooner
  add_link_options(-fsanitize=${PERINAV_SANITIZE})
endif()
if(PERINAV_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

include(CTest)
include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)

add_subdirectory(solver)
add_subdirectory(api)
add_subdirectory(server)
add_subdirectory(clients/cli)
add_subdirectory(packaging)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
