// The Pico's pins, and its drivers. docs/bridge.md has the wiring.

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
  PIN_ACK_N = 21,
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

// In this order, the pin never shows another level.
static inline void output_at(uint pin, bool level) {
  gpio_put(pin, level);
  gpio_set_dir(pin, GPIO_OUT);
  gpio_set_function(pin, GPIO_FUNC_SIO);
}

#define UART_RECEIVE_INTERRUPTS (UART_UARTIMSC_RXIM_BITS | UART_UARTIMSC_RTIM_BITS)

typedef struct {
  uint32_t baud;
  bool uses_cts;
  bool uses_xon_xoff;
  char frame[3];  // Parity, data bits and stop bits, as in "N81"
} uart_settings;

// Its RX and CTS are the two pins after `tx_pin`.
void uart_start(uart_inst_t *uart, uint tx_pin, const uart_settings *settings, void (*handler)(void));
void uart_stop(uart_inst_t *uart, uint tx_pin);
bool uart_settings_differ(const uart_settings *left, const uart_settings *right);

// Call it again for other settings.
void host_uart_start(const uart_settings *settings);
// Makes the interrupt look at the rings again.
void host_uart_service(void);
bool host_uart_is_sending(void);

// A way to drain the printer's ring.
typedef struct {
  void (*start)(const uart_settings *settings);
  // Forgets any bytes that had left the ring but not reached the printer.
  void (*stop)(void);
  // Looks at the ring again.
  void (*service)(void);
  // How many bytes the printer has surely taken, counted as the ring counts them.
  uint32_t (*position)(void);
  bool (*is_off)(void);
} printer_port;

extern const printer_port serial_printer;
extern const printer_port parallel_printer;

// Starts every port with the stored settings.
void settings_start(void);
// Puts changed settings into effect when their time has come.
void settings_follow(void);
// Stores the factory's line settings again, whatever the locks.
void settings_restore_lines(void);

const printer_port *printer_in_use(void);
// Stops the port while the ring is changed under it.
void printer_restart(void (*meanwhile)(void));

#endif
