#include "bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_PORTS 8
#define PATIENCE 100000

uint8_t flash[FLASH_SIZE];
uint8_t *window;
int32_t sink_room;
bool holds_documents;
int32_t last_pages;
uint32_t failing_operations;
int failing_block;
void (*watch_print_data)(const uint8_t *data, size_t length);
void (*watch_event)(pjl_event event, int32_t value);

static uint8_t *memory;
static int32_t raised[64];
static size_t raised_count;

void pjl_backend_trap(const char *reason) {
  fprintf(stderr, "broken: %s\n", reason);
  abort();
}

static uint8_t *span(int32_t address, int32_t length) {
  REQUIRE(address >= 0 && length >= 0 && (uint32_t)address + (uint32_t)length <= PJL_MEMORY_SIZE);
  return memory + address;
}

static uint8_t *in_block(int32_t offset, int32_t length) {
  REQUIRE((uint32_t)offset < FLASH_SIZE && (uint32_t)length <= BOARD_FLASH_BLOCK_SIZE - (uint32_t)offset % BOARD_FLASH_BLOCK_SIZE);
  return flash + offset;
}

static int32_t program(uint8_t *cells, const uint8_t *data, int32_t length) {
  REQUIRE((cells - flash) % BOARD_FLASH_UNIT_SIZE == 0 && length % BOARD_FLASH_UNIT_SIZE == 0);
  for (int32_t index = 0; index < length; index++) cells[index] &= data[index];
  return 0;
}

static int32_t take_print_data(const uint8_t *data, int32_t length) {
  int32_t taken = length < sink_room ? length : sink_room;
  if (watch_print_data) watch_print_data(data, (size_t)taken);
  return taken;
}

int32_t pjl_backend_import(pjl_import function, const int32_t a[PJL_MAX_ARGUMENTS]) {
  if ((failing_operations >> function & 1) && (failing_block < 0 || a[0] / BOARD_FLASH_BLOCK_SIZE == failing_block)) return 1;
  switch (function) {
    case PJL_IMPORT_writePrintData:
      return take_print_data(span(a[0], a[1]), a[1]);
    case PJL_IMPORT_onEvent:
      span(a[2], a[3]);
      if (watch_event) watch_event((pjl_event)a[0], a[1]);
      if (a[0] == PJL_EVENT_STATUS_CHANGED) raised[raised_count++ % 64] = a[1] & ~PJL_STATUS_OFFLINE;
      if (a[0] == PJL_EVENT_DOCUMENT_END) last_pages = a[1];
      return a[0] == PJL_EVENT_DOCUMENT_END && holds_documents ? PJL_ANSWER_HOLD : PJL_ANSWER_CONTINUE;
    case PJL_IMPORT_onUnknown:
      span(a[1], a[2]);
      memset(span(a[3], a[4]), '\f', (size_t)a[4]);
      return a[2] % 3 == 0 ? a[4] : a[2] % 3 - 2;
    case PJL_IMPORT_flashRead:
      memcpy(span(a[1], a[2]), in_block(a[0], a[2]), (size_t)a[2]);
      return 0;
    case PJL_IMPORT_flashProgram:
      return program(in_block(a[0], a[2]), span(a[1], a[2]), a[2]);
    default:
      memset(in_block(a[0], BOARD_FLASH_BLOCK_SIZE), 0xff, BOARD_FLASH_BLOCK_SIZE);
      return 0;
  }
}

bool power_on(const uint8_t *profile, size_t size) {
  memory = pjl_backend_load();
  sink_room = INT32_MAX;
  holds_documents = false;
  failing_operations = 0;
  memcpy(span(CALL(profileAddress, 0), (int32_t)size), profile, size);
  if (CALL(start, (int32_t)size, PJL_MEMORY_SIZE, BOARD_FLASH_BLOCK_SIZE, BOARD_FLASH_BLOCK_COUNT, BOARD_FLASH_UNIT_SIZE) < 0) return false;
  window = span(CALL(windowAddress, 0), CALL(windowSize, 0));
  return true;
}

int32_t put(const void *data, size_t length) {
  size_t count = length < 256 ? length : 256;
  memcpy(window, data, count);
  return (int32_t)count;
}

void mend_printer(void) {
  if (!(CALL(activity, 0) & PJL_ACTIVITY_OFFLINE)) return;
  CALL(clearStatus, raised[(raised_count - 1) % 64]);
  CALL(pressKey, PJL_KEY_CONTINUE);
}

static void unblock(int round) {
  REQUIRE(round < PATIENCE);
  CALL(resume, 0);
  CALL(deliverSheet, 0);
  mend_printer();
  for (int port = 0; port < MAX_PORTS; port++) CALL(read, port, 256);
}

void feed_all(const void *data, size_t length, size_t chunk) {
  for (size_t done = 0, round = 0; done < length; round++) {
    int32_t offered = put((const uint8_t *)data + done, length - done < chunk ? length - done : chunk);
    int32_t taken = CALL(feed, 0, offered);
    done += (size_t)taken;
    if (taken > 0) round = 0;
    if (taken < offered) unblock((int)round);
  }
}

void require_alive(void) {
  static const char query[] = "@PJL ECHO alive\n";
  static const char reply[] = "@PJL ECHO alive\r\n\f";
  sink_room = INT32_MAX;
  for (int port = 0; port < MAX_PORTS; port++) {
    for (int round = 0; !CALL(endStream, port); round++) unblock(round);
  }
  for (int round = 0; CALL(activity, 0) & (PJL_ACTIVITY_OFFLINE | PJL_ACTIVITY_PRINTING); round++) unblock(round);
  CALL(resetPort, 0);
  feed_all(query, sizeof query - 1, 256);
  REQUIRE(CALL(read, 0, 256) == sizeof reply - 1 && memcmp(window, reply, sizeof reply - 1) == 0);
}
