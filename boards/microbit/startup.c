#include <string.h>

#include "board.h"

#define FIRST_IRQ 16
#define VECTOR_COUNT 48

extern char data_start[], data_end[], data_source[], bss_start[], bss_end[], stack_top[];
int main(void);

void restart(const char *reason) {
  (void)reason;
  SCB_AIRCR = AIRCR_SYSRESETREQ;
  for (;;) {
  }
}

static void on_fault(void) { restart("fault"); }

void on_reset(void) {
  POWER_RAMON |= RAM_BLOCKS_ON;
  POWER_RAMONB |= RAM_BLOCKS_ON;
  memcpy(data_start, data_source, (size_t)(data_end - data_start));
  memset(bss_start, 0, (size_t)(bss_end - bss_start));
  main();
}

// An empty vector faults, and so restarts the board too.
__attribute__((section(".vectors"), used)) static void (*const vectors[VECTOR_COUNT])(void) = {
    (void (*)(void))stack_top, on_reset, on_fault, on_fault,
    [FIRST_IRQ + UART0_IRQ] = on_uart,
    [FIRST_IRQ + TIMER0_IRQ] = on_timer,
};
