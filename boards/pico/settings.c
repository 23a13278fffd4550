// The line settings: PJL variables, which reach the hardware when that can harm nothing.

#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "usb/usb.h"

#define VALUE_CAPACITY 16
// What the largest divider gives.
#define LOWEST_BAUD 120
// Whatever the host still sends after its job's end, such as a UEL, comes at the old speed.
#define QUIET_MS 20
#define QUIET_BITS 200

static const char *const line_variables[] = {"BAUD", "FLOW", "PRINTERPORT", "PRINTERBAUD", "PRINTERFLOW", "PRINTERFRAME"};

static uart_settings in_use;
static uart_settings wanted;
static uint32_t host_arrivals;
static uint32_t host_busy_at_ms;

// A profile has every variable of its board.
const char *settings_value(const char *name) {
  static char value[VALUE_CAPACITY];
  return pjl_get_setting(PJL_ENVIRONMENT_USER_DEFAULT, name, value, sizeof value) ? value : "";
}

uart_settings settings_of_uart(const char *baud_variable, const char *flow_variable, const char *frame) {
  uart_settings settings = {.frame = {frame[0], frame[1], frame[2]}};
  uint32_t rate = strtoul(settings_value(baud_variable), NULL, 10);
  settings.baud = MAX(rate, LOWEST_BAUD);
  const char *flow = settings_value(flow_variable);
  bool is_both = strcmp(flow, "BOTH") == 0;
  settings.uses_cts = is_both || strcmp(flow, "RTSCTS") == 0;
  settings.uses_xon_xoff = is_both || strcmp(flow, "XONXOFF") == 0;
  return settings;
}

static void take_settings(void) {
  char id[USB_DEVICE_ID_CAPACITY];
  size_t length = pjl_read_device_id(id, sizeof id);
  wanted = settings_of_uart("BAUD", "FLOW", "N81");
  usb_set_device_id(id, length);
  image_take_settings(id, length);
}

// A host that holds CTS off for good must not keep the setting that would free the line from taking effect.
static bool is_host_line_quiet(void) {
  uint32_t now = now_ms();
  uint32_t position = host.arrivals + host.output.taken;
  bool is_held_back = in_use.uses_cts && !(uart0_hw->fr & UART_UARTFR_CTS_BITS);
  bool has_replies = !is_held_back && (!bridge_has_sent_all() || host_uart_is_sending());
  if (position != host_arrivals || ring_count(&host.input) > 0 || has_replies) host_busy_at_ms = now;
  host_arrivals = position;
  return now - host_busy_at_ms > (is_held_back ? BRIDGE_STALL_MS : QUIET_MS + QUIET_BITS * 1000 / in_use.baud);
}

bool settings_may_change(void) { return !(pjl_get_activity() & (PJL_ACTIVITY_RECEIVING | PJL_ACTIVITY_JOB_OPEN)); }

void settings_follow(void) {
  if (bridge_take_settings_change()) {
    take_settings();
    host_busy_at_ms = now_ms();
  }
  if (uart_settings_differ(&wanted, &in_use) && is_host_line_quiet() && settings_may_change()) {
    in_use = wanted;
    host_uart_start(&in_use);
  }
}

void settings_restore_lines(void) {
  char value[VALUE_CAPACITY];
  for (size_t at = 0; at < sizeof line_variables / sizeof *line_variables; at++) {
    if (!pjl_get_setting(PJL_ENVIRONMENT_FACTORY, line_variables[at], value, sizeof value)) continue;
    pjl_set_setting(PJL_WRITER_RECOVERY, line_variables[at], value);
  }
}

void settings_start(void) {
  take_settings();
  in_use = wanted;
  host_uart_start(&in_use);

  // In quotes: "1209:0001"
  char *colon;
  uint16_t vendor_id = (uint16_t)strtoul(settings_value("USBID") + 1, &colon, 16);
  usb_start(vendor_id, (uint16_t)strtoul(colon + 1, NULL, 16));
}
