// The micro:bit v1's pins, and its drivers.

#ifndef MICROBIT_BOARD_H
#define MICROBIT_BOARD_H

#include "board_settings.h"
#include "bridge.h"
#include "nrf51.h"

enum {
  PIN_LED_COLUMN = 6,  // With this row, the middle of the display
  PIN_LED_ROW = 14,
  PIN_BUTTON_A_N = 17,
  PIN_TX = 24,
  PIN_RX = 25,
  PIN_BUTTON_B_N = 26,
};

extern host_line host;
extern const pjl_flash storage;

uint32_t now_ms(void);
void on_timer(void);
void restart(const char *reason);

void storage_note(pjl_storage_notice notice);
// Call it after each bridge_step: reports a file that could not be stored, and erases ahead.
void storage_step(void);

void uart_start(void);
void on_uart(void);
// Makes the interrupt look at the rings again.
void uart_service(void);

#endif
