// What the two UARTs have in common.

#include <string.h>

#include "board.h"
#include "hardware/irq.h"

#define FRAME_BITS                                                                                        \
  (UART_UARTLCR_H_WLEN_BITS | UART_UARTLCR_H_STP2_BITS | UART_UARTLCR_H_PEN_BITS | UART_UARTLCR_H_EPS_BITS | \
   UART_UARTLCR_H_SPS_BITS)

// The SDK has no call for mark and space parity.
static uint32_t line_control_of(const char *frame) {
  char parity = frame[0];
  uint32_t bits = (uint32_t)(frame[1] - '5') << UART_UARTLCR_H_WLEN_LSB;
  if (frame[2] == '2') bits |= UART_UARTLCR_H_STP2_BITS;
  if (parity != 'N') bits |= UART_UARTLCR_H_PEN_BITS;
  if (parity == 'E' || parity == 'S') bits |= UART_UARTLCR_H_EPS_BITS;
  if (parity == 'M' || parity == 'S') bits |= UART_UARTLCR_H_SPS_BITS;
  return bits;
}

// Only a reset empties the FIFO. The pin is held high meanwhile, since a printer would print a stray start bit.
void uart_stop(uart_inst_t *uart, uint tx_pin) {
  irq_set_enabled(UART_IRQ_NUM(uart), false);
  output_at(tx_pin, true);
  uart_deinit(uart);
}

void uart_start(uart_inst_t *uart, uint tx_pin, const uart_settings *settings, void (*handler)(void)) {
  uint rx_pin = tx_pin + 1, cts_pin = tx_pin + 2;
  gpio_pull_up(rx_pin);
  // With three wires, CTS then reads as clear.
  gpio_pull_down(cts_pin);
  gpio_set_function(rx_pin, GPIO_FUNC_UART);
  gpio_set_function(cts_pin, GPIO_FUNC_UART);

  uart_init(uart, settings->baud);
  uart_hw_t *registers = uart_get_hw(uart);
  hw_clear_bits(&registers->cr, UART_UARTCR_UARTEN_BITS);
  hw_write_masked(&registers->lcr_h, line_control_of(settings->frame), FRAME_BITS);
  hw_set_bits(&registers->cr, UART_UARTCR_UARTEN_BITS);
  uart_set_hw_flow(uart, settings->uses_cts, false);
  gpio_set_function(tx_pin, GPIO_FUNC_UART);

  irq_set_exclusive_handler(UART_IRQ_NUM(uart), handler);
  uart_set_irqs_enabled(uart, true, false);
  irq_set_enabled(UART_IRQ_NUM(uart), true);
}

bool uart_settings_differ(const uart_settings *left, const uart_settings *right) {
  return left->baud != right->baud || left->uses_cts != right->uses_cts ||
         left->uses_xon_xoff != right->uses_xon_xoff || memcmp(left->frame, right->frame, sizeof left->frame) != 0;
}
