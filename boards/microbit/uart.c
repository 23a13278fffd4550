// The USB serial port. No RTS or CTS reaches the interface chip, so the sender is paced by XON/XOFF.

#include "board.h"

host_line host = {.input = RING_OF(256), .output = RING_OF(256), .uses_xon_xoff = true};

static bool is_transmitting;

static uint8_t take_byte(void) {
  UART_EVENTS_RXDRDY = 0;
  return (uint8_t)UART_RXD;
}

// The UART does not say which of its six bytes the fault lies beside, so they all go with the lost ones.
static void note_fault(void) {
  UART_EVENTS_ERROR = 0;
  UART_ERRORSRC = UART_ERRORSRC;
  while (UART_EVENTS_RXDRDY) take_byte();
  host.arrivals++;
  host_line_note_loss(&host);
}

// With the ring full, bytes stay in the UART, which reports an overrun if the sender still goes on.
static void receive(void) {
  while (UART_EVENTS_RXDRDY && ring_room(&host.input) > 0) {
    uint8_t byte = take_byte();
    if (UART_EVENTS_ERROR) break;
    host_line_receive(&host, byte);
  }
  if (UART_EVENTS_ERROR) note_fault();
  if (ring_room(&host.input) > 0) UART_INTENSET = UART_INT_RXDRDY;
  else UART_INTENCLR = UART_INT_RXDRDY;
}

static void transmit(void) {
  if (UART_EVENTS_TXDRDY) {
    UART_EVENTS_TXDRDY = 0;
    is_transmitting = false;
  }
  // Replies wait for an erase too. A host that is waiting for one then stays silent, whatever it makes of XOFF.
  if (is_transmitting || (host.is_held && host.has_sent_xoff)) return;
  uint8_t byte;
  is_transmitting = host_line_next(&host, &byte);
  if (is_transmitting) UART_TXD = byte;
}

void on_uart(void) {
  receive();
  transmit();
}

void uart_service(void) {
  __asm__ volatile("cpsid i" ::: "memory");
  on_uart();
  __asm__ volatile("cpsie i" ::: "memory");
}

// The largest profile leaves the input only its own small ring.
static void enlarge_input(void) {
  size_t size;
  uint8_t *spare = pjl_spare_memory(&size);
  while (host.input.size * 2 <= size) {
    host.input.bytes = spare;
    host.input.size *= 2;
  }
}

void uart_start(void) {
  enlarge_input();
  GPIO_OUTSET = 1u << PIN_TX;
  GPIO_PIN_CNF(PIN_TX) = PIN_OUTPUT;
  GPIO_PIN_CNF(PIN_RX) = PIN_INPUT_PULLUP;
  UART_PSELTXD = PIN_TX;
  UART_PSELRXD = PIN_RX;
  UART_BAUDRATE = UART_BAUD115200;
  UART_ENABLE = UART_ENABLED;
  UART_TASKS_STARTTX = 1;
  UART_TASKS_STARTRX = 1;
  UART_INTENSET = UART_INT_RXDRDY | UART_INT_TXDRDY | UART_INT_ERROR;
  NVIC_ISER = 1u << UART0_IRQ;
}
