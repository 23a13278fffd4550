// A printer on the second UART. Its interrupt runs from RAM too: a printer at the host's speed that stood idle during
// each erase would never catch up.

#include "hardware/irq.h"
#include "hardware/sync.h"
#include "printer_port.h"

// The FIFO and the shift register.
#define UART_CAPACITY 33

static uart_settings line;
static bool is_paused;
static uint32_t surely_sent;

static void __not_in_flash_func(on_interrupt)(void) {
  while (!(uart1_hw->fr & UART_UARTFR_RXFE_BITS)) {
    uint32_t received = uart1_hw->dr;
    if (received == HOST_LINE_XOFF) is_paused = line.uses_xon_xoff;
    if (received == HOST_LINE_XON) is_paused = false;
  }
  uint8_t byte;
  while (!is_paused && !(uart1_hw->fr & UART_UARTFR_TXFF_BITS) && ring_get(&printer, &byte)) uart1_hw->dr = byte;
  bool waits_for_room = !is_paused && uart1_hw->fr & UART_UARTFR_TXFF_BITS;
  uart1_hw->imsc = UART_RECEIVE_INTERRUPTS | (waits_for_room ? UART_UARTIMSC_TXIM_BITS : 0);
}

static void service(void) {
  uint32_t interrupts = save_and_disable_interrupts();
  on_interrupt();
  restore_interrupts(interrupts);
}

// The UART says only whether it is empty, so until then it is taken to be full.
static uint32_t position(void) {
  uint32_t interrupts = save_and_disable_interrupts();
  uint32_t at_least = printer.taken - (uart1_hw->fr & UART_UARTFR_BUSY_BITS ? UART_CAPACITY : 0);
  restore_interrupts(interrupts);
  if ((int32_t)(at_least - surely_sent) > 0) surely_sent = at_least;
  return surely_sent;
}

static void stop(void) { uart_stop(uart1, PIN_PRINTER_TX); }

static void start(const uart_settings *settings) {
  if (uart_settings_differ(&line, settings)) is_paused = false;
  line = *settings;
  surely_sent = printer.taken;
  uart_start(uart1, PIN_PRINTER_TX, &line, on_interrupt);
}

// Its lines cannot tell.
static bool is_off(void) { return false; }

const printer_port serial_printer = {start, stop, service, position, is_off};
