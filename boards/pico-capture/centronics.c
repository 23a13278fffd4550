// The status lines, and IEEE 1284's negotiation, nibble mode and termination. The numbers are the standard's events.
// The host allows 35 ms for each answer, less than a flash erase takes, so all that the interrupt calls is in RAM.

#include "centronics.h"

#include "centronics_bytes.h"
#include "hardware/irq.h"
#include "hardware/sync.h"

#define BOTH_EDGES (GPIO_IRQ_EDGE_FALL | GPIO_IRQ_EDGE_RISE)
#define EDGES_OF(pin) ((uint32_t)BOTH_EDGES << 4 * ((pin) % 8))
#define CONTROL_EDGES (EDGES_OF(PIN_AUTO_FEED_N) | EDGES_OF(PIN_SELECT_IN_N) | EDGES_OF(PIN_INIT_N))
// The standard's least set-up time and pulse width, with a margin.
#define SETTLE_CYCLES (SYS_CLK_HZ / 1500000)
// The standard gives a host one second for each answer. One that rests in nibble mode owes none, and gets longer.
#define HANDSHAKE_US 1000000
#define RESTING_US 5000000

enum { REQUEST_NIBBLE = 0x00, REQUEST_DEVICE_ID = 0x04 };

typedef enum {
  COMPATIBLE,
  RESETTING,    // /INIT is low
  NEGOTIATING,  // From 2 to 4
  REFUSED,      // The host has asked for a mode that we lack, and will terminate
  HOST_BUSY,    // Between bytes
  REVERSE_IDLE,  // The host has asked for a byte, and there is none
  INTERRUPTING,  // From 19 to 20: there is one now
  FIRST_NIBBLE,  // From 9 to 10
  BETWEEN_NIBBLES,
  SECOND_NIBBLE,
  TERMINATING,  // From 24 to 25
  TERMINATED,   // From 27 to 28
} port_phase;

static port_phase phase = RESETTING;
static volatile uint32_t transitions;
static centronics_status status;
// The lines have stood as for a request for too long, or from the start.
static bool is_older_host;
static uint8_t request;
// What the host was last told.
static bool has_announced_byte;
static uint8_t outgoing;
static uint8_t device_id[2 + CENTRONICS_ID_CAPACITY];
static size_t id_length;
static size_t id_position;

// Into a caller that is in RAM.
#define INLINED static inline __attribute__((always_inline))

INLINED bool level(uint pin) { return sio_hw->gpio_in >> pin & 1; }

// An override, so that BUSY and /ACK need not be taken from the state machine.
static void __no_inline_not_in_flash_func(override)(uint pin, uint how) {
  io_rw_32 *control = &io_bank0_hw->io[pin].ctrl;
  *control = (*control & ~IO_BANK0_GPIO0_CTRL_OUTOVER_BITS) | how << IO_BANK0_GPIO0_CTRL_OUTOVER_LSB;
}

INLINED void drive(uint pin, bool is_high) { override(pin, is_high ? GPIO_OVERRIDE_HIGH : GPIO_OVERRIDE_LOW); }

// The other lines must be steady before it moves.
static void __no_inline_not_in_flash_func(drive_ack)(bool is_high) {
  busy_wait_at_least_cycles(SETTLE_CYCLES);
  drive(PIN_ACK_N, is_high);
}

static void __no_inline_not_in_flash_func(show_status)(void) {
  drive(PIN_PAPER_OUT, !status.has_paper);
  drive(PIN_ERROR_N, status.is_online);
  drive(PIN_SELECT, status.is_online);
}

static port_phase __no_inline_not_in_flash_func(be_compatible)(void) {
  show_status();
  override(PIN_ACK_N, GPIO_OVERRIDE_NORMAL);
  override(PIN_BUSY, status.is_online ? GPIO_OVERRIDE_NORMAL : GPIO_OVERRIDE_HIGH);
  return COMPATIBLE;
}

INLINED bool has_byte(void) {
  if (request == REQUEST_DEVICE_ID) return id_position < id_length;
  return request == REQUEST_NIBBLE && centronics.parting == HOST_LINE_PRESENT && ring_count(&centronics.output) > 0;
}

