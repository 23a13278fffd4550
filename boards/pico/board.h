// The Pico's pins, and its drivers. docs/firmware.md has the wiring.

#ifndef PICO_BOARD_H
#define PICO_BOARD_H

#include "board_settings.h"
#include "bridge.h"
#include "pico/stdlib.h"

enum {
  PIN_HOST_TX = 0,
  PIN_HOST_RX = 1,
  PIN_HOST_CTS = 2,
  PIN_HOST_RTS = 3,
  PIN_PRINTER_TX = 4,
  PIN_PRINTER_RX = 5,
  PIN_PRINTER_CTS = 6,
  PIN_DATA0 = 8,  // To 15
  PIN_STROBE_N = 16,
  PIN_BUSY = 17,
  PIN_PAPER_OUT = 18,
  PIN_ERROR_N = 19,
  PIN_SELECT = 20,
  PIN_BUTTON_N = 22,
  PIN_LED = 25,
};

extern host_line host;
extern ring printer;
extern const pjl_flash storage;

static inline uint32_t now_ms(void) { return (uint32_t)(time_us_64() / 1000); }

static inline void input_pulled(uint pin, bool is_up) {
  gpio_init(pin);
  gpio_set_pulls(pin, is_up, !is_up);
}

static inline void output_at(uint pin, bool level) {
  gpio_init(pin);
  gpio_put(pin, level);
  gpio_set_dir(pin, GPIO_OUT);
}

void host_uart_start(void);
// Makes the interrupt look at the rings again.
void host_uart_service(void);

// One of printer_serial.c and printer_parallel.c supplies these.
void printer_start(void);
void printer_service(void);
// At most this many bytes have left the ring but not reached the printer.
uint32_t printer_backlog(void);

#endif
