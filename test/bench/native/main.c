// usage: firmware PREAMBLE INPUT ROUNDS. Only measured_feed is counted.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "micropjl.h"

static uint8_t input[32 << 20];

static size_t take(const uint8_t *data, size_t length) { return (void)data, length; }

static pjl_answer ignore(pjl_event event, int32_t value, const char *text, size_t length) {
  return (void)event, (void)value, (void)text, (void)length, PJL_ANSWER_CONTINUE;
}

static void stop(const char *reason) { exit(fputs(reason, stderr) | 1); }

__attribute__((noipa)) void measured_feed(size_t length) {
  if (pjl_feed(0, input, length) != length) stop("the input was not all taken");
}

int main(int count, char **arguments) {
  static const pjl_config config = {.print_data = take, .event = ignore, .trap = stop};
  FILE *file = count == 4 ? fopen(arguments[2], "rb") : NULL;
  if (!file || pjl_start(&config) < 0) stop("cannot start");
  size_t length = fread(input, 1, sizeof input, file);
  for (int round = atoi(arguments[3]); round > 0; round--) {
    pjl_feed(0, (const uint8_t *)arguments[1], strlen(arguments[1]));
    measured_feed(length);
    pjl_end_stream(0);
  }
  return 0;
}
