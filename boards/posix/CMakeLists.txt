cmake_minimum_required(VERSION 3.18)
project(micropjl_posix C)
include(${MICROPJL_CMAKE})

add_executable(firmware)
micropjl_add_bridge(firmware)
micropjl_add_sources(firmware main.c die.c file_flash.c state_lock.c)
target_compile_options(firmware PRIVATE -O2)
target_link_libraries(firmware m)
