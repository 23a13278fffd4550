#include "board.h"
#include "hardware/irq.h"
#include "hardware/sync.h"

#define RECEIVE_INTERRUPTS (UART_UARTIMSC_RXIM_BITS | UART_UARTIMSC_RTIM_BITS)
#define DAMAGED (UART_UARTDR_FE_BITS | UART_UARTDR_PE_BITS | UART_UARTDR_BE_BITS)

host_line host = {.input = RING_OF(2048), .output = RING_OF(512), .uses_xon_xoff = BOARD_FLOW_XONXOFF};

static void on_interrupt(void) {
  uart_hw_t *uart = uart_get_hw(uart0);
  while (uart_is_readable(uart0)) {
    uint32_t received = uart->dr;
    if (received & (DAMAGED | UART_UARTDR_OE_BITS)) host_line_note_loss(&host);
    if (!(received & DAMAGED)) host_line_receive(&host, (uint8_t)received);
  }
  // RTS follows the ring, not the UART's 32-byte FIFO, so that it drops early enough for a USB adapter.
  gpio_put(PIN_HOST_RTS, host_line_wants_pause(&host));

  uint8_t byte;
  while (uart_is_writable(uart0) && host_line_next(&host, &byte)) uart->dr = byte;
  uart->imsc = RECEIVE_INTERRUPTS | (uart_is_writable(uart0) ? 0 : UART_UARTIMSC_TXIM_BITS);
}

void host_uart_service(void) {
  uint32_t interrupts = save_and_disable_interrupts();
  on_interrupt();
  restore_interrupts(interrupts);
}

void host_uart_start(void) {
  output_at(PIN_HOST_RTS, true);
  uart_init(uart0, BOARD_BAUD);
  gpio_set_function(PIN_HOST_TX, GPIO_FUNC_UART);
  gpio_set_function(PIN_HOST_RX, GPIO_FUNC_UART);
  gpio_set_function(PIN_HOST_CTS, GPIO_FUNC_UART);
  gpio_pull_up(PIN_HOST_RX);
  // With three wires, CTS then reads as clear.
  gpio_pull_down(PIN_HOST_CTS);
  uart_set_hw_flow(uart0, BOARD_FLOW_RTSCTS, false);
  irq_set_exclusive_handler(UART0_IRQ, on_interrupt);
  irq_set_priority(UART0_IRQ, PICO_HIGHEST_IRQ_PRIORITY);
  uart_set_irqs_enabled(uart0, true, false);
  irq_set_enabled(UART0_IRQ, true);
  host_uart_service();
}
