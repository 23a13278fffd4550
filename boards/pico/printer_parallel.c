// A Centronics printer on GPIO, in IEEE 1284's compatibility mode.
//
// The standard has a printer answer each strobe with BUSY and then /ACK. Real ones raise BUSY late, or only when they
// are full, or give /ACK alone; and /ACK may not be wired. So the port learns how this printer answers, and the edges
// that the GPIO block latches let it miss no pulse, however short.

#include "hardware/irq.h"
#include "hardware/sync.h"
#include "printer_port.h"

#define DATA_MASK (0xffu << PIN_DATA0)
#define PIN_DATA7 (PIN_DATA0 + 7)
// The standard asks for 750 ns each of set-up, strobe and hold.
#define PHASE_CYCLES (SYS_CLK_HZ / 1250000)
#define EDGES (io_bank0_hw->intr[PIN_BUSY / 8])
#define EDGE(pin, event) ((uint32_t)(event) << 4 * ((pin) % 8))
#define WAKING_EDGES (EDGE(PIN_BUSY, GPIO_IRQ_EDGE_FALL) | EDGE(PIN_ACK_N, GPIO_IRQ_EDGE_RISE))
#define BUSY_ROSE EDGE(PIN_BUSY, GPIO_IRQ_EDGE_RISE)
#define ACK_FELL EDGE(PIN_ACK_N, GPIO_IRQ_EDGE_FALL)
// Waits of up to this long are spun out. The main loop looks again after longer ones.
#define SPIN_US 20
#define FOR_EVER UINT32_MAX

_Static_assert(PIN_BUSY / 8 == PIN_ACK_N / 8, "one register has the edges of both");

// How the printer answered the last byte.
typedef enum { HABIT_UNKNOWN, HABIT_ACKS, HABIT_RAISES_BUSY, HABIT_SILENT } printer_habit;

// How long to wait for /ACK while the lines say ready: if BUSY has not risen, and if it has come and gone.
static const uint32_t patience_us[][2] = {
    [HABIT_UNKNOWN] = {500000, 1000},
    [HABIT_ACKS] = {FOR_EVER, 1000},
    [HABIT_RAISES_BUSY] = {1000, 0},
    [HABIT_SILENT] = {SPIN_US, 0},
};

static volatile printer_habit habit;
static volatile bool is_in_flight;
static bool is_counting_patience;
static uint32_t ready_since_us;

// A printer that is switched off can read all low, which for BUSY alone would mean ready.
static bool is_ready(void) { return (gpio_get_all() & (1u << PIN_BUSY | 1u << PIN_ERROR_N)) == 1u << PIN_ERROR_N; }

static bool has_taken_byte(void) {
  for (;;) {
    // The edges first: BUSY may rise between the two reads, and must then not count as come and gone.
    uint32_t edges = EDGES;
    if (!is_ready()) {
      is_counting_patience = false;
      return false;
    }
    if (edges & ACK_FELL) {
      habit = HABIT_ACKS;
      return gpio_get(PIN_ACK_N);
    }
    bool was_busy = edges & BUSY_ROSE;
    uint32_t patience = patience_us[habit][was_busy];
    if (!is_counting_patience) ready_since_us = time_us_32();
    is_counting_patience = true;
    if (patience != FOR_EVER && time_us_32() - ready_since_us >= patience) {
      habit = was_busy ? HABIT_RAISES_BUSY : HABIT_SILENT;
      return true;
    }
    if (patience > SPIN_US) return false;
  }
}

// On chips before B2, each USB reset borrows D7's pin for a millisecond (erratum RP2040-E5), from an interrupt.
static bool strobe_next_byte(void) {
  uint8_t byte = 0;
  uint32_t interrupts = save_and_disable_interrupts();
  bool has_data_pins = (io_bank0_hw->io[PIN_DATA7].ctrl & IO_BANK0_GPIO0_CTRL_FUNCSEL_BITS) == GPIO_FUNC_SIO;
  is_in_flight = has_data_pins && ring_get(&printer, &byte);
  if (is_in_flight) {
    gpio_put_masked(DATA_MASK, (uint32_t)byte << PIN_DATA0);
    busy_wait_at_least_cycles(PHASE_CYCLES);
    EDGES = BUSY_ROSE | ACK_FELL;
    is_counting_patience = false;
    gpio_put(PIN_STROBE_N, false);
    busy_wait_at_least_cycles(PHASE_CYCLES);
    gpio_put(PIN_STROBE_N, true);
    busy_wait_at_least_cycles(PHASE_CYCLES);
  }
  restore_interrupts(interrupts);
  return is_in_flight;
}

// This runs at the lowest priority, so that a printer that is never busy cannot starve the hosts.
static void on_interrupt(void) {
  do {
    EDGES = WAKING_EDGES;
  } while ((is_in_flight ? has_taken_byte() : is_ready()) && strobe_next_byte());
}

// A printer that only ever gives /ACK reads the same when it is off line, but for that line.
static bool is_off(void) {
  uint32_t lines = 1u << PIN_BUSY | 1u << PIN_PAPER_OUT | 1u << PIN_ERROR_N | 1u << PIN_SELECT;
  if (habit == HABIT_ACKS) lines |= 1u << PIN_ACK_N;
  return (gpio_get_all() & lines) == 0;
}

static void stop(void) { irq_set_enabled(IO_IRQ_BANK0, false); }

static void service(void) {
  stop();
  // It may be another printer that is switched on.
  if (is_off()) habit = HABIT_UNKNOWN;
  on_interrupt();
  irq_set_enabled(IO_IRQ_BANK0, true);
}

static uint32_t position(void) {
  uint32_t interrupts = save_and_disable_interrupts();
  uint32_t taken = printer.taken - is_in_flight;
  restore_interrupts(interrupts);
  return taken;
}

static void start(const uart_settings *unused) {
  (void)unused;
  habit = HABIT_UNKNOWN;
  is_in_flight = false;
  for (uint pin = PIN_DATA0; pin <= PIN_DATA7; pin++) gpio_set_dir(pin, GPIO_OUT);
  irq_set_exclusive_handler(IO_IRQ_BANK0, on_interrupt);
  irq_set_priority(IO_IRQ_BANK0, PICO_LOWEST_IRQ_PRIORITY);
  gpio_set_irq_enabled(PIN_BUSY, GPIO_IRQ_EDGE_FALL, true);
  gpio_set_irq_enabled(PIN_ACK_N, GPIO_IRQ_EDGE_RISE, true);
  irq_set_enabled(IO_IRQ_BANK0, true);
}

const printer_port parallel_printer = {start, stop, service, position, is_off};
