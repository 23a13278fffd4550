// FUZZ_TARGET chooses what the input is: stream, pages, profile or flash.

#include <stdlib.h>
#include <string.h>

#include "bench.h"
#include "stream.h"

#define FEED_TEXT(text) feed_all(text, sizeof text - 1, 256)
#define MISSING_COMMANDS_AT 12

static const char WORKLOAD[] =
    "@PJL USTATUS DEVICE=VERBOSE\n@PJL USTATUS JOB=ON\n@PJL INFO VARIABLES\n@PJL INFO CONFIG\n@PJL INFO ID\n@PJL INFO FILESYS\n"
    "@PJL JOB NAME=\"a\" DISPLAY=\"b\" PASSWORD=1\n@PJL DEFAULT PAPER=A4\n@PJL SET ORIENTATION=LANDSCAPE\n@PJL SET RESOLUTION=300\n"
    "@PJL DEFAULT USERNAME=\"someone\"\n@PJL SET LPARM:PCL SYMSET=PC8\n@PJL SET LPARM:PCL PTSIZE=9.3\n@PJL DEFAULT IOSIZE=155\n"
    "@PJL SET INTRAY1=LOCKED\n@PJL SET JOBID=ON\n@PJL INQUIRE LPARM:PCL FONTNUMBER\n@PJL FSDIRLIST NAME=\"0:\" ENTRY=1 COUNT=99\n"
    "@PJL FSUPLOAD NAME=\"0:/d/a\" OFFSET=9 SIZE=9999\n@PJL FSAPPEND FORMAT:BINARY SIZE=1 NAME=\"0:/d/a\"\nx" UEL
    "@PJL FSDELETE NAME=\"0:/b\"\n@PJL FSMKDIR NAME=\"0:/d\"\n@PJL FSDIRLIST NAME=\"0:/d\" ENTRY=3 COUNT=99\n%!PS\f" UEL
    "@PJL INITIALIZE\n@PJL EOJ\n";

static void power_on_fresh(void) {
  memset(flash, 0xff, FLASH_SIZE);
  REQUIRE(power_on(pjl_profile, PJL_PROFILE_SIZE));
}

// The count must not depend on the chunks.
static void fuzz_pages(const uint8_t *data, size_t size) {
  static const char *const openings[] = {
      "@PJL ENTER LANGUAGE=PCL\n", "@PJL ENTER LANGUAGE=PCLXL\n", "@PJL ENTER LANGUAGE=POSTSCRIPT\n",
      "@PJL ENTER LANGUAGE=ESCP\n", "@PJL ENTER LANGUAGE=HPGL2\n", "@PJL\n"};
  int32_t pages[2];
  if (size < 2) return;
  power_on_fresh();
  for (int pass = 0; pass < 2; pass++) {
    last_pages = 0;
    feed_all(openings[data[0] % 6], strlen(openings[data[0] % 6]), 256);
    feed_all(data + 1, size - 1, pass == 0 ? 256 : 1 + data[0] / 6u % 7);
    require_alive();
    pages[pass] = last_pages;
    REQUIRE(CALL(endStream, 0));
  }
  REQUIRE(pages[0] == pages[1]);
}

// Three bytes at a time: an offset, and the byte to put there.
static void patch(uint8_t *target, size_t length, const uint8_t *data, size_t size) {
  for (size_t at = 0; at + 3 <= size; at += 3) target[(data[at] | (size_t)data[at + 1] << 8) % length] = data[at + 2];
}

static void fuzz_profile(const uint8_t *data, size_t size) {
  static uint8_t table[PJL_PROFILE_SIZE];
  memcpy(table, pjl_profile, sizeof table);
  patch(table, sizeof table, data, size);
  // A profile may leave out ECHO, but the last check needs it.
  table[MISSING_COMMANDS_AT + 1] &= (uint8_t)~4u;
  memset(flash, 0xff, FLASH_SIZE);
  if (!power_on(table, sizeof table)) return;
  FEED_TEXT(WORKLOAD);
  CALL(tick, 400000);
  require_alive();
}

static uint32_t word_at(const uint8_t *bytes) {
  uint32_t word;
  return memcpy(&word, bytes, sizeof word), word;
}

static void put_checksum(uint8_t *place, const uint8_t *bytes, size_t length) {
  static uint32_t table[256];
  for (uint32_t index = 0; index < 256 && table[255] == 0; index++) {
    table[index] = index;
    for (int bit = 0; bit < 8; bit++) table[index] = table[index] >> 1 ^ (table[index] & 1 ? 0xedb88320u : 0);
  }
  uint32_t crc = ~0u;
  while (length-- > 0) crc = crc >> 8 ^ table[(crc ^ *bytes++) & 0xff];
  memcpy(place, &(uint32_t){~crc}, sizeof crc);
}

// Otherwise hardly any change would get past the checksums.
static void mend_checksums(void) {
  for (uint8_t *record = flash; record < flash + FLASH_SIZE - 1024; record += 16) {
    uint32_t length = word_at(record + 8);
    if (record[0] == 'P' && record[1] != 'V' && length < 1000) put_checksum(record + 12 + length, record, 12 + length);
  }
  for (uint8_t *descriptor = flash + BOARD_FLASH_BLOCK_SIZE - 144; descriptor < flash + FLASH_SIZE; descriptor += BOARD_FLASH_BLOCK_SIZE) {
    if (word_at(descriptor + 32) <= 100) put_checksum(descriptor, descriptor + 4, 32 + word_at(descriptor + 32));
  }
}

static void fuzz_flash(const uint8_t *data, size_t size) {
  static uint8_t stocked[FLASH_SIZE];
  static const char content[2500];
  if (!stocked[0]) {
    power_on_fresh();
    FEED_TEXT("@PJL DEFAULT PAPER=A4\n@PJL DEFAULT USERNAME=\"u\"\n@PJL DEFAULT COPIES=3\n@PJL FSMKDIR NAME=\"0:/b\"\n@PJL FSMKDIR NAME=\"0:/d\"\n");
    FEED_TEXT("@PJL FSDOWNLOAD FORMAT:BINARY SIZE=2500 NAME=\"0:/d/a\"\n");
    feed_all(content, sizeof content, 256);
    CALL(formatSheet, 1, 1);
    require_alive();
    memcpy(stocked, flash, FLASH_SIZE);
  }
  memcpy(flash, stocked, FLASH_SIZE);
  patch(flash, FLASH_SIZE, data, size);
  if (size % 3 != 2) mend_checksums();
  for (int boot = 0; boot < 2; boot++) {
    REQUIRE(power_on(pjl_profile, PJL_PROFILE_SIZE));
    feed_all(strstr(WORKLOAD, "@PJL INFO FILESYS"), strlen(strstr(WORKLOAD, "@PJL INFO FILESYS")), 256);
    CALL(formatSheet, 1, 1);
    require_alive();
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const char *target = getenv("FUZZ_TARGET");
  REQUIRE(target);
  if (strcmp(target, "stream") == 0) fuzz_stream(data, size);
  else if (strcmp(target, "pages") == 0) fuzz_pages(data, size);
  else if (strcmp(target, "profile") == 0) fuzz_profile(data, size);
  else fuzz_flash(data, size);
  return 0;
}
