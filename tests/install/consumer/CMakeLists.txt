# A program from outside the project, which the install tests build against an installed palemap.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

find_package(palemap 1.0 REQUIRED)
add_executable(obliquity obliquity.cc)
target_link_libraries(obliquity PRIVATE palemap::client)
