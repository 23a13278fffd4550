// Flash in a file, in the format of docs/storage.md. A copy in memory answers the reads.

#define _DEFAULT_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "board_settings.h"
#include "posix.h"

#define MAGIC "micropjl"
#define MAGIC_SIZE 8
#define HEADER_SIZE 32
#define IMAGE_VERSION 1
#define ERASED 0xff

enum { VERSION_FIELD, BLOCK_SIZE_FIELD, BLOCK_COUNT_FIELD, UNIT_SIZE_FIELD, FIELD_COUNT };

static pjl_flash flash;
static uint8_t *image;
static int descriptor = -1;

static bool save(uint32_t offset, size_t length) {
  if (descriptor < 0) return true;
  return pwrite(descriptor, image + HEADER_SIZE + offset, length, HEADER_SIZE + (off_t)offset) == (ssize_t)length;
}

static bool flash_read(uint32_t offset, uint8_t *data, size_t length) {
  memcpy(data, image + HEADER_SIZE + offset, length);
  return true;
}

static bool flash_program(uint32_t offset, const uint8_t *data, size_t length) {
  for (size_t index = 0; index < length; index++) image[HEADER_SIZE + offset + index] &= data[index];
  return save(offset, length);
}

static bool flash_erase(uint32_t offset) {
  memset(image + HEADER_SIZE + offset, ERASED, flash.block_size);
  return save(offset, flash.block_size);
}

static uint32_t field(int index) {
  const uint8_t *bytes = image + MAGIC_SIZE + index * 4;
  return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static void allocate(size_t size) {
  image = malloc(size);
  if (!image) die("no memory for a flash image of %zu bytes", size);
}

static size_t make_blank_image(void) {
  const uint32_t fields[] = {IMAGE_VERSION, BOARD_FLASH_BLOCK_SIZE, BOARD_FLASH_BLOCK_COUNT, BOARD_FLASH_UNIT_SIZE};
  size_t size = HEADER_SIZE + (size_t)BOARD_FLASH_BLOCK_SIZE * BOARD_FLASH_BLOCK_COUNT;
  allocate(size);
  memset(image, ERASED, size);
  memset(image, 0, HEADER_SIZE);
  memcpy(image, MAGIC, MAGIC_SIZE);
  for (int byte = 0; byte < FIELD_COUNT * 4; byte++) image[MAGIC_SIZE + byte] = (uint8_t)(fields[byte / 4] >> byte % 4 * 8);
  return size;
}

static void create_image(const char *path) {
  char draft[PATH_MAX + 8];
  size_t size = make_blank_image();
  snprintf(draft, sizeof draft, "%s.new", path);
  FILE *file = fopen(draft, "wb");
  if (!file || fwrite(image, size, 1, file) != 1 || fflush(file) != 0 || fsync(fileno(file)) != 0 || fclose(file) != 0 ||
      rename(draft, path) != 0) {
    int cause = errno;
    unlink(draft);
    die("%s: %s", path, strerror(cause));
  }
  free(image);
}

static void load_image(const char *path) {
  struct stat status;
  // A controller loses power too, so each change has to be on the disk before the next begins.
  descriptor = open(path, O_RDWR | O_DSYNC);
  if (descriptor < 0 || fstat(descriptor, &status) != 0) die("%s: %s", path, strerror(errno));
  size_t size = (size_t)status.st_size;
  allocate(size + 1);
  if (size < HEADER_SIZE || read(descriptor, image, size) != (ssize_t)size || memcmp(image, MAGIC, MAGIC_SIZE) != 0) {
    die("%s is not a micropjl flash image; it was left as it is", path);
  }
  if (field(VERSION_FIELD) != IMAGE_VERSION) die("%s needs a newer micropjl; it was left as it is", path);
  if (size == HEADER_SIZE || size - HEADER_SIZE != (uint64_t)field(BLOCK_SIZE_FIELD) * field(BLOCK_COUNT_FIELD)) {
    die("%s is damaged: its size is not what its header says; it was left as it is", path);
  }
}

const pjl_flash *file_flash_open(const char *folder) {
  if (folder) {
    char path[PATH_MAX];
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) die("state %s: %s", folder, strerror(errno));
    state_lock(folder);
    snprintf(path, sizeof path, "%s/flash.img", folder);
    if (access(path, F_OK) != 0) create_image(path);
    load_image(path);
  } else {
    make_blank_image();
  }
  flash = (pjl_flash){field(BLOCK_SIZE_FIELD), field(BLOCK_COUNT_FIELD), field(UNIT_SIZE_FIELD), flash_read, flash_program, flash_erase};
  return &flash;
}
