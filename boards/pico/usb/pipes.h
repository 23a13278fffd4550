// The two bulk pairs, each between the bus and a host_line.

#ifndef USB_PIPES_H
#define USB_PIPES_H

#include "host_line.h"

// Moves whatever packets can move.
void usb_pump(uint8_t endpoint_number);

// The host of that pair has gone. What it sent before is told apart from what the next one sends.
void usb_part(uint8_t endpoint_number, host_line_parting how);

#endif
