// NVRAM and the volume, in the upper half of the flash. The processor halts while the flash is written: for 46 µs a
// word, which the UART's six-byte FIFO covers, and for 22 ms a page erased, which it does not. Linux never obeys XOFF
// on this port, so a page is erased only once the host has fallen silent, and if possible before it is needed.

#include <string.h>

#include "board.h"

// XOFF has to cross USB to the host's driver, and what that had sent has to arrive.
#define QUIET_MS 25
#define PATIENCE_MS 500
#define NOT_STORED 30018

static uint8_t *const contents = (uint8_t *)BOARD_FLASH_ADDRESS;

// `host.arrivals` when it was last seen to change, and when that was.
static uint32_t arrivals;
static uint32_t arrived_ms;
static bool has_written = true;
// An erase was refused because the host sent on, and none has been done ahead since.
static bool is_behind;
// The last erase of this step was refused, and it was not one for NVRAM.
static bool was_refused;

static uint32_t silence_ms(void) {
  if (host.arrivals != arrivals) {
    arrivals = host.arrivals;
    arrived_ms = now_ms();
  }
  return now_ms() - arrived_ms;
}

// Gives up while the ring still has room for what arrives before the module reads again. A ring that is half full has
// sent XOFF by itself, so a host that obeys gets some more bytes to stop in.
static bool is_filling_up(uint32_t arrived) {
  uint32_t quarter = host.input.size / 4;
  return ring_room(&host.input) < (arrived > quarter ? 2 * quarter : arrived > 0 ? quarter : 0);
}

static bool await_silence(void) {
  uint32_t start_ms = now_ms();
  if (!host.is_held) {
    host.is_held = true;
    arrived_ms = start_ms;
    uart_service();
  }
  uint32_t written = host.input.written;
  while (silence_ms() <= QUIET_MS) {
    // After a refusal the module tries every other block, and there is no time to wait for each.
    if (was_refused || is_filling_up(host.input.written - written) || now_ms() - start_ms > PATIENCE_MS) return false;
    __asm__ volatile("wfi");
  }
  return true;
}

static bool is_blank(uint32_t offset) {
  for (uint32_t index = 0; index < BOARD_FLASH_BLOCK_SIZE; index += 4) {
    if (REGISTER(contents + offset + index) != UINT32_MAX) return false;
  }
  return true;
}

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
  has_written = true;
  return memcmp(contents + offset, data, length) == 0;
}

// A write that fails is reported and can be tried again. Input that is lost takes the jobs after it along.
static bool storage_erase(uint32_t offset) {
  WDT_RR0 = WDT_RELOAD;
  bool needs_erase = !is_blank(offset);
  was_refused = needs_erase && !await_silence();
  is_behind |= was_refused;
  if (was_refused || !needs_erase) return !was_refused;
  configure(NVMC_EEN);
  NVMC_ERASEPAGE = BOARD_FLASH_ADDRESS + offset;
  configure(NVMC_REN);
  return is_blank(offset);
}

const pjl_flash storage = {
    BOARD_FLASH_BLOCK_SIZE, BOARD_FLASH_BLOCK_COUNT, BOARD_FLASH_UNIT_SIZE, storage_read, storage_program, storage_erase,
};

// Settings and the page count stay in RAM, and go out with their next write.
void storage_note(pjl_storage_notice notice) {
  if (notice == PJL_STORAGE_NOTICE_NVRAM_FAILED) was_refused = false;
}

void storage_step(void) {
  if (was_refused) pjl_raise_status(NOT_STORED, PJL_SEVERITY_ONLINE, "FILE NOT STORED");
  was_refused = false;
  // A host that is owed a reply may be about to wait for it.
  if (is_behind ? silence_ms() > QUIET_MS || ring_count(&host.output) > 0 : has_written) {
    has_written = is_behind = false;
    while (pjl_erase_ahead()) {
    }
    host.is_held = was_refused = false;
  }
}
