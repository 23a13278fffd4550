#include "host_line.h"

#define PATIENCE_FACTOR 10

#ifdef HOST_LINE_SECTION
#define IN_SECTION __attribute__((section(HOST_LINE_SECTION)))
#else
#define IN_SECTION
#endif

IN_SECTION void host_line_receive(host_line *line, uint8_t byte) {
  line->arrivals++;
  if (!ring_put(&line->input, byte)) host_line_note_loss(line);
}

IN_SECTION void host_line_note_loss(host_line *line) {
  line->last_loss_position = line->input.written;
  if (line->has_loss) return;
  line->loss_position = line->input.written;
  line->has_loss = true;
}

// Half of the ring is for what a USB adapter still sends after it has been told to stop.
IN_SECTION bool host_line_wants_pause(host_line *line) {
  uint32_t count = ring_count(&line->input);
  if (count >= line->input.size / 2) line->is_backed_up = true;
  if (count <= line->input.size / 8) line->is_backed_up = false;
  return line->is_backed_up || line->is_held;
}

IN_SECTION bool host_line_next(host_line *line, uint8_t *byte) {
  if (!line->uses_xon_xoff || line->is_sending_file) return ring_get(&line->output, byte);
  // An XOFF from before a reset may still hold the host, so the first thing sent is an XON.
  if (host_line_wants_pause(line) != line->has_sent_xoff || (!line->has_sent_xoff && !line->has_sent_xon)) {
    line->has_sent_xoff = host_line_wants_pause(line);
    if (!line->has_sent_xoff) line->has_sent_xon = true;
    *byte = line->has_sent_xoff ? HOST_LINE_XOFF : HOST_LINE_XON;
    return true;
  }
  return ring_get(&line->output, byte);
}

void host_line_part(host_line *line, host_line_parting how) {
  if (how > line->parting) line->parting = how;
}

void host_line_restart(host_line *line, bool uses_xon_xoff) {
  line->uses_xon_xoff = uses_xon_xoff;
  line->has_sent_xoff = line->has_sent_xon = false;
}

// Those pieces may be of several jobs, and none of them is whole.
void host_line_skip_loss(host_line *line) {
  line->has_loss = false;
  ring_drop(&line->input, line->last_loss_position - line->input.taken);
}

void host_line_hold(host_line *line, uint32_t quiet_ms, uint32_t (*now_ms)(void), void (*service)(void)) {
  if (line->is_held) return;
  line->is_held = true;
  uint32_t start = now_ms();
  uint32_t last_arrival = start;
  uint32_t arrivals = line->arrivals;
  service();
  for (uint32_t now = start; now - last_arrival <= quiet_ms && now - start <= quiet_ms * PATIENCE_FACTOR; now = now_ms()) {
    if (line->arrivals == arrivals) continue;
    arrivals = line->arrivals;
    last_arrival = now;
  }
}
