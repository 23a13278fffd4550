cmake_minimum_required(VERSION 3.18)
project(minimal C)
include(${MICROPJL_CMAKE})

add_executable(firmware)
micropjl_add_device(firmware)
micropjl_add_sources(firmware main.c)
target_link_libraries(firmware m)