// 5 and 13. SELECT says yes to a request by going high, except to nibble mode's, where it goes low.
static void __no_inline_not_in_flash_func(announce)(void) {
  has_announced_byte = has_byte();
  drive(PIN_BUSY, !status.is_online);
  drive(PIN_ERROR_N, !has_announced_byte);
  drive(PIN_SELECT, request == REQUEST_DEVICE_ID);
}

static void __no_inline_not_in_flash_func(send_nibble)(uint nibble) {
  drive(PIN_ERROR_N, nibble & 1);
  drive(PIN_SELECT, nibble & 2);
  drive(PIN_PAPER_OUT, nibble & 4);
  drive(PIN_BUSY, nibble & 8);
  drive_ack(false);
}

INLINED port_phase begin_byte(void) {
  size_t length;
  outgoing = request == REQUEST_DEVICE_ID ? device_id[id_position] : *ring_front(&centronics.output, &length);
  send_nibble(outgoing);
  return FIRST_NIBBLE;
}

// Only now is the byte gone, so a host that gives up half way gets all of it next time.
INLINED port_phase end_byte(void) {
  if (request == REQUEST_DEVICE_ID) id_position++;
  else ring_drop(&centronics.output, 1);
  announce();
  drive(PIN_PAPER_OUT, !has_announced_byte);
  drive_ack(true);
  return HOST_BUSY;
}

// 2. The host has had its request on the data lines since 0.
INLINED port_phase begin_negotiation(void) {
  request = (uint8_t)(sio_hw->gpio_in >> PIN_INPUT_DATA0);
  id_position = 0;
  drive(PIN_PAPER_OUT, true);
  drive(PIN_ERROR_N, true);
  drive(PIN_SELECT, true);
  drive_ack(false);
  return NEGOTIATING;
}

INLINED port_phase answer_request(void) {
  announce();
  drive(PIN_PAPER_OUT, false);
  drive_ack(true);
  return request == REQUEST_NIBBLE || request == REQUEST_DEVICE_ID ? HOST_BUSY : REFUSED;
}

// 23 and 24.
INLINED port_phase begin_termination(void) {
  drive(PIN_BUSY, true);
  drive(PIN_ERROR_N, true);
  drive(PIN_SELECT, request != REQUEST_DEVICE_ID);
  drive_ack(false);
  return TERMINATING;
}

// 18 and 19.
INLINED port_phase interrupt_host(void) {
  announce();
  drive_ack(false);
  drive_ack(true);
  return INTERRUPTING;
}

static port_phase __no_inline_not_in_flash_func(next_phase)(bool is_active, bool is_host_busy) {
  bool is_resting = phase == REFUSED || phase == HOST_BUSY || phase == REVERSE_IDLE || phase == INTERRUPTING;
  // In the middle of a handshake, leaving IEEE 1284 needs no other.
  if (!is_active && phase >= NEGOTIATING && phase < TERMINATING) return is_resting ? begin_termination() : be_compatible();
  switch (phase) {
    case RESETTING:
      return be_compatible();
    case COMPATIBLE:
      return is_active && !is_host_busy && !is_older_host ? begin_negotiation() : phase;
    case NEGOTIATING:
      return is_host_busy ? answer_request() : phase;
    case HOST_BUSY:
      return is_host_busy ? phase : has_announced_byte ? begin_byte() : REVERSE_IDLE;
    case REVERSE_IDLE:
      return is_host_busy ? HOST_BUSY : has_byte() ? interrupt_host() : phase;
    case INTERRUPTING:
      if (is_host_busy) drive(PIN_PAPER_OUT, false);
      return is_host_busy ? HOST_BUSY : phase;
    case FIRST_NIBBLE:
      if (is_host_busy) drive_ack(true);
      return is_host_busy ? BETWEEN_NIBBLES : phase;
    case BETWEEN_NIBBLES:
      if (!is_host_busy) send_nibble(outgoing >> 4);
      return is_host_busy ? phase : SECOND_NIBBLE;
    case SECOND_NIBBLE:
      return is_host_busy ? end_byte() : phase;
    case TERMINATING:
      if (is_host_busy) return phase;
      show_status();
      drive_ack(true);
      return TERMINATED;
    case TERMINATED:
      return is_host_busy ? be_compatible() : phase;
    default:
      return phase;
  }
}

