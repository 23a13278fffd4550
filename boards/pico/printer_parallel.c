// A Centronics printer on GPIO, in IEEE 1284's compatibility mode, paced by BUSY.

#include "board.h"
#include "hardware/irq.h"

#if BOARD_PRINTER_PARALLEL

#define DATA_MASK (0xffu << PIN_DATA0)
// The standard asks for 750 ns each of set-up, strobe and hold. BUSY is up well before the hold ends.
#define PHASE_CYCLES (SYS_CLK_HZ / 1000000)

// This runs at the lowest priority, so that a printer that is never busy cannot starve the host's UART.
static void on_interrupt(void) {
  uint8_t byte;
  gpio_acknowledge_irq(PIN_BUSY, GPIO_IRQ_EDGE_FALL);
  while (!gpio_get(PIN_BUSY) && ring_get(&printer, &byte)) {
    gpio_put_masked(DATA_MASK, (uint32_t)byte << PIN_DATA0);
    busy_wait_at_least_cycles(PHASE_CYCLES);
    gpio_put(PIN_STROBE_N, false);
    busy_wait_at_least_cycles(PHASE_CYCLES);
    gpio_put(PIN_STROBE_N, true);
    busy_wait_at_least_cycles(PHASE_CYCLES);
  }
}

void printer_service(void) {
  irq_set_enabled(IO_IRQ_BANK0, false);
  on_interrupt();
  irq_set_enabled(IO_IRQ_BANK0, true);
}

uint32_t printer_backlog(void) { return 0; }

void printer_start(void) {
  output_at(PIN_STROBE_N, true);
  for (uint pin = PIN_DATA0; pin < PIN_DATA0 + 8; pin++) output_at(pin, false);
  // With no printer connected it reads as busy, and nothing is reported as printed.
  input_pulled(PIN_BUSY, true);
  irq_set_exclusive_handler(IO_IRQ_BANK0, on_interrupt);
  irq_set_priority(IO_IRQ_BANK0, PICO_LOWEST_IRQ_PRIORITY);
  gpio_set_irq_enabled(PIN_BUSY, GPIO_IRQ_EDGE_FALL, true);
  irq_set_enabled(IO_IRQ_BANK0, true);
}

#endif
