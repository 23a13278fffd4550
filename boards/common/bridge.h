// The main loop that the boards share: bytes from the host go to the module, its print data to the printer, and what
// the printer's lines say becomes PJL status. A board fills and drains the rings, and calls bridge_step for ever.

#ifndef BRIDGE_H
#define BRIDGE_H

#include "host_line.h"
#include "micropjl.h"

typedef struct {
  host_line *host;
  ring *printer;  // NULL drops the print data
  const pjl_flash *flash;
  void (*trap)(const char *reason);
  void (*storage_notice)(pjl_storage_notice notice);  // May be NULL
} bridge_config;

typedef struct {
  uint32_t now_ms;
  uint32_t printer_backlog;  // Bytes that have left the ring but not yet the board
  bool paper_out;
  bool printer_error;
  bool printer_offline;
} bridge_inputs;

// A key's contact. It is debounced, and pressed briefly or for two seconds.
typedef struct {
  bool is_down;
  bool is_spent;
  uint32_t since_ms;
} bridge_button;

typedef enum { BRIDGE_PRESS_NONE, BRIDGE_PRESS_SHORT, BRIDGE_PRESS_LONG } bridge_press;

// Returns what pjl_start does.
int32_t bridge_start(const bridge_config *config, uint32_t now_ms);

// Returns whether it did anything; if not, the board may sleep until its next interrupt, for up to 50 ms.
bool bridge_step(const bridge_inputs *inputs);

bool bridge_is_online(void);

// Whether every reply so far has left the ring.
bool bridge_has_sent_all(void);

bridge_press bridge_read_button(bridge_button *button, bool is_down, uint32_t now_ms);

#endif
