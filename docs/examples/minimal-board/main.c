// Standard input and output stand in for the host's port, and standard error for the printer.

#include <stdio.h>
#include <stdlib.h>

#include "micropjl.h"

static size_t print(const uint8_t *data, size_t length) { return fwrite(data, 1, length, stderr); }

static void trap(const char *reason) {
  fputs(reason, stderr);
  exit(1);
}

// Here nobody is at the panel. A real board reads its keys, and also calls pjl_tick from its main loop.
static void serve_waiting_work(void) {
  uint8_t reply[64];
  for (size_t count; (count = pjl_read(0, reply, sizeof reply)) > 0;) fwrite(reply, 1, count, stdout);
  if (pjl_get_activity() & PJL_ACTIVITY_AWAITING_KEY) pjl_press_key(PJL_KEY_CONTINUE);
}

int main(void) {
  static const pjl_config config = {.print_data = print, .trap = trap};
  if (pjl_start(&config) < 0 || pjl_set_setting(PJL_WRITER_PANEL, "PAPER", "A4") != 0) trap("cannot start");

  uint8_t input[64];
  for (size_t count; (count = fread(input, 1, sizeof input, stdin)) > 0;) {
    for (size_t taken = 0; taken < count; serve_waiting_work()) taken += pjl_feed(0, input + taken, count - taken);
  }
  while (!pjl_end_stream(0)) serve_waiting_work();
  serve_waiting_work();
  return 0;
}
