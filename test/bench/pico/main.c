// The benchmark puts its input in the flash, and counts the cycles for which the LED is on.

#include <string.h>

#include "micropjl.h"
#include "pico/stdlib.h"

#define LED 25

typedef struct {
  char preamble[60];
  uint32_t length;
  uint8_t bytes[];
} input;

static size_t take(const uint8_t *data, size_t length) { return (void)data, length; }

static pjl_answer ignore(pjl_event event, int32_t value, const char *text, size_t length) {
  return (void)event, (void)value, (void)text, (void)length, PJL_ANSWER_CONTINUE;
}

static void stop(const char *reason) { (void)reason, __breakpoint(); }

int main(void) {
  static const pjl_config config = {.print_data = take, .event = ignore, .trap = stop};
  const input *given = (const input *)0x10100000;
  gpio_init(LED);
  gpio_set_dir(LED, GPIO_OUT);
  if (pjl_start(&config) < 0) stop("cannot start");
  pjl_feed(0, (const uint8_t *)given->preamble, strlen(given->preamble));
  gpio_put(LED, true);
  if (pjl_feed(0, given->bytes, given->length) != given->length) stop("the input was not all taken");
  gpio_put(LED, false);
  for (;;) tight_loop_contents();
}
