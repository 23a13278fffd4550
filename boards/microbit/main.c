// All of PJL on a micro:bit. It has no printer: print data is counted and dropped.

#include "board.h"

#define WATCHDOG_SECONDS 8
#define WAKE_US 10000

// The timer wraps after 71 minutes, and the main loop looks far more often than that.
uint32_t now_ms(void) {
  static uint32_t total_ms;
  static uint32_t counted_us;
  TIMER0_TASKS_CAPTURE1 = 1;
  uint32_t elapsed_ms = (TIMER0_CC1 - counted_us) / 1000;
  counted_us += elapsed_ms * 1000;
  return total_ms += elapsed_ms;
}

// Only wakes the main loop.
void on_timer(void) {
  TIMER0_EVENTS_COMPARE0 = 0;
  TIMER0_TASKS_CAPTURE1 = 1;
  TIMER0_CC0 = TIMER0_CC1 + WAKE_US;
}

static void start_clocks(void) {
  // The RC oscillator is not exact enough for the UART.
  CLOCK_TASKS_HFCLKSTART = 1;
  while (!CLOCK_EVENTS_HFCLKSTARTED) {
  }
  TIMER0_BITMODE = TIMER_32BIT;
  TIMER0_PRESCALER = TIMER_1MHZ;
  TIMER0_CC0 = WAKE_US;
  TIMER0_INTENSET = TIMER_INT_COMPARE0;
  TIMER0_TASKS_START = 1;
  NVIC_ISER = 1u << TIMER0_IRQ;
}

static void read_button(bridge_button *button, int pin, pjl_key brief, pjl_key held) {
  bridge_press press = bridge_read_button(button, !(GPIO_IN & 1u << pin), now_ms());
  if (press != BRIDGE_PRESS_NONE) pjl_press_key(press == BRIDGE_PRESS_SHORT ? brief : held);
}

int main(void) {
  static const bridge_config config = {&host, NULL, &storage, restart, storage_note};
  static bridge_button button_a, button_b;
  WDT_CRV = WATCHDOG_SECONDS * WDT_HZ;
  WDT_TASKS_START = 1;
  start_clocks();
  GPIO_PIN_CNF(PIN_BUTTON_A_N) = GPIO_PIN_CNF(PIN_BUTTON_B_N) = PIN_INPUT_PULLUP;
  GPIO_PIN_CNF(PIN_LED_ROW) = GPIO_PIN_CNF(PIN_LED_COLUMN) = PIN_OUTPUT;
  uart_start();
  if (bridge_start(&config, now_ms()) < 0) restart("no room");

  for (;;) {
    WDT_RR0 = WDT_RELOAD;
    read_button(&button_a, PIN_BUTTON_A_N, PJL_KEY_CONTINUE, PJL_KEY_ONLINE);
    read_button(&button_b, PIN_BUTTON_B_N, PJL_KEY_JOB_CANCEL, PJL_KEY_RESET);
    bool is_busy = bridge_step(&(bridge_inputs){.now_ms = now_ms()});
    storage_step();
    if (bridge_is_online()) GPIO_OUTSET = 1u << PIN_LED_ROW;
    else GPIO_OUTCLR = 1u << PIN_LED_ROW;
    uart_service();
    if (!is_busy) __asm__ volatile("wfi");
  }
}
