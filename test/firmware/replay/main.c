// Reads a trace from standard input; test/firmware/recorder.js describes it. Prints how many calls agreed.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backend.h"

enum { LOAD, WRITE, CALL, IMPORT, EXPECT, RETURN };

static uint8_t *memory;
static long calls;

void pjl_backend_trap(const char *reason) {
  printf("call %ld: %s\n", calls, reason);
  exit(1);
}

static void read_bytes(void *into, size_t length) {
  if (fread(into, 1, length, stdin) != length) pjl_backend_trap("the trace is cut short");
}

static int32_t next(void) {
  int32_t word;
  read_bytes(&word, sizeof word);
  return word;
}

static void transfer(int32_t kind) {
  static uint8_t expected[PJL_MEMORY_SIZE];
  int32_t address = next();
  size_t length = (size_t)next();
  read_bytes(kind == WRITE ? memory + address : expected, length);
  if (kind == EXPECT && memcmp(memory + address, expected, length) != 0) pjl_backend_trap("other bytes than in Node");
}

int32_t pjl_backend_import(pjl_import function, const int32_t arguments[PJL_MAX_ARGUMENTS]) {
  if (next() != IMPORT || next() != (int32_t)function) pjl_backend_trap("another import than in Node");
  for (int32_t count = next(), index = 0; index < count; index++) {
    if (next() != arguments[index]) pjl_backend_trap("other arguments than in Node");
  }
  for (int32_t kind = next(); kind != RETURN; kind = next()) transfer(kind);
  return next();
}

static void call(void) {
  int32_t arguments[PJL_MAX_ARGUMENTS];
  pjl_export function = (pjl_export)next();
  read_bytes(arguments, sizeof arguments);
  calls++;
  int32_t result = pjl_backend_call(function, arguments);
  if (next() != RETURN || next() != result) pjl_backend_trap("another result than in Node");
}

int main(void) {
  for (int32_t kind; fread(&kind, sizeof kind, 1, stdin) == 1;) {
    if (kind == LOAD) memory = pjl_backend_load();
    else if (kind == CALL) call();
    else transfer(kind);
  }
  printf("%ld calls agree\n", calls);
  return 0;
}
