// The bridge's two ports for its printer.

#ifndef PICO_PRINTER_PORT_H
#define PICO_PRINTER_PORT_H

#include "board.h"

// A way to drain the printer's ring.
typedef struct {
  void (*start)(const uart_settings *settings);
  // Forgets any bytes that had left the ring but not reached the printer.
  void (*stop)(void);
  // Looks at the ring again.
  void (*service)(void);
  // How many bytes the printer has surely taken, counted as the ring counts them.
  uint32_t (*position)(void);
  bool (*is_off)(void);
} printer_port;

extern const printer_port serial_printer;
extern const printer_port parallel_printer;

#endif
