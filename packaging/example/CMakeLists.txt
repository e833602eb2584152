# A project of its own, which builds against an installed perinav.
cmake_minimum_required(VERSION 4.4)
project(verify LANGUAGES C)

find_package(perinav 1 REQUIRED)
add_executable(verify verify.c)
target_link_libraries(verify PRIVATE perinav::perinav)
