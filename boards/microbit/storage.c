// NVRAM and the volume, in the upper half of the flash. The processor halts while the flash is written: for 46 µs a
// word, which the UART's six-byte FIFO covers, and for 22 ms a page erased, which it does not.

#include <string.h>

#include "board.h"

// XOFF has to cross USB to the host's driver, and what that had sent has to arrive.
#define QUIET_MS 25

static uint8_t *const contents = (uint8_t *)BOARD_FLASH_ADDRESS;

static void configure(uint32_t mode) {
  while (!NVMC_READY) {
  }
  NVMC_CONFIG = mode;
  __asm__ volatile("" ::: "memory");
}

static bool storage_read(uint32_t offset, uint8_t *data, size_t length) {
  memcpy(data, contents + offset, length);
  return true;
}

static bool storage_program(uint32_t offset, const uint8_t *data, size_t length) {
  for (size_t index = 0; index < length; index += 4) {
    uint32_t word;
    memcpy(&word, data + index, sizeof word);
    configure(NVMC_WEN);
    REGISTER(contents + offset + index) = word;
  }
  configure(NVMC_REN);
  WDT_RR0 = WDT_RELOAD;
  return memcmp(contents + offset, data, length) == 0;
}

static bool storage_erase(uint32_t offset) {
  host_line_hold(&host, QUIET_MS, now_ms, uart_service);
  configure(NVMC_EEN);
  NVMC_ERASEPAGE = BOARD_FLASH_ADDRESS + offset;
  configure(NVMC_REN);
  for (uint32_t index = 0; index < BOARD_FLASH_BLOCK_SIZE; index += 4) {
    if (REGISTER(contents + offset + index) != UINT32_MAX) return false;
  }
  return true;
}

const pjl_flash storage = {
    BOARD_FLASH_BLOCK_SIZE, BOARD_FLASH_BLOCK_COUNT, BOARD_FLASH_UNIT_SIZE, storage_read, storage_program, storage_erase,
};
