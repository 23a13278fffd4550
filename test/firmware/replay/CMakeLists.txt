cmake_minimum_required(VERSION 3.18)
project(micropjl_replay C)
include(${MICROPJL_CMAKE})

add_executable(firmware)
micropjl_add_backend(firmware)
micropjl_add_sources(firmware main.c)
target_compile_options(firmware PRIVATE -O2)
target_link_libraries(firmware m)
