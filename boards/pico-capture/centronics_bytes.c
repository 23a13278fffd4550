#include "centronics_bytes.h"

#include "hardware/pio.h"

#define MACHINE 0
// 64 ns an instruction.
#define CLOCK_DIVIDER (SYS_CLK_HZ / 15625000)
// Each word holds the data and, above it, the control lines as they were at the strobe.
#define SAMPLED_PINS (PIN_INIT_N - PIN_INPUT_DATA0 + 1)
#define SAMPLED(pin) (1u << ((pin) - PIN_INPUT_DATA0))
#define FIFO_IS_EMPTY (1u << (PIO_FSTAT_RXEMPTY_LSB + MACHINE))
#define FIFO_INTERRUPT (PIO_IRQ0_INTE_SM0_RXNEMPTY_BITS << MACHINE)
// Room is kept for all that the state machine can hold, so that /INIT can empty it at any time.
#define RESERVE 16
#define LONE_BYTE_US 2000000
#define NO_WORD UINT32_MAX

host_line centronics = {.input = RING_OF(2048), .output = RING_OF(256)};

// The word that waits to be judged.
static uint32_t undecided = NO_WORD;
// After a silence outside any job, the first byte is kept back until a second shows that it was meant.
static enum { FIRST_AWAITED, FIRST_KEPT, FLOWING } flow;
static uint8_t first_byte;
static uint32_t arrivals_seen;
static uint32_t last_arrival_us;

void bytes_start(void) {
  const uint busy = pio_encode_sideset(1, 1), not_busy = pio_encode_sideset(1, 0);
  enum { AWAIT_STROBE = 1 };
  // BUSY rises within 300 ns, and stays while the FIFO is full. That holds the host whatever the processor is doing.
  const uint16_t program[] = {
      pio_encode_wait_gpio(true, PIN_STROBE_N) | not_busy,  // A host that is switched off holds it low
      pio_encode_wait_gpio(false, PIN_STROBE_N) | not_busy | pio_encode_delay(1),
      pio_encode_jmp_pin(AWAIT_STROBE) | not_busy,  // Over already: it was a glitch
      pio_encode_in(pio_pins, SAMPLED_PINS) | busy,
      pio_encode_wait_gpio(true, PIN_STROBE_N) | busy,
      pio_encode_push(false, true) | busy,
      pio_encode_set(pio_pins, 0) | busy | pio_encode_delay(15),  // /ACK, for 1 µs
      pio_encode_set(pio_pins, 1) | busy,
  };
  pio_sm_claim(pio0, MACHINE);
  pio_add_program_at_offset(pio0, &(pio_program_t){.instructions = program, .length = count_of(program), .origin = -1}, 0);
  pio_sm_config config = pio_get_default_sm_config();
  sm_config_set_wrap(&config, AWAIT_STROBE, count_of(program) - 1);
  sm_config_set_clkdiv_int_frac8(&config, CLOCK_DIVIDER, 0);
  sm_config_set_in_pins(&config, PIN_INPUT_DATA0);
  sm_config_set_in_shift(&config, false, false, 32);
  sm_config_set_fifo_join(&config, PIO_FIFO_JOIN_RX);
  sm_config_set_jmp_pin(&config, PIN_STROBE_N);
  sm_config_set_set_pins(&config, PIN_ACK_N, 1);
  sm_config_set_sideset(&config, 1, false, false);
  sm_config_set_sideset_pins(&config, PIN_BUSY);
  uint32_t outputs = 1u << PIN_BUSY | 1u << PIN_ACK_N;
  pio_sm_set_pins_with_mask(pio0, MACHINE, outputs, outputs);
  pio_sm_set_pindirs_with_mask(pio0, MACHINE, outputs, outputs);
  pio_sm_init(pio0, MACHINE, 0, &config);
  pio_sm_set_enabled(pio0, MACHINE, true);
}

static void __not_in_flash_func(take_data)(uint8_t byte) {
  centronics.arrivals++;
  if (flow == FIRST_AWAITED) {
    first_byte = byte;
    flow = FIRST_KEPT;
    return;
  }
  if (flow == FIRST_KEPT) ring_put(&centronics.input, first_byte);
  flow = FLOWING;
  ring_put(&centronics.input, byte);
}

bool __no_inline_not_in_flash_func(bytes_are_waiting)(void) {
  return undecided != NO_WORD || !(pio0_hw->fstat & FIFO_IS_EMPTY);
}

static void __no_inline_not_in_flash_func(drain)(request_strobe meaning, uint32_t reserve) {
  bool may_take;
  while ((may_take = centronics.parting == HOST_LINE_PRESENT && ring_room(&centronics.input) > reserve)) {
    if (undecided == NO_WORD && pio0_hw->fstat & FIFO_IS_EMPTY) break;
    uint32_t word = undecided == NO_WORD ? pio0_hw->rxf[MACHINE] : undecided;
    bool may_be_request = (word & (SAMPLED(PIN_SELECT_IN_N) | SAMPLED(PIN_AUTO_FEED_N))) == SAMPLED(PIN_SELECT_IN_N);
    may_take = !may_be_request || meaning != REQUEST_STROBE_UNDECIDED;
    undecided = may_take ? NO_WORD : word;
    if (!may_take) break;
    bool is_request = may_be_request && meaning == REQUEST_STROBE_IS_REQUEST;
    if (!is_request && word & SAMPLED(PIN_INIT_N)) take_data((uint8_t)word);
  }
  pio0_hw->inte0 = may_take ? FIFO_INTERRUPT : 0;
}

void __not_in_flash_func(bytes_collect)(request_strobe meaning) { drain(meaning, RESERVE); }

void __not_in_flash_func(bytes_end_job)(request_strobe meaning) {
  drain(meaning, 1);
  flow = FIRST_AWAITED;
  centronics.parting = HOST_LINE_CUT_OFF;
}

void bytes_follow_time(bool is_in_job) {
  uint32_t now = time_us_32();
  bool is_held_up = ring_count(&centronics.input) > 0 || bytes_are_waiting();
  if (centronics.arrivals != arrivals_seen || is_held_up || (is_in_job && flow == FLOWING)) last_arrival_us = now;
  arrivals_seen = centronics.arrivals;
  if (now - last_arrival_us >= LONE_BYTE_US) flow = FIRST_AWAITED;
}
