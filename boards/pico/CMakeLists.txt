cmake_minimum_required(VERSION 3.18)
set(PICO_NO_PICOTOOL 1)
set(PICO_BOARD pico)
include(${PICO_SDK_PATH}/pico_sdk_init.cmake)
project(micropjl_pico C CXX ASM)
pico_sdk_init()
include(${MICROPJL_CMAKE})
include(${CMAKE_CURRENT_LIST_DIR}/target.cmake)

add_executable(firmware)
micropjl_add_bridge(firmware)
micropjl_add_sources(firmware main.c settings.c storage.c uart.c host_uart.c printer_serial.c printer_parallel.c
  usb/controller.c usb/descriptors.c usb/pipes.c usb/requests.c)
target_link_libraries(firmware pico_unique_id pico_fix_rp2040_usb_device_enumeration)
# The SDK copies these sections to RAM.
target_compile_definitions(firmware PRIVATE HOST_LINE_SECTION=".time_critical.host_line")
micropjl_pico_target(firmware)
