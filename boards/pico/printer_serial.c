// A printer on the second UART. It pauses the bridge with CTS or with XOFF, whichever it has.

#include "board.h"
#include "hardware/irq.h"
#include "hardware/sync.h"

#if BOARD_PRINTER_SERIAL

#define RECEIVE_INTERRUPTS (UART_UARTIMSC_RXIM_BITS | UART_UARTIMSC_RTIM_BITS)
// The FIFO and the shift register.
#define UART_CAPACITY 33

static bool is_paused;

static void on_interrupt(void) {
  uart_hw_t *uart = uart_get_hw(uart1);
  while (uart_is_readable(uart1)) {
    uint32_t received = uart->dr;
    if (received == HOST_LINE_XOFF || received == HOST_LINE_XON) is_paused = received == HOST_LINE_XOFF;
  }
  uint8_t byte;
  while (!is_paused && uart_is_writable(uart1) && ring_get(&printer, &byte)) uart->dr = byte;
  uart->imsc = RECEIVE_INTERRUPTS | (is_paused || uart_is_writable(uart1) ? 0 : UART_UARTIMSC_TXIM_BITS);
}

void printer_service(void) {
  uint32_t interrupts = save_and_disable_interrupts();
  on_interrupt();
  restore_interrupts(interrupts);
}

uint32_t printer_backlog(void) { return uart_get_hw(uart1)->fr & UART_UARTFR_BUSY_BITS ? UART_CAPACITY : 0; }

void printer_start(void) {
  uart_init(uart1, BOARD_PRINTER_BAUD);
  gpio_set_function(PIN_PRINTER_TX, GPIO_FUNC_UART);
  gpio_set_function(PIN_PRINTER_RX, GPIO_FUNC_UART);
  gpio_set_function(PIN_PRINTER_CTS, GPIO_FUNC_UART);
  gpio_pull_up(PIN_PRINTER_RX);
  gpio_pull_down(PIN_PRINTER_CTS);
  uart_set_hw_flow(uart1, true, false);
  irq_set_exclusive_handler(UART1_IRQ, on_interrupt);
  uart_set_irqs_enabled(uart1, true, false);
  irq_set_enabled(UART1_IRQ, true);
}

#endif
