// NVRAM and the volume, in the upper half of the flash, which no UF2 of this firmware touches.
//
// Code runs from the same chip, so interrupts are off while it is written. The UART's FIFO covers a program
// (0.4 ms, and 3 ms at worst); for an erase (45 ms, and 400 ms at worst) the sender has to be silent first.

#include <string.h>

#include "board.h"
#include "hardware/flash.h"
#include "hardware/sync.h"
#include "hardware/watchdog.h"

#define FIRST_OFFSET (BOARD_FLASH_ADDRESS - XIP_BASE)
// A USB adapter reacts to RTS at once, but XOFF may have to reach the host's driver first.
#define QUIET_MS ((BOARD_FLOW_XONXOFF ? 25 : 2) + 40000 / BOARD_BAUD)

_Static_assert(BOARD_FLASH_BLOCK_SIZE == FLASH_SECTOR_SIZE && BOARD_FLASH_UNIT_SIZE == FLASH_PAGE_SIZE, "geometry");

static const uint8_t *const contents = (const uint8_t *)BOARD_FLASH_ADDRESS;

static bool storage_read(uint32_t offset, uint8_t *data, size_t length) {
  memcpy(data, contents + offset, length);
  return true;
}

static bool storage_program(uint32_t offset, const uint8_t *data, size_t length) {
  uint32_t interrupts = save_and_disable_interrupts();
  gpio_put(PIN_HOST_RTS, true);
  flash_range_program(FIRST_OFFSET + offset, data, length);
  restore_interrupts(interrupts);
  watchdog_update();
  return memcmp(contents + offset, data, length) == 0;
}

static bool storage_erase(uint32_t offset) {
  host_line_hold(&host, QUIET_MS, now_ms, host_uart_service);
  uint32_t interrupts = save_and_disable_interrupts();
  flash_range_erase(FIRST_OFFSET + offset, FLASH_SECTOR_SIZE);
  restore_interrupts(interrupts);
  watchdog_update();
  for (uint32_t index = 0; index < FLASH_SECTOR_SIZE; index += 4) {
    if (*(const uint32_t *)(contents + offset + index) != UINT32_MAX) return false;
  }
  return true;
}

const pjl_flash storage = {
    BOARD_FLASH_BLOCK_SIZE, BOARD_FLASH_BLOCK_COUNT, BOARD_FLASH_UNIT_SIZE, storage_read, storage_program, storage_erase,
};
