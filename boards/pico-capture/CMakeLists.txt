cmake_minimum_required(VERSION 3.18)
set(PICO_NO_PICOTOOL 1)
set(PICO_BOARD pico)
include(${PICO_SDK_PATH}/pico_sdk_init.cmake)
project(micropjl_pico_capture C CXX ASM)
get_filename_component(common ${MICROPJL_CMAKE} DIRECTORY)
include(${common}/../pico/firmware.cmake)

micropjl_add_sources(firmware capture_image.c centronics.c centronics_bytes.c)
target_link_libraries(firmware hardware_pio)
# A jump table would lie in flash, where the port's interrupt must not look.
target_compile_options(firmware PRIVATE -fno-jump-tables)
