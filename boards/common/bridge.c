#include "bridge.h"

#include <string.h>

#include "sheets.h"

#define PORT 0
#define TICK_MS 100
#define STALL_MS 10000
#define LINE_SETTLE_MS 20
#define LONG_PRESS_MS 2000
#define INPUT_LOST 30018

// A condition that stands for as long as a line says so.
typedef struct {
  int32_t code;
  const char *display;
  pjl_severity severity;
  bool is_raised;
  uint32_t agreed_at_ms;
} condition;

static condition paper_out = {41000, "PAPER OUT", PJL_SEVERITY_OFFLINE, false, 0};
static condition printer_error = {42000, "PRINTER ERROR", PJL_SEVERITY_OFFLINE, false, 0};
static condition printer_offline = {40079, "PRINTER OFFLINE", PJL_SEVERITY_OFFLINE, false, 0};
static condition printer_stalled = {10024, "PRINTER BUSY", PJL_SEVERITY_ONLINE, false, 0};

static const bridge_config *config;
static pjl_config device;
static uint32_t last_tick_ms;
static uint32_t last_taken;
static uint32_t last_taken_ms;
static bool is_online;
// The module's state may have changed since it was last asked for replies, or last refused input.
static bool may_have_replies;
static bool may_take_input;
static bool sink_was_full;

static size_t on_print_data(const uint8_t *data, size_t length) {
  if (!config->printer) return length;
  size_t total = 0;
  for (int part = 0; part < 2; part++) {
    size_t count;
    uint8_t *room = ring_back(config->printer, &count);
    if (count > length - total) count = length - total;
    memcpy(room, data + total, count);
    ring_commit(config->printer, count);
    total += count;
  }
  sink_was_full = total < length;
  return total;
}

static pjl_answer on_event(pjl_event event, int32_t value, const char *text, size_t length) {
  (void)text, (void)length;
  if (event == PJL_EVENT_STATUS_CHANGED) {
    is_online = (value & PJL_STATUS_OFFLINE) == 0;
    may_have_replies = may_take_input = true;
  }
  if (event == PJL_EVENT_STORAGE_NOTICE && config->storage_notice) config->storage_notice((pjl_storage_notice)value);
  return sheets_note(event, value, config->printer ? config->printer->written : 0);
}

int32_t bridge_start(const bridge_config *configuration, uint32_t now_ms) {
  config = configuration;
  device = (pjl_config){.flash = config->flash, .print_data = on_print_data, .event = on_event, .trap = config->trap};
  last_tick_ms = last_taken_ms = now_ms;
  return pjl_start(&device);
}

bool bridge_is_online(void) { return is_online; }

static void follow(condition *state, bool holds, uint32_t now_ms) {
  if (holds == state->is_raised) state->agreed_at_ms = now_ms;
  if (now_ms - state->agreed_at_ms < LINE_SETTLE_MS) return;
  state->is_raised = holds;
  if (holds) pjl_raise_status(state->code, state->severity, state->display);
  else pjl_clear_status(state->code);
}

// A printer that is out of paper asserts its other two lines as well, so only the most telling one counts.
static void watch_printer(const bridge_inputs *inputs) {
  uint32_t now_ms = inputs->now_ms;
  if (config->printer->taken != last_taken || ring_count(config->printer) == 0) last_taken_ms = now_ms;
  last_taken = config->printer->taken;
  follow(&paper_out, inputs->paper_out, now_ms);
  follow(&printer_error, inputs->printer_error && !inputs->paper_out, now_ms);
  follow(&printer_offline, inputs->printer_offline && !inputs->printer_error && !inputs->paper_out, now_ms);
  follow(&printer_stalled, now_ms - last_taken_ms >= STALL_MS, now_ms);
}

// What has a hole in it must not be reported as printed, nor stored as a file.
static void report_loss(void) {
  config->host->has_loss = false;
  pjl_raise_status(INPUT_LOST, PJL_SEVERITY_ONLINE, "INPUT LOST");
  pjl_cancel_job(PJL_CANCEL_TARGET_ARRIVING, PJL_JOB_RESULT_RESOURCE_CANCELED);
}

static bool pass_input(void) {
  host_line *host = config->host;
  size_t length;
  const uint8_t *bytes = ring_front(&host->input, &length);
  if (host->has_loss) {
    uint32_t before_loss = host->loss_position - host->input.taken;
    if (before_loss == 0) {
      report_loss();
      return true;
    }
    if (length > before_loss) length = before_loss;
  }
  if (sink_was_full && ring_room(config->printer) >= config->printer->size / 4) may_take_input = true;
  if (length == 0 || !may_take_input) return false;
  sink_was_full = false;
  size_t taken = pjl_feed(PORT, bytes, length);
  ring_drop(&host->input, taken);
  may_take_input = taken == length;
  may_have_replies = true;
  return taken > 0;
}

static bool pass_replies(void) {
  host_line *host = config->host;
  size_t room;
  uint8_t *bytes = ring_back(&host->output, &room);
  if (ring_count(&host->output) == 0 && !may_have_replies) host->is_sending_file = false;
  // Every call costs an interpreter thousands of cycles, so it waits for a worthwhile amount of room.
  if (!may_have_replies || ring_room(&host->output) < host->output.size / 2) return false;
  if (host->uses_xon_xoff && (pjl_get_activity() & PJL_ACTIVITY_SENDING_FILE)) host->is_sending_file = true;
  size_t count = pjl_read(PORT, bytes, room);
  ring_commit(&host->output, count);
  may_have_replies = count > 0;
  return count > 0;
}

bool bridge_has_sent_all(void) {
  may_have_replies = true;
  return !pass_replies() && ring_count(&config->host->output) == 0;
}

bool bridge_step(const bridge_inputs *inputs) {
  uint32_t elapsed_ms = inputs->now_ms - last_tick_ms;
  if (elapsed_ms >= TICK_MS) {
    last_tick_ms = inputs->now_ms;
    pjl_tick(elapsed_ms);
    may_have_replies = may_take_input = true;
  }
  if (config->printer) watch_printer(inputs);
  bool has_taken = pass_input();
  bool has_reported = sheets_report(config->printer ? config->printer->taken - inputs->printer_backlog : 0);
  if (has_reported) may_have_replies = true;
  bool has_sent = pass_replies();
  if (has_reported || has_sent) may_take_input = true;
  config->host->is_held = false;
  return has_taken || has_reported || has_sent;
}

bridge_press bridge_read_button(bridge_button *button, bool is_down, uint32_t now_ms) {
  uint32_t held_ms = now_ms - button->since_ms;
  if (is_down != button->is_down) {
    bool is_short = button->is_down && !button->is_spent && held_ms >= LINE_SETTLE_MS;
    *button = (bridge_button){is_down, false, now_ms};
    return is_short ? BRIDGE_PRESS_SHORT : BRIDGE_PRESS_NONE;
  }
  if (!is_down || button->is_spent || held_ms < LONG_PRESS_MS) return BRIDGE_PRESS_NONE;
  button->is_spent = true;
  return BRIDGE_PRESS_LONG;
}
