// NVRAM and the volume, in the upper half of the flash, which no UF2 of this firmware touches.
//
// Code runs from the same chip, and cannot while it is written: for 0.4 ms a page (3 at worst), and 45 ms an erase (400
// at worst). Only the interrupts that are in RAM go on, such as the UARTs'. USB simply waits.

#include <string.h>

#include "board.h"
#include "hardware/flash.h"
#include "hardware/structs/nvic.h"
#include "hardware/watchdog.h"

#define FIRST_OFFSET (BOARD_FLASH_ADDRESS - XIP_BASE)

_Static_assert(BOARD_FLASH_BLOCK_SIZE == FLASH_SECTOR_SIZE && BOARD_FLASH_UNIT_SIZE == FLASH_PAGE_SIZE, "geometry");

static const uint8_t *const contents = (const uint8_t *)BOARD_FLASH_ADDRESS;

// Returns the interrupts that it has held.
static uint32_t leave_flash(void) {
  uint32_t held = nvic_hw->iser & ~(1u << UART0_IRQ | image_interrupts_in_ram);
  nvic_hw->icer = held;
  __asm__ volatile("dsb\nisb" ::: "memory");
  return held;
}

static void return_to_flash(uint32_t held) {
  nvic_hw->iser = held;
  watchdog_update();
}

static bool storage_read(uint32_t offset, uint8_t *data, size_t length) {
  watchdog_update();
  memcpy(data, contents + offset, length);
  return true;
}

static bool storage_program(uint32_t offset, const uint8_t *data, size_t length) {
  uint32_t held = leave_flash();
  flash_range_program(FIRST_OFFSET + offset, data, length);
  return_to_flash(held);
  return memcmp(contents + offset, data, length) == 0;
}

static bool storage_erase(uint32_t offset) {
  uint32_t held = leave_flash();
  flash_range_erase(FIRST_OFFSET + offset, FLASH_SECTOR_SIZE);
  return_to_flash(held);
  for (uint32_t index = 0; index < FLASH_SECTOR_SIZE; index += 4) {
    if (*(const uint32_t *)(contents + offset + index) != UINT32_MAX) return false;
  }
  return true;
}

const pjl_flash storage = {
    BOARD_FLASH_BLOCK_SIZE, BOARD_FLASH_BLOCK_COUNT, BOARD_FLASH_UNIT_SIZE, storage_read, storage_program, storage_erase,
};
