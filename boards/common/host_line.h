// The line to a host: two rings, when to pause the sender, and where input was lost. The board's interrupt calls the
// first five functions, and nothing else. If HOST_LINE_SECTION names a section, the first four go there.

#ifndef HOST_LINE_H
#define HOST_LINE_H

#include "ring.h"

#define HOST_LINE_XON 0x11
#define HOST_LINE_XOFF 0x13

// How a host has gone, from the mildest up.
typedef enum {
  HOST_LINE_PRESENT,
  HOST_LINE_CLOSED,   // It has sent all that it meant to
  HOST_LINE_CUT_OFF,  // The cable was pulled, or the bus reset: what has arrived is printed, and ended
  HOST_LINE_ABORTED,  // It has asked for its job to be thrown away
} host_line_parting;

typedef struct {
  ring input;
  ring output;
  bool uses_xon_xoff;
  // Set by the main loop
  volatile bool is_held;          // The flash is about to stall the processor
  volatile bool is_sending_file;  // A flow byte now would land in the file's data
  // Set by the interrupt
  volatile bool is_backed_up;
  volatile bool has_sent_xoff;
  volatile bool has_loss;
  volatile uint32_t loss_position;  // `input.written` when bytes were lost
  volatile uint32_t arrivals;
  volatile uint32_t last_loss_position;
  volatile bool has_sent_xon;
  // Until the main loop clears this, the interrupt must leave both rings alone.
  volatile host_line_parting parting;
} host_line;

void host_line_receive(host_line *line, uint8_t byte);

// After an overrun, or a framing or parity error.
void host_line_note_loss(host_line *line);

// Whether the sender should wait. With RTS/CTS, the board drives RTS from this.
bool host_line_wants_pause(host_line *line);

// The next byte to transmit, XON and XOFF first. Returns false if there is none.
bool host_line_next(host_line *line, uint8_t *byte);

// For a line that can tell when its host has gone. The main loop ends that host's job and forgets its replies.
void host_line_part(host_line *line, host_line_parting how);

// With the interrupt off, when the line has other settings.
void host_line_restart(host_line *line, bool uses_xon_xoff);

// Once the input has come to `loss_position`. Drops what lies between that loss and any later ones.
void host_line_skip_loss(host_line *line);

// Pauses the sender, and returns when the line has been silent for `quiet_ms`, or after ten times that. `service`
// makes the UART interrupt run. Clear `is_held` to let the sender go on.
void host_line_hold(host_line *line, uint32_t quiet_ms, uint32_t (*now_ms)(void), void (*service)(void));

#endif
