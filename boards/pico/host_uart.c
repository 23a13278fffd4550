// The host's UART. Its interrupt runs from RAM, so that it goes on receiving while the flash is being written.

#include "board.h"
#include "hardware/irq.h"
#include "hardware/sync.h"

#define DAMAGED (UART_UARTDR_FE_BITS | UART_UARTDR_PE_BITS | UART_UARTDR_BE_BITS)

// The ring outlasts an erase of 350 ms at 115,200 baud, from a host that nothing can pause. A usual one takes 45.
host_line host = {.input = RING_OF(4096), .output = RING_OF(512)};

static void __not_in_flash_func(on_interrupt)(void) {
  while (!(uart0_hw->fr & UART_UARTFR_RXFE_BITS)) {
    uint32_t received = uart0_hw->dr;
    if (received & (DAMAGED | UART_UARTDR_OE_BITS)) host_line_note_loss(&host);
    if (!(received & DAMAGED)) host_line_receive(&host, (uint8_t)received);
  }
  // RTS follows the ring, not the UART's 32-byte FIFO, so that it drops early enough for a USB adapter.
  if (host_line_wants_pause(&host)) sio_hw->gpio_set = 1u << PIN_HOST_RTS;
  else sio_hw->gpio_clr = 1u << PIN_HOST_RTS;

  uint8_t byte;
  while (!(uart0_hw->fr & UART_UARTFR_TXFF_BITS) && host_line_next(&host, &byte)) uart0_hw->dr = byte;
  uart0_hw->imsc = UART_RECEIVE_INTERRUPTS | (uart0_hw->fr & UART_UARTFR_TXFF_BITS ? UART_UARTIMSC_TXIM_BITS : 0);
}

void host_uart_service(void) {
  uint32_t interrupts = save_and_disable_interrupts();
  on_interrupt();
  restore_interrupts(interrupts);
}

bool host_uart_is_sending(void) { return uart0_hw->fr & UART_UARTFR_BUSY_BITS; }

void host_uart_start(const uart_settings *settings) {
  uart_stop(uart0, PIN_HOST_TX);
  host_line_restart(&host, settings->uses_xon_xoff);
  uart_start(uart0, PIN_HOST_TX, settings, on_interrupt);
  irq_set_priority(UART0_IRQ, PICO_HIGHEST_IRQ_PRIORITY);
  host_uart_service();
}
