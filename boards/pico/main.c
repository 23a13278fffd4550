// A bridge that makes a plain printer speak PJL.

#include <unistd.h>

#include "board.h"
#include "hardware/sync.h"
#include "hardware/watchdog.h"

#define WATCHDOG_MS 8000
#define WAKE_MS 10
// Wasm3 makes no tail calls on this core, so the stack grows far below the SDK's 2 KB, into RAM that must be free.
#define STACK_ROOM (32 * 1024)

ring printer = RING_OF(4096);

static void restart(const char *reason) {
  (void)reason;
  watchdog_reboot(0, 0, 0);
  for (;;) tight_loop_contents();
}

void isr_hardfault(void) { restart("hard fault"); }

static bool wake(repeating_timer_t *timer) {
  (void)timer;
  return true;
}

// A brief press is Continue. A long one is Reset, which cancels every job, and drops what the printer has not taken.
static void read_button(void) {
  static bridge_button button;
  bridge_press press = bridge_read_button(&button, !gpio_get(PIN_BUTTON_N), now_ms());
  if (press == BRIDGE_PRESS_SHORT) pjl_press_key(PJL_KEY_CONTINUE);
  if (press != BRIDGE_PRESS_LONG) return;
  pjl_press_key(PJL_KEY_RESET);
  uint32_t interrupts = save_and_disable_interrupts();
  ring_drop(&printer, ring_count(&printer));
  restore_interrupts(interrupts);
}

int main(void) {
  static const bridge_config config = {&host, &printer, &storage, restart, NULL};
  static repeating_timer_t timer;
  watchdog_enable(WATCHDOG_MS, true);
  output_at(PIN_LED, false);
  input_pulled(PIN_BUTTON_N, true);
  // With nothing connected, these read as a printer that is ready.
  input_pulled(PIN_PAPER_OUT, false);
  input_pulled(PIN_ERROR_N, true);
  input_pulled(PIN_SELECT, true);
  host_uart_start();
  printer_start();
  if (bridge_start(&config, now_ms()) < 0 || (uintptr_t)sbrk(0) > SRAM_END - STACK_ROOM) restart("no room");
  add_repeating_timer_ms(WAKE_MS, wake, NULL, &timer);

  for (;;) {
    watchdog_update();
    read_button();
    bool is_busy = bridge_step(&(bridge_inputs){
        .now_ms = now_ms(),
        .printer_backlog = printer_backlog(),
        .paper_out = gpio_get(PIN_PAPER_OUT),
        .printer_error = !gpio_get(PIN_ERROR_N),
        .printer_offline = !gpio_get(PIN_SELECT),
    });
    gpio_put(PIN_LED, bridge_is_online());
    host_uart_service();
    printer_service();
    if (!is_busy) __wfi();
  }
}
