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

typedef struct {
  uart_settings host;
  uart_settings printer;
  const printer_port *port;
} line_settings;

static const char *const line_variables[] = {"BAUD", "FLOW", "PRINTERPORT", "PRINTERBAUD", "PRINTERFLOW", "PRINTERFRAME"};

static line_settings in_use;
static line_settings wanted;
static uint32_t host_arrivals;
static uint32_t host_busy_at_ms;

// Good until the next call. A profile has every variable of its board.
static const char *value_of(const char *name) {
  static char value[VALUE_CAPACITY];
  return pjl_get_setting(PJL_ENVIRONMENT_USER_DEFAULT, name, value, sizeof value) ? value : "";
}

static uart_settings read_uart(const char *baud, const char *flow_variable, const char *frame) {
  uart_settings settings = {.frame = {frame[0], frame[1], frame[2]}};
  uint32_t rate = strtoul(value_of(baud), NULL, 10);
  settings.baud = MAX(rate, LOWEST_BAUD);
  const char *flow = value_of(flow_variable);
  bool is_both = strcmp(flow, "BOTH") == 0;
  settings.uses_cts = is_both || strcmp(flow, "RTSCTS") == 0;
  settings.uses_xon_xoff = is_both || strcmp(flow, "XONXOFF") == 0;
  return settings;
}

static void read_settings(void) {
  wanted.host = read_uart("BAUD", "FLOW", "N81");
  wanted.printer = read_uart("PRINTERBAUD", "PRINTERFLOW", value_of("PRINTERFRAME"));
  wanted.port = strcmp(value_of("PRINTERPORT"), "PARALLEL") == 0 ? &parallel_printer : &serial_printer;
}

static void publish_device_id(void) {
  char id[USB_DEVICE_ID_CAPACITY];
  usb_set_device_id(id, pjl_read_device_id(id, sizeof id));
}

static bool printer_line_differs(void) {
  if (wanted.port != in_use.port) return true;
  return wanted.port == &serial_printer && uart_settings_differ(&wanted.printer, &in_use.printer);
}

// A host that holds CTS off for good must not keep the setting that would free the line from taking effect.
static bool is_host_line_quiet(void) {
  uint32_t now = now_ms();
  uint32_t position = host.arrivals + host.output.taken;
  bool is_held_back = in_use.host.uses_cts && !(uart0_hw->fr & UART_UARTFR_CTS_BITS);
  bool has_replies = !is_held_back && (!bridge_has_sent_all() || host_uart_is_sending());
  if (position != host_arrivals || ring_count(&host.input) > 0 || has_replies) host_busy_at_ms = now;
  host_arrivals = position;
  return now - host_busy_at_ms > (is_held_back ? BRIDGE_STALL_MS : QUIET_MS + QUIET_BITS * 1000 / in_use.host.baud);
}

static bool is_between_jobs(void) { return !(pjl_get_activity() & (PJL_ACTIVITY_RECEIVING | PJL_ACTIVITY_JOB_OPEN)); }

void settings_follow(void) {
  if (bridge_take_settings_change()) {
    read_settings();
    publish_device_id();
    host_busy_at_ms = now_ms();
  }
  if (uart_settings_differ(&wanted.host, &in_use.host) && is_host_line_quiet() && is_between_jobs()) {
    in_use.host = wanted.host;
    host_uart_start(&in_use.host);
  }
  if (!printer_line_differs()) return;
  bool is_drained = in_use.port->position() == printer.written;
  if ((!is_drained && !bridge_is_printer_stuck()) || !is_between_jobs()) return;
  // What waits for a printer that takes nothing is given up, since it may be the setting that was wrong.
  in_use.port->stop();
  if (!is_drained) bridge_give_up_printing();
  in_use.port = wanted.port;
  in_use.printer = wanted.printer;
  in_use.port->start(&in_use.printer);
}

void settings_restore_lines(void) {
  char value[VALUE_CAPACITY];
  for (size_t at = 0; at < sizeof line_variables / sizeof *line_variables; at++) {
    if (!pjl_get_setting(PJL_ENVIRONMENT_FACTORY, line_variables[at], value, sizeof value)) continue;
    pjl_set_setting(PJL_WRITER_RECOVERY, line_variables[at], value);
  }
}

void settings_start(void) {
  read_settings();
  in_use = wanted;
  host_uart_start(&in_use.host);
  in_use.port->start(&in_use.printer);

  // In quotes: "1209:0001"
  char *colon;
  uint16_t vendor_id = (uint16_t)strtoul(value_of("USBID") + 1, &colon, 16);
  usb_start(vendor_id, (uint16_t)strtoul(colon + 1, NULL, 16));
  publish_device_id();
}

const printer_port *printer_in_use(void) { return in_use.port; }

void printer_restart(void (*meanwhile)(void)) {
  in_use.port->stop();
  meanwhile();
  in_use.port->start(&in_use.printer);
}