INLINED request_strobe meaning_of_request_strobe(void) {
  if (is_older_host) return REQUEST_STROBE_IS_DATA;
  return phase == NEGOTIATING ? REQUEST_STROBE_UNDECIDED : REQUEST_STROBE_IS_REQUEST;
}

INLINED bool is_asking(void) { return level(PIN_SELECT_IN_N) && !level(PIN_AUTO_FEED_N); }

// /INIT is low for 50 µs or more, so a glitch is over before this looks.
static void __no_inline_not_in_flash_func(follow_host)(void) {
  if (!level(PIN_INIT_N)) {
    if (phase != RESETTING) bytes_end_job(meaning_of_request_strobe());
    phase = RESETTING;
    drive(PIN_BUSY, true);
    return;
  }
  if (phase == RESETTING) is_older_host = is_asking();
  if (!is_asking() && !bytes_are_waiting()) is_older_host = false;
  for (port_phase next; (next = next_phase(level(PIN_SELECT_IN_N), level(PIN_AUTO_FEED_N))) != phase; phase = next) {
    transitions++;
  }
}

static void __not_in_flash_func(on_interrupt)(void) {
  io_rw_32 *edges = &io_bank0_hw->intr[PIN_INIT_N / 8];
  if (*edges & CONTROL_EDGES) {
    *edges = CONTROL_EDGES;
    follow_host();
  }
  bytes_collect(meaning_of_request_strobe());
}

static void give_up_on_silent_host(void) {
  static uint32_t transitions_seen;
  static uint32_t since_us;
  uint32_t now = time_us_32();
  if (transitions != transitions_seen || phase <= RESETTING) since_us = now;
  transitions_seen = transitions;
  if (now - since_us < (phase == HOST_BUSY || phase == REVERSE_IDLE ? RESTING_US : HANDSHAKE_US)) return;
  is_older_host = is_asking();
  phase = be_compatible();
}

void centronics_service(const centronics_status *latest) {
  uint32_t interrupts = save_and_disable_interrupts();
  bool has_changed = latest->is_online != status.is_online || latest->has_paper != status.has_paper;
  status = *latest;
  if (has_changed && phase == COMPATIBLE) be_compatible();
  give_up_on_silent_host();
  follow_host();
  on_interrupt();
  bytes_follow_time(status.is_in_job);
  restore_interrupts(interrupts);
}

void centronics_set_device_id(const char *id, size_t length) {
  uint32_t interrupts = save_and_disable_interrupts();
  // The length counts its own two bytes.
  id_length = length + 2;
  device_id[0] = (uint8_t)(id_length >> 8);
  device_id[1] = (uint8_t)id_length;
  memcpy(device_id + 2, id, length);
  restore_interrupts(interrupts);
}

void centronics_prepare(void) {
  output_at(PIN_BUSY, true);
  output_at(PIN_ACK_N, true);
  output_at(PIN_PAPER_OUT, false);
  output_at(PIN_ERROR_N, false);
  output_at(PIN_SELECT, false);
  for (uint pin = PIN_INPUT_DATA0; pin < PIN_INPUT_DATA0 + 8; pin++) input_pulled(pin, false);
  // A line that is not wired reads as it does from a host that only prints.
  input_pulled(PIN_STROBE_N, true);
  input_pulled(PIN_INIT_N, true);
  input_pulled(PIN_AUTO_FEED_N, true);
  input_pulled(PIN_SELECT_IN_N, false);
}

void centronics_start(void) {
  status.has_paper = true;
  bytes_start();
  // The SDK's call would clear the override, and show the host a moment without BUSY.
  io_bank0_hw->io[PIN_BUSY].ctrl = GPIO_FUNC_PIO0 | GPIO_OVERRIDE_HIGH << IO_BANK0_GPIO0_CTRL_OUTOVER_LSB;
  gpio_set_function(PIN_ACK_N, GPIO_FUNC_PIO0);
  for (uint pin = PIN_AUTO_FEED_N; pin <= PIN_INIT_N; pin++) gpio_set_irq_enabled(pin, BOTH_EDGES, true);
  irq_set_exclusive_handler(IO_IRQ_BANK0, on_interrupt);
  irq_set_exclusive_handler(PIO0_IRQ_0, on_interrupt);
  irq_set_mask_enabled(CENTRONICS_INTERRUPTS, true);
}
