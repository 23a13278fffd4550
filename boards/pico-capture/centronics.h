// A printer's Centronics port on an RP2040: bytes come in by IEEE 1284's compatibility mode, and replies and the device
// ID go back in nibble mode. It needs PIO0's first state machine and the GPIO interrupt, and nothing of the bridge.

#ifndef CENTRONICS_H
#define CENTRONICS_H

#include "board.h"

// /STROBE and the five status lines are in board.h, with their directions reversed. The data lines keep clear of GPIO
// 15, which reads high for a millisecond after each USB reset on chips before B2 (erratum RP2040-E5).
enum { PIN_INPUT_DATA0 = 6, PIN_AUTO_FEED_N = 26, PIN_SELECT_IN_N = 27, PIN_INIT_N = 28 };

// They run from RAM.
#define CENTRONICS_INTERRUPTS (1u << IO_IRQ_BANK0 | 1u << PIO0_IRQ_0)
#define CENTRONICS_ID_CAPACITY 254

// /INIT shows as HOST_LINE_CUT_OFF.
extern host_line centronics;

typedef struct {
  bool is_online;
  bool has_paper;
  // Outside a job, a byte that comes alone is taken for the noise of a host being switched on or off, and dropped.
  bool is_in_job;
} centronics_status;

// As early as may be: it shows BUSY until centronics_start.
void centronics_prepare(void);
void centronics_start(void);

// Call it every 10 ms or sooner, and after changing the rings.
void centronics_service(const centronics_status *status);

// Without its length bytes.
void centronics_set_device_id(const char *id, size_t length);

#endif
